package portaltest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"
)

const outsideAudience = "apis"

// OAuthServer is a fake, for tests of who may have and use a client. Package dcr tests the protocols against a real one.
type OAuthServer struct {
	*Receiver
	signer jose.Signer
}

// NewOAuthServer registers every client, and takes every secret.
func NewOAuthServer(t testing.TB) *OAuthServer {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	Must(t, err)
	key := jose.JSONWebKey{Key: private, KeyID: "sample", Algorithm: string(jose.ES256)}
	keys, err := json.Marshal(jose.JSONWebKeySet{Keys: []jose.JSONWebKey{key.Public()}})
	Must(t, err)
	s := &OAuthServer{Receiver: NewReceiver(t)}
	s.signer, err = jose.NewSigner(jose.SigningKey{Algorithm: jose.ES256, Key: key}, nil)
	Must(t, err)
	var clients atomic.Int64
	s.Answer(func(hook Hook) (int, string) {
		switch hook.URI {
		case "/keys":
			return 200, string(keys)
		case "/register":
			return 201, fmt.Sprintf(`{"client_id": "registered-%d", "client_secret": "a sample secret"}`, clients.Add(1))
		case "/token":
			return 200, `{"access_token": "sample", "token_type": "Bearer"}`
		}
		return 200, fmt.Sprintf(`{"issuer": "%[1]s", "jwks_uri": "%[1]s/keys", "token_endpoint": "%[1]s/token", "registration_endpoint": "%[1]s/register"}`, s.URL)
	})
	return s
}

// Token is an access token of the client's that outlasts any test.
func (s *OAuthServer) Token(clientID string) string {
	claims := struct {
		jwt.Claims
		ClientID string `json:"client_id"`
	}{jwt.Claims{Issuer: s.URL, Audience: jwt.Audience{outsideAudience}, Expiry: jwt.NewNumericDate(time.Date(2999, 1, 1, 0, 0, 0, 0, time.UTC))}, clientID}
	token, err := jwt.Signed(s.signer).Claims(claims).Serialize()
	Must(s.t, err)
	return token
}

// OAuthServer adds an outside one, and returns its id.
func (s *Site) OAuthServer(name, issuer string) string {
	s.T.Helper()
	return s.Admin.Create("/dcr_providers", J{"name": name, "issuer": issuer, "audience": outsideAudience}).ID()
}
