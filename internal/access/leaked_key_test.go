package access_test

import (
	"net/url"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
)

func TestALeakedSecretOfAnyKindIsFound(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps", allKinds))
		path := "/applications/" + dev.App + "/credentials"
		login, client := dev.Create(path, pt.J{"type": "basic-auth"}), dev.Create(path, pt.J{"type": "oauth"})
		named := dev.Create(dev.Sub+"/jwts", pt.J{"name": "ci"})
		user, password := login.S("basic-auth.username"), login.S("basic-auth.password")
		id, secret := client.S("oauth.client_id"), client.S("oauth.client_secret")
		token := e.Visitor().Post("/oauth/token", url.Values{"grant_type": {"client_credentials"}, "client_id": {id}, "client_secret": {secret}}).S("access_token")
		dev.Do("PUT", dev.Credential+"/regenerate", pt.J{"grace_seconds": 60}).Is(200)

		for leaked, want := range map[string]string{
			" " + dev.APIKey + "\n": pt.IDOf(dev.Credential), named.S("token"): named.ID(),
			user + ":" + password: login.ID(), basic(user, password): login.ID(), password: login.ID(),
			id + ":" + secret: client.ID(), secret: client.ID(), "Bearer " + token: client.ID(),
		} {
			found := e.Admin.Do("POST", "/credentials/find", pt.J{"key": leaked}).Is(200, "dev-app")
			pt.Equal(t, "the credential of "+leaked, found.S("credential.id"), want)
			pt.Equal(t, "replaced", found.S("replaced_until") != "", want == pt.IDOf(dev.Credential))
			pt.Lacks(t, found.Body+e.Log.String()+e.Admin.Do("GET", "/audit", nil).Body, strings.TrimSpace(leaked))
		}
		for _, unknown := range []string{dev.APIKey[:20], "pts_unknown", user + ":wrong", "Basic AAAA"} {
			e.Admin.Do("POST", "/credentials/find", pt.J{"key": unknown}).Is(404, "no credential")
		}
		e.Admin.Do("POST", "/credentials/find?key="+dev.APIKey, nil).Is(400, "required")
		e.Admin.Do("POST", "/credentials/find", pt.J{"key": strings.Repeat("x", 4097)}).Is(400, "4096")
	})
}

func TestAnApproverSuspendsAndAnAdminDeletesALeakedKey(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		approver, outsider := e.Account("approver", "provider"), e.Account("outsider", "provider")
		approver.Create("/api_products", pt.J{"id": "maps", "name": "Maps", "status": "published"})
		dev := e.Subscriber("dev", "maps")
		dev.Subscribe(dev.App, e.Product("tiles"))
		find := func(email string) pt.Page {
			page := e.SignIn(email).Get("/provider/leaked-key").Submit("/leaked-key", "key", dev.APIKey)
			pt.Lacks(t, page.Body, dev.APIKey)
			return page
		}
		pt.Lacks(t, find(outsider.Email).Answers(404, "no credential").Body, "dev-app")

		page := find(approver.Email).Says("dev-app", "Maps")
		pt.Lacks(t, page.Words("main"), "tiles", "Delete")
		approver.Do("DELETE", dev.Credential, nil).Is(404)
		page.Submit("/suspend").Says("is suspended")
		e.Gate("maps", dev.APIKey).Is(403)
		e.Gate("tiles", dev.APIKey).Is(200)

		find(pt.AdminEmail).Says("Maps", "tiles").Submit("/delete").Says("is deleted")
		e.Gate("tiles", dev.APIKey).Is(401)
		pt.Equal(t, "audited", e.Count("audit_entries WHERE action = 'credential.find'"), 2)
	})
}

func TestAnAccountsTokenIsNotCalledHarmless(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	pt.Has(t, e.Admin.Do("POST", "/credentials/find", pt.J{"key": e.Developer("dev").Token}).Is(400).Body, "account's API token")
}
