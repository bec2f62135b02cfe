package dcr_test

import (
	"crypto/ed25519"
	"encoding/json"
	"fmt"
	"maps"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

// forge is a stand-in server, for the tokens and the outages that a real one does not give on demand.
type forge struct {
	*pt.Env
	server   *pt.Receiver
	provider string
	dev      pt.Subscriber
	keys     atomic.Pointer[[]jose.JSONWebKey]
	down     atomic.Bool
}

func newKey(id string) jose.JSONWebKey {
	_, private, _ := ed25519.GenerateKey(nil)
	return jose.JSONWebKey{Key: private, KeyID: id, Algorithm: string(jose.EdDSA)}
}

func newForge(e *pt.Env, key jose.JSONWebKey) *forge {
	f := &forge{Env: e, server: pt.NewReceiver(e.T)}
	f.keys.Store(&[]jose.JSONWebKey{key.Public()})
	f.server.Answer(func(hook pt.Hook) (int, string) {
		keys, _ := json.Marshal(*f.keys.Load())
		switch {
		case f.down.Load():
			return 502, ""
		case hook.URI == "/keys":
			return 200, `{"keys": [{"kty": "of the future"}, ` + string(keys[1:]) + `}`
		case hook.URI == "/register":
			return 201, fmt.Sprintf(`{"client_id": "made", "registration_client_uri": "%s/made", "registration_access_token": "token"}`, f.server.URL)
		case hook.URI == "/made":
			return 204, ""
		case hook.URI == "/.well-known/oauth-authorization-server":
			return 200, fmt.Sprintf(`{"issuer": %q, "jwks_uri": "%[1]s/keys", "registration_endpoint": "%[1]s/register"}`, f.server.URL)
		}
		return 404, ""
	})
	id := e.Admin.Create("/dcr_providers", pt.J{"name": "Stand-in", "issuer": f.server.URL, "audience": audience}).ID()
	f.provider, f.dev = "/dcr_providers/"+id, e.Subscriber("dev", e.Product("maps", pt.J{"auth": pt.J{"dcr": pt.J{"dcr_provider_id": id}}}))
	e.Admin.Create("/applications/"+f.dev.App+"/credentials", pt.J{"oauth": pt.J{"dcr_provider_id": id, "client_id": "shop"}})
	return f
}

func (f *forge) token(key jose.JSONWebKey, changes pt.J) string {
	claims := map[string]any{"iss": f.server.URL, "aud": []string{"other", audience}, "exp": f.Now().Add(time.Hour).Unix(), "client_id": "shop", "jti": time.Now().String()}
	maps.Copy(claims, changes)
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == nil })
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: jose.SignatureAlgorithm(key.Algorithm), Key: key}, nil)
	pt.Must(f.T, err)
	token, err := jwt.Signed(signer).Claims(claims).Serialize()
	pt.Must(f.T, err)
	return token
}

func TestEveryClaimIsChecked(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		key := newKey("one")
		f := newForge(e, key)
		for _, c := range []struct {
			claims pt.J
			status int
		}{
			{nil, 200}, {pt.J{"groups": strings.Repeat("x", 6000)}, 200},
			{pt.J{"client_id": nil, "azp": "shop"}, 200}, {pt.J{"client_id": nil, "cid": "shop"}, 200}, {pt.J{"client_id": nil, "appid": "shop"}, 200},
			{pt.J{"client_id": "stranger", "azp": "shop"}, 401}, {pt.J{"client_id": nil, "sub": "shop"}, 401}, {pt.J{"client_id": "shop\x00"}, 401},
			{pt.J{"iss": f.server.URL + "/tenant"}, 401}, {pt.J{"aud": "other"}, 401}, {pt.J{"aud": nil}, 401},
			{pt.J{"exp": nil}, 401}, {pt.J{"exp": f.Now().Unix()}, 401},
		} {
			pt.Equal(t, fmt.Sprintf("%.80v", c.claims), bearer(e, "maps", f.token(key, c.claims)).Status, c.status)
		}
		shared := jose.JSONWebKey{Key: []byte(key.Public().Key.(ed25519.PublicKey)), KeyID: "one", Algorithm: "HS256"}
		for _, impostor := range []jose.JSONWebKey{newKey("one"), shared} {
			bearer(e, "maps", f.token(impostor, nil)).Is(401)
		}
		pt.Equal(t, "calls for all that", len(f.server.All()), 3)

		early := f.token(key, pt.J{"nbf": f.Now().Add(2 * time.Minute).Unix(), "sub": "shop", "client_id": "shop"})
		bearer(e, "maps", early).Is(401)
		e.Advance(2 * time.Minute)
		bearer(e, "maps", early).Is(200)

		// What is cached was verified under the old rules.
		plain := f.token(key, nil)
		bearer(e, "maps", plain).Is(200)
		e.Admin.Patch(f.provider, pt.J{"client_claim": "sub"})
		bearer(e, "maps", plain).Is(401)
		bearer(e, "maps", early).Is(200)
		e.Advance(time.Hour)
		bearer(e, "maps", early).Is(401)
	})
}

func TestKeysAreCachedAndFollowTheServer(t *testing.T) {
	t.Parallel()
	old, next := newKey("old"), newKey("next")
	f := newForge(pt.New(t, pt.SQLite), old)
	f.down.Store(true)
	bearer(f.Env, "maps", f.token(old, nil)).Is(503)
	f.down.Store(false)
	bearer(f.Env, "maps", f.token(old, nil)).Is(200)

	rotated := f.token(next, nil)
	bearer(f.Env, "maps", rotated).Is(401)
	f.keys.Store(&[]jose.JSONWebKey{old.Public(), next.Public()})
	bearer(f.Env, "maps", rotated).Is(200)

	f.down.Store(true)
	f.Advance(time.Hour)
	bearer(f.Env, "maps", f.token(old, nil)).Is(200)
	f.keys.Store(&[]jose.JSONWebKey{next.Public()})
	f.down.Store(false)
	need.Eventually(t, "the withdrawn key opens nothing", func() bool { return bearer(f.Env, "maps", f.token(old, nil)).Status == 401 })
}

func TestARemovalOutlastsAnOutage(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		f := newForge(e, newKey("one"))
		path, body := "/applications/"+f.dev.App+"/credentials", pt.J{"oauth": pt.J{"dcr_provider_id": pt.IDOf(f.provider)}}
		credential := f.dev.Create(path, body)
		f.down.Store(true)
		f.dev.Delete(path + "/" + credential.ID())
		e.Settle()
		f.dev.Do("POST", path, body).Is(503, "Stand-in", "502")
		e.Admin.Do("POST", path, pt.J{"oauth": pt.J{"dcr_provider_id": pt.IDOf(f.provider), "client_id": "made"}}).Is(409, "being removed")
		f.server.Take(1)

		f.down.Store(false)
		e.Advance(time.Hour)
		e.Settle()
		removal := f.server.Take(1)[0]
		pt.Equal(t, "removal", removal.URI+" "+removal.Header.Get("Authorization"), "/made Bearer token")
		pt.Equal(t, "left", e.Count("client_registrations"), 0)
	})
}
