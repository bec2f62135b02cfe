package dcr_test

import (
	"encoding/base64"
	"net/url"
	"strings"
	"testing"
	"time"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

func TestMain(m *testing.M) { pt.Main(m) }

const audience = "https://api.example.com"

// company is a Portico whose product "maps" accepts the tokens of npm's oidc-provider.
type company struct {
	*pt.Env
	issuer, id, credentials string
	addr                    string
	dev                     pt.Subscriber
}

func newCompany(t *testing.T, db pt.Database) *company {
	c := &company{addr: need.FreeAddr(t)}
	need.Serve(t, c.addr, pt.Node(t, "oauth-server.js", "http://"+c.addr))
	c.issuer, c.Env = "http://"+c.addr, pt.New(t, db)
	// The server goes by the real time.
	c.Advance(time.Since(pt.Start))
	c.id = c.Admin.Create("/dcr_providers", pt.J{"name": "Sample ID", "issuer": c.issuer + "/", "audience": audience, "headers": pt.J{"Authorization": "Bearer sample-initial-token"}}).ID()
	c.dev = c.Subscriber("dev", c.Product("maps", pt.J{"auth": pt.J{"dcr": pt.J{"dcr_provider_id": c.id}}, "credential_policy": "issue_new",
		"plans": []pt.J{{"id": "plan", "quota": 100}}}))
	c.credentials = "/applications/" + c.dev.App + "/credentials"
	return c
}

func (c *company) client(fields pt.J) pt.J {
	fields["dcr_provider_id"] = c.id
	return pt.J{"type": "oauth", "oauth": fields}
}

func (c *company) askForToken(id, secret, form string) pt.Reply {
	login := base64.StdEncoding.EncodeToString([]byte(url.QueryEscape(id) + ":" + url.QueryEscape(secret)))
	return pt.Fetch(c.T, "POST", c.issuer+"/token", []byte("grant_type=client_credentials"+form), "Authorization", "Basic "+login, "Content-Type", "application/x-www-form-urlencoded")
}

func bearer(e *pt.Env, product, token string) pt.Reply {
	return e.Check(product, "Authorization", "Bearer "+token)
}

func TestARegisteredClientFollowsItsSubscriptionAndGoesWithItsCredential(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		c := newCompany(t, db)
		found := c.Admin.Post("/dcr_providers/"+c.id+"/test", nil)
		pt.Equal(t, "test", found.S("ok")+" "+found.S("registers"), "true true")
		credential := c.dev.Create(c.credentials, c.client(pt.J{}))
		path, id, secret := c.credentials+"/"+credential.ID(), credential.S("oauth.client_id"), credential.S("oauth.client_secret")
		pt.Lacks(t, c.dev.Do("GET", path, nil).Is(200, id, "Sample ID").Body+c.dev.Do("GET", "/dcr_providers", nil).Body, secret, "Authorization")
		token := c.askForToken(id, secret, "").Is(200).S("access_token")

		allowed := bearer(c.Env, "maps", token).Is(200)
		pt.Has(t, allowed.Header.Get("X-Portico-Application-Id")+" "+allowed.Limits(), c.dev.App+" 100 99")
		bearer(c.Env, "maps", c.askForToken(id, secret, "&resource=https://other.example.com").Is(200).S("access_token")).Is(401)
		c.dev.Subscribe(c.dev.App, c.Product("own", pt.J{"auth": pt.J{"oauth": pt.J{}}}))
		bearer(c.Env, "own", token).Is(401)
		bearer(c.Env, "maps", c.askForToken("billing", "a sample: secret+", "").Is(200).S("access_token")).Is(401)
		c.Admin.Post(c.dev.Sub+"/suspend", nil)
		bearer(c.Env, "maps", token).Is(403)
		c.Admin.Post(c.dev.Sub+"/resume", nil)
		bearer(c.Env, "maps", token).Is(200)
		c.Settle()
		pt.Equal(t, "usage", c.dev.Get("/applications/api_calls?credential_id="+credential.ID()).Pluck("api_calls"), []string{"2"})

		// Each change rotates the registration token.
		for _, uri := range []string{"https://example.com/a", "https://example.com/b"} {
			c.dev.Patch(path, pt.J{"oauth": pt.J{"redirect_uris": []string{uri}}})
		}
		c.dev.Do("PATCH", path, pt.J{"oauth": pt.J{"redirect_uris": []string{"https://example.com/#x"}}}).Is(400, "Sample ID", "fragment")
		pt.Equal(t, "kept", c.dev.Get(path).S("oauth.redirect_uris"), "[https://example.com/b]")
		c.dev.Do("PUT", path+"/regenerate", nil).Is(409, "its OAuth server")
		c.Admin.Do("DELETE", "/dcr_providers/"+c.id, nil).Is(409, "maps")
		c.askForToken(id, secret, "").Is(200)

		c.dev.Delete(path)
		bearer(c.Env, "maps", token).Is(401)
		c.Settle()
		c.askForToken(id, secret, "").Is(401, "invalid_client")
		pt.Equal(t, "left", c.Count("client_registrations"), 0)
	})
}

func TestARefusedRegistrationLeavesNothingAndADeletedApplicationNoClient(t *testing.T) {
	t.Parallel()
	c := newCompany(t, pt.SQLite)
	page := c.SignIn(c.dev.Email).Get(c.credentials).Submit("/register", "name", "Web").Says("Your new credential: Web", c.issuer+"/token")
	id, secret := page.Find("#secret pre").Eq(0).Text(), page.Find("#secret pre").Eq(1).Text()
	c.askForToken(id, secret, "").Is(200)

	c.Admin.Patch("/dcr_providers/"+c.id, pt.J{"headers": pt.J{"Authorization": "Bearer stale"}})
	c.dev.Do("POST", c.credentials, c.client(pt.J{})).Is(503, "Sample ID", "401 invalid_token")
	c.Developer("other").Do("POST", c.credentials, c.client(pt.J{})).Is(404)
	c.dev.Do("POST", c.credentials, pt.J{"type": "oauth", "oauth": pt.J{"dcr_provider_id": "none"}}).Is(400, "dcr_provider_id")
	pt.Equal(t, "clients", c.dev.Get("/credentials?type=oauth").S("total"), "1")

	c.dev.Delete("/applications/" + c.dev.App)
	c.Settle()
	c.askForToken(id, secret, "").Is(401)
}

func TestAnExistingClientIsLinkedOnceAndOnlyByWhoCanProveIt(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		c := newCompany(t, db)
		token := c.askForToken("billing", "a sample: secret+", "").Is(200).S("access_token")
		for _, asDeveloper := range []*pt.Client{c.dev.Client, c.Admin.With("X-Portal-Developer-ID", c.dev.ID)} {
			asDeveloper.Do("POST", c.credentials, c.client(pt.J{"client_id": "billing"})).Is(400, "client_secret is required")
			asDeveloper.Do("POST", c.credentials, c.client(pt.J{"client_id": "billing", "client_secret": "a guess"})).Is(400, "invalid_client")
		}
		bearer(c.Env, "maps", token).Is(401)
		c.SignIn(c.dev.Email).Get(c.credentials).Submit("/link", "client_id", "billing", "client_secret", "a sample: secret+").Says("The client is linked", "at Sample ID")
		bearer(c.Env, "maps", token).Is(200)
		c.dev.Create(c.credentials, c.client(pt.J{"client_id": "reports", "client_secret": "another sample"}))

		other := "/applications/" + c.Subscriber("other", "maps").App + "/credentials"
		c.Admin.Do("POST", other, c.client(pt.J{"client_id": "billing"})).Is(409, "linked")
		c.dev.Delete(c.credentials + "/" + c.dev.Get("/credentials?search=billing").List()[0].ID())
		c.Settle()
		c.askForToken("billing", "a sample: secret+", "").Is(200)
		c.Admin.Create(other, c.client(pt.J{"client_id": "billing"}))
		pt.Equal(t, "whose", strings.Contains(other, bearer(c.Env, "maps", token).Is(200).Header.Get("X-Portico-Application-Id")), true)
	})
}
