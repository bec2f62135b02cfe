package access_test

import (
	"encoding/base64"
	"net/url"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
)

type oauthClient struct {
	*pt.Env
	dev        pt.Subscriber
	id, secret string
}

var takesOAuth = pt.J{"auth": pt.J{"oauth": pt.J{}}}

func newOAuthClient(e *pt.Env) oauthClient {
	dev := e.Subscriber("dev", e.Product("maps", takesOAuth))
	dev.Subscribe(dev.App, e.Product("tolls", takesOAuth))
	return oauthClient{Env: e, dev: dev}.another()
}

func (c oauthClient) another() oauthClient {
	credential := c.dev.Create("/applications/"+c.dev.App+"/credentials", pt.J{"type": "oauth"})
	c.id, c.secret = credential.S("oauth.client_id"), credential.S("oauth.client_secret")
	return c
}

func (c oauthClient) post(route, name, value string) pt.Reply {
	form := url.Values{"grant_type": {"client_credentials"}, "client_id": {c.id}, "client_secret": {c.secret}, name: {value}}
	return pt.Fetch(c.T, "POST", c.URL+"/oauth/"+route, []byte(form.Encode()), "Content-Type", "application/x-www-form-urlencoded")
}

func (c oauthClient) opens(token string, products ...string) (statuses []int) {
	for _, product := range products {
		statuses = append(statuses, c.Check(product, "Authorization", "Bearer "+token).Status)
	}
	return statuses
}

func TestAScopeThatNamesProductsNarrowsTheToken(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		c := newOAuthClient(e)
		e.Product("later", takesOAuth)
		e.Product("hidden", takesOAuth, pt.J{"visibility": "teams"})
		issue := func(scope, granted string) string {
			answer := c.post("token", "scope", scope).Is(200)
			claims, err := base64.RawURLEncoding.DecodeString(strings.Split(answer.S("access_token"), ".")[1])
			pt.Must(t, err)
			pt.Equal(t, scope, []string{answer.S("scope"), pt.ParseJSON(string(claims)).S("scope")}, []string{granted, granted})
			return answer.S("access_token")
		}
		whole, narrow := issue("openid read hidden", "maps tolls"), issue("read tolls later", "tolls")
		c.post("token", "scope", "later").Is(400, "invalid_scope")
		c.dev.Subscribe(c.dev.App, "later")
		pt.Equal(t, "whole", c.opens(whole, "maps", "tolls", "later"), []int{200, 200, 200})
		pt.Equal(t, "narrow", c.opens(narrow, "maps", "tolls", "later"), []int{403, 200, 403})
		pt.Equal(t, "introspected", c.post("introspect", "token", narrow).S("scope"), "tolls")
	})
}

func TestAClientRevokesOneOfItsOwnTokens(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		c := newOAuthClient(e)
		revoked, kept := c.post("token", "scope", "").S("access_token"), c.post("token", "scope", "").S("access_token")
		c.another().post("revoke", "token", revoked).Is(400, "unauthorized_client")
		pt.Equal(t, "before", c.opens(revoked, "maps"), []int{200})
		for _, token := range []string{revoked, revoked, "no token"} {
			c.post("revoke", "token", token).Is(200)
		}
		pt.Equal(t, "after", append(c.opens(revoked, "maps"), c.opens(kept, "maps")...), []int{401, 200})
		c.Env = e.Restart()
		pt.Must(t, c.App.Prune(t.Context()))
		pt.Equal(t, "after a restart", c.opens(revoked, "maps"), []int{401})
	})
}

func TestOpenIDClientWorksWithItsDefaults(t *testing.T) {
	t.Parallel()
	c := newOAuthClient(pt.New(t, pt.SQLite))
	output, err := pt.Node(t, "client.js", c.URL, c.id, c.secret).CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	got := pt.ParseJSON(string(output))
	pt.Equal(t, "scope, and active before and after", []string{got.S("scope"), got.S("before"), got.S("after")}, []string{"maps", "true", "false"})
	pt.Equal(t, "revoked", c.opens(got.S("token"), "maps"), []int{401})
}
