package issuer

import (
	"encoding/json"
	"errors"
	"log/slog"
	"strings"
	"sync"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"portico/internal/platform/outbound"
	"portico/models"
)

// Verifier checks access tokens, and is safe for concurrent use.
type Verifier struct {
	client  *outbound.Client
	clock   func() time.Time
	timeout time.Duration
	log     *slog.Logger

	mu     sync.Mutex
	caches map[string]*keyCache
}

// NewVerifier takes the time in which a server must give its keys.
func NewVerifier(client *outbound.Client, clock func() time.Time, timeout time.Duration, log *slog.Logger) *Verifier {
	return &Verifier{client: client, clock: clock, timeout: timeout, log: log, caches: map[string]*keyCache{}}
}

// Any other error of Verify says that the server's keys are not to be had.
var (
	ErrInvalid = errors.New("the token is not valid")
	// ErrNotYet may pass: the token's key is not published, or its time has not come.
	ErrNotYet = errors.New("the token is not valid yet")
)

// Token is a verified one. It may have expired.
type Token struct {
	ClientID string
	Expiry   time.Time
}

var (
	// Shared secrets are left out: a public key must never pass for one.
	algorithms = []jose.SignatureAlgorithm{
		jose.RS256, jose.RS384, jose.RS512, jose.PS256, jose.PS384, jose.PS512, jose.ES256, jose.ES384, jose.ES512, jose.EdDSA,
	}
	// The first is RFC 9068's; the others are those of Keycloak and Auth0, Okta, and Entra.
	clientClaims = []string{"client_id", "azp", "cid", "appid"}
)

// clockSkew is how far the server's clock may be ahead.
const clockSkew = time.Minute

// Verify checks signature, issuer and audience.
func (v *Verifier) Verify(provider models.DCRProvider, raw string) (Token, error) {
	token, err := jwt.ParseSigned(raw, algorithms)
	if err != nil {
		return Token{}, ErrInvalid
	}
	// What cannot be for this product is refused before any key is fetched.
	var claims jwt.Claims
	if token.UnsafeClaimsWithoutVerification(&claims) != nil || claims.Expiry == nil || !claims.Audience.Contains(provider.Audience) ||
		strings.TrimRight(claims.Issuer, "/") != strings.TrimRight(provider.Issuer, "/") {
		return Token{}, ErrInvalid
	}
	set, err := v.keysFor(provider.Issuer, token.Headers[0].KeyID)
	if err != nil {
		return Token{}, err
	}
	keys := set.named(token.Headers[0].KeyID)
	if len(keys) == 0 || claims.NotBefore.Time().After(v.clock().Add(clockSkew)) {
		return Token{}, ErrNotYet
	}
	for _, key := range keys {
		var all map[string]json.RawMessage
		if claims.Issuer == set.issuer && token.Claims(key, &all) == nil {
			return Token{ClientID: clientOf(all, provider.ClientClaim), Expiry: claims.Expiry.Time()}, nil
		}
	}
	return Token{}, ErrInvalid
}

func clientOf(claims map[string]json.RawMessage, chosen string) (id string) {
	names := clientClaims
	if chosen != "" {
		names = []string{chosen}
	}
	for _, name := range names {
		if json.Unmarshal(claims[name], &id) == nil && id != "" && models.Storable(id) {
			return id
		}
	}
	return ""
}
