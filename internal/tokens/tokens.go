// Package tokens signs and verifies Portico's JWTs: OAuth access tokens and named JWTs.
// A valid signature only says which secret a token stands for; access is decided elsewhere.
package tokens

import (
	"context"
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/base64"
	"errors"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"portico/internal/store"
	"portico/models"
)

// Claims are a token's content.
type Claims struct {
	jwt.Claims
	ClientID string `json:"client_id,omitempty"`
	// SecretID ties the token to a credential's secret, so that it dies with it.
	SecretID string `json:"sid"`
}

// Signer holds the installation's ES256 key.
type Signer struct {
	key jose.JSONWebKey
}

// Load reads the key, which the first process to start creates.
func Load(ctx context.Context, db *store.Store) (*Signer, error) {
	sealed, err := store.Change(ctx, db, models.Portico, func(tx *store.Tx) (models.Sealed, error) {
		installation, err := store.One[models.Installation](tx.DB, "Installation")
		if err != nil || len(installation.SigningKey) > 0 {
			return installation.SigningKey, err
		}
		key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		if err != nil {
			return nil, err
		}
		der, err := x509.MarshalECPrivateKey(key)
		if err != nil {
			return nil, err
		}
		installation.SigningKey = db.Keys.Seal(string(der))
		return installation.SigningKey, tx.Model(&installation).Update("signing_key", installation.SigningKey).Error
	})
	if err != nil {
		return nil, err
	}
	der, err := db.Keys.Open(sealed)
	if err != nil {
		return nil, err
	}
	private, err := x509.ParseECPrivateKey([]byte(der))
	if err != nil {
		return nil, err
	}
	key := jose.JSONWebKey{Key: private, Algorithm: string(jose.ES256), Use: "sig"}
	thumbprint, err := key.Thumbprint(crypto.SHA256)
	key.KeyID = base64.RawURLEncoding.EncodeToString(thumbprint)
	return &Signer{key: key}, err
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
	err = parsed.Claims(s.key.Public(), &claims)
	return claims, err
}

const signatureLength = 86

// Keys is the public key set.
func (s *Signer) Keys() jose.JSONWebKeySet {
	return jose.JSONWebKeySet{Keys: []jose.JSONWebKey{s.key.Public()}}
}
