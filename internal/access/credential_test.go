package access_test

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	pt "portico/internal/portaltest"
)

func bearer(e *pt.Env, product, token string) pt.Reply {
	return e.Check(product, "Authorization", "Bearer "+token)
}

func TestOAuthClientCredentials(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps", allKinds))
		dev.Subscribe(dev.App, e.Product("keys-only"))
		path := "/applications/" + dev.App + "/credentials"
		client := dev.Create(path, pt.J{"type": "oauth"})
		path += "/" + client.ID()
		metadata := pt.Fetch(t, "GET", e.URL+"/.well-known/oauth-authorization-server", nil).Is(200)
		config := clientcredentials.Config{ClientID: client.S("oauth.client_id"), ClientSecret: client.S("oauth.client_secret"), TokenURL: metadata.S("token_endpoint")}
		get := func() string {
			t.Helper()
			token, err := config.Token(t.Context())
			pt.Must(t, err)
			return token.AccessToken
		}
		refused := func(code string) {
			t.Helper()
			_, err := config.Token(t.Context())
			if failure, ok := errors.AsType[*oauth2.RetrieveError](err); !ok || failure.ErrorCode != code {
				t.Fatalf("want %s, got %v", code, err)
			}
		}
		introspect := func(token, authorization string) pt.Reply {
			return pt.Fetch(t, "POST", metadata.S("introspection_endpoint"), []byte(url.Values{"token": {token}}.Encode()), "Content-Type", "application/x-www-form-urlencoded", "Authorization", authorization)
		}
		for _, config.AuthStyle = range []oauth2.AuthStyle{oauth2.AuthStyleInParams, oauth2.AuthStyleInHeader} {
			response, err := config.Client(t.Context()).Get(e.URL + "/gate/maps")
			pt.Must(t, errors.Join(err, response.Body.Close()))
			pt.Equal(t, "the library's call", response.StatusCode, 200)
		}

		token := get()
		var keys jose.JSONWebKeySet
		pt.Must(t, json.Unmarshal([]byte(pt.Fetch(t, "GET", metadata.S("jwks_uri"), nil).Is(200).Body), &keys))
		signed, err := jose.ParseSignedCompact(token, []jose.SignatureAlgorithm{jose.ES256})
		pt.Must(t, err)
		claims, err := signed.Verify(keys)
		pt.Must(t, err)
		pt.Equal(t, "issuer, and a public key", []any{pt.ParseJSON(string(claims)).S("iss"), keys.Keys[0].IsPublic()}, []any{e.URL, true})

		bearer(e, "keys-only", token).Is(403)
		parts, encode := strings.Split(token, "."), base64.RawURLEncoding.EncodeToString
		longer := encode([]byte(strings.Replace(string(claims), `"exp":1`, `"exp":2`, 1)))
		for _, forged := range []string{
			parts[0] + "." + longer + "." + parts[2], encode([]byte(`{"alg":"none"}`)) + "." + parts[1] + ".", parts[0] + "." + parts[1],
			token[:len(token)-1] + string(token[len(token)-1]+1), config.ClientSecret, dev.APIKey,
		} {
			bearer(e, "maps", forged).Is(401)
		}
		e.Check("maps", "Authorization", basic(config.ClientID, config.ClientSecret)).Is(401)
		introspect(token, "").Is(401)
		introspect(token, basic(config.ClientID, config.ClientSecret)).Is(200, `"active":true`, `"scope":"maps"`)
		introspect(token, "Bearer "+pt.AdminToken).Is(200, `"active":true`)
		pt.Equal(t, "for a stranger", introspect(token, "Bearer "+e.Developer("stranger").Token).Is(200).J, pt.J{"active": false})
		pt.Fetch(t, "POST", config.TokenURL, []byte("grant_type=password"), "Content-Type", "application/x-www-form-urlencoded").Is(400, "unsupported_grant_type")

		e.Advance(15 * time.Minute)
		bearer(e, "maps", token).Is(401)
		token = get()
		e.Admin.Post(dev.Sub+"/suspend", nil)
		bearer(e, "maps", token).Is(403)
		introspect(token, "Bearer "+pt.AdminToken).Is(200, `"active":false`)
		refused("unauthorized_client")
		e.Admin.Post(dev.Sub+"/resume", nil)

		rotated := dev.Do("PUT", path+"/regenerate", pt.J{"type": "oauth"}).Is(200)
		bearer(e, "maps", token).Is(401)
		refused("invalid_client")
		config.ClientSecret = rotated.S("oauth.client_secret")
		token = get()
		bearer(e, "maps", token).Is(200)
		dev.Delete(path)
		bearer(e, "maps", token).Is(401)
	})
}

func TestNamedJWTsOpenOneSubscriptionAndAreRevokedOneByOne(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps", allKinds, pt.J{"term_days": 10}))
		dev.Subscribe(dev.App, e.Product("tiles", allKinds))
		dev.Do("POST", dev.Subscribe(dev.App, e.Product("keys-only"))+"/jwts", pt.J{"name": "x"}).Is(409, "does not accept")
		one, two := dev.Create(dev.Sub+"/jwts", pt.J{"name": "ci/one"}).S("token"), dev.Create(dev.Sub+"/jwts", pt.J{"name": "two"}).S("token")
		dev.Do("POST", dev.Sub+"/jwts", pt.J{"name": "two"}).Is(409)
		pt.Equal(t, "listed without tokens", dev.Get(dev.Sub+"/jwts").Pluck("token"), []string{"", ""})
		bearer(e, "maps", one).Is(200)
		bearer(e, "tiles", one).Is(403)
		e.Admin.Delete(dev.Sub + "/jwts/ci%2Fone")
		bearer(e, "maps", one).Is(401)

		e.Advance(9 * day)
		e.Admin.Post(dev.Sub+"/renew", nil)
		e.Advance(9 * day)
		bearer(e, "maps", two).Is(200)
		e.Admin.Post(dev.Sub+"/revoke", nil)
		dev.Subscribe(dev.App, "maps")
		e.Gate("maps", dev.APIKey).Is(200)
		bearer(e, "maps", two).Is(403)
	})
}

// Keys: rotate with 10 minutes' grace.
func TestRotationWithGraceSharesOneQuota(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps", pt.J{"plans": []pt.J{{"id": "p", "quota": 3}}}))
		dev.Do("PUT", dev.Credential+"/regenerate", pt.J{"type": "oauth"}).Is(400, "key-auth")
		dev.Do("PUT", dev.Credential+"/regenerate", pt.J{"grace_seconds": -1}).Is(400, "grace_seconds")
		rotated := dev.Do("PUT", dev.Credential+"/regenerate", pt.J{"type": "key-auth", "grace_seconds": 600}).Is(200)
		pt.Equal(t, "id", rotated.ID(), pt.IDOf(dev.Credential))
		e.Advance(9 * time.Minute)
		e.Gate("maps", dev.APIKey).Is(200)
		e.Gate("maps", rotated.S("key-auth.key")).Is(200)
		e.Advance(2 * time.Minute)
		e.Gate("maps", dev.APIKey).Is(401)
		e.Gate("maps", rotated.S("key-auth.key")).Is(200)
		e.Gate("maps", rotated.S("key-auth.key")).Is(429)
	})
}

func TestOldSecretsInGraceAreLimited(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps"))
		for range 10 {
			dev.Do("PUT", dev.Credential+"/regenerate", pt.J{"grace_seconds": 60}).Is(200)
		}
		dev.Do("PUT", dev.Credential+"/regenerate", pt.J{"grace_seconds": 60}).Is(400, "10 old secrets")
		dev.Do("PUT", dev.Credential+"/regenerate", nil).Is(200)
	})
}

// Keys: three keys in two applications.
func TestOneListOfAllMyKeys(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps"))
		e.Subscriber("other", "maps")
		second := dev.Application("second")
		dev.Subscribe(second, "maps")
		dev.Key(second)
		short := dev.Create("/applications/"+second+"/credentials", pt.J{"expires_at": e.Now().Add(time.Hour)})
		e.Gate("maps", dev.APIKey).Is(200)
		e.Advance(time.Hour)
		e.Settle()
		e.Gate("maps", short.S("key-auth.key")).Is(401)
		dev.Do("PUT", "/applications/"+second+"/credentials/"+short.ID()+"/regenerate", nil).Is(409, "expired")
		dev.Do("PATCH", "/applications/"+second+"/credentials/"+short.ID(), pt.J{"expires_at": nil}).Is(409, "expired")

		reply := dev.Do("GET", "/credentials", nil).Is(200, dev.APIKey[:10])
		pt.Lacks(t, reply.Body, dev.APIKey[:11])
		pt.Equal(t, "states", reply.Pluck("state"), []string{"expired", "active", "active"})
		pt.Equal(t, "expiry", reply.Pluck("expires_at"), []string{short.S("expires_at"), "", ""})
		pt.Equal(t, "last use", reply.Pluck("last_used_at"), []string{"", "", pt.Start.Format(time.RFC3339)})
		pt.Equal(t, "rows on the page", e.SignIn(dev.Email).Get("/account/keys").Says(dev.APIKey[:10], "Expired", "1 hour ago").Find("tbody tr").Length(), 3)
	})
}

func TestIssuedCredentials(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Developer("dev")
		app := dev.Application("app")
		path := "/applications/" + app + "/credentials"
		sub := dev.Subscribe(app, e.Product("issuing", pt.J{"credential_policy": "issue_new", "term_days": 10}))
		issued := path + "/" + dev.Get(path).List()[0].ID()
		e.Admin.Do("POST", issued+"/reveal", nil).Is(403)
		var key string
		pt.Equal(t, "reveals", pt.Race(5, func(int) int {
			reply := dev.Do("POST", issued+"/reveal", nil)
			if reply.Status == 200 {
				key = reply.S("key-auth.key")
			}
			return reply.Status
		}), map[int]int{200: 1, 409: 4})
		e.Gate("issuing", key).Is(200)

		reuse := pt.J{"credential_policy": "reuse"}
		dev.Subscribe(app, e.Product("first", reuse))
		dev.Subscribe(app, e.Product("second", reuse))
		e.Gate("first", key).Is(403)
		all := dev.Get(path)
		pt.Equal(t, "one more, for both", all.Pluck("subscription_id"), []string{"", pt.IDOf(sub)})

		// Keys: an application whose only key is deleted subscribes.
		dev.Delete(path + "/" + all.List()[0].ID())
		dev.Subscribe(app, e.Product("third", reuse))
		e.Gate("third", dev.Post(path+"/"+dev.Get(path).List()[0].ID()+"/reveal", nil).S("key-auth.key")).Is(200)

		e.Advance(9 * day)
		pt.Equal(t, "it follows a renewal", e.Admin.Post(sub+"/renew", nil).S("expires_at"), dev.Get(issued).S("expires_at"))
		e.Advance(10 * day)
		e.Gate("issuing", key).Is(401)
		dev.Subscribe(app, "issuing")
		e.Gate("issuing", key).Is(401)
	})
}
