// Package tokens signs and verifies Portico's JWTs: OAuth access tokens and named JWTs.
// A valid signature only says which secret a token stands for; access is decided elsewhere.
package tokens

import (
	"encoding/base64"
	"errors"
	"sync/atomic"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"portico/internal/platform/store"
)

// Claims are a token's content.
type Claims struct {
	jwt.Claims
	ClientID string `json:"client_id,omitempty"`
	// Scope lists the products that an access token opened when it was issued.
	Scope string `json:"scope,omitempty"`
	// Narrowed keeps the token to its scope. Without it, a later subscription opens to the token too.
	Narrowed bool `json:"narrowed,omitempty"`
	// SecretID ties the token to a credential's secret, so that it dies with it.
	SecretID string `json:"sid"`
	// KeyRetiredAt is set by Verify on a token whose key is from before a rotation.
	KeyRetiredAt *time.Time `json:"-"`
}

// Lifetime bounds an access token. It dies sooner with its client's secret or its subscription.
const Lifetime = 15 * time.Minute

// Signer holds the installation's ES256 key, and the retired ones that tokens still need.
type Signer struct {
	store   *store.Store
	key     jose.JSONWebKey
	retired atomic.Pointer[[]retiredKey]
}

// Sign makes an access token if the claims name a client, and else a plain JWT.
func (s *Signer) Sign(claims Claims) (string, error) {
	kind := jose.ContentType("JWT")
	if claims.ClientID != "" {
		kind = "at+jwt"
	}
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: jose.ES256, Key: s.key}, new(jose.SignerOptions).WithType(kind))
	if err != nil {
		return "", err
	}
	return jwt.Signed(signer).Claims(claims).Serialize()
}

// Verify checks the signature and nothing else.
func (s *Signer) Verify(token string) (claims Claims, err error) {
	parsed, err := jwt.ParseSigned(token, []jose.SignatureAlgorithm{jose.ES256})
	if err != nil {
		return claims, err
	}
	// Base64 has spare bits in its last character; a token with others there is not the one that was issued.
	signature := token[len(token)-min(len(token), signatureLength):]
	if _, err := base64.RawURLEncoding.Strict().DecodeString(signature); err != nil {
		return claims, errors.New("the signature is not in its canonical form")
	}
	key := s.key.Public()
	for _, retired := range *s.retired.Load() {
		if retired.key.KeyID == parsed.Headers[0].KeyID {
			key, claims.KeyRetiredAt = retired.key, &retired.at
		}
	}
	err = parsed.Claims(key, &claims)
	return claims, err
}

const signatureLength = 86
