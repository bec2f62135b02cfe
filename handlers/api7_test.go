package handlers_test

import (
	"encoding/base64"
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	pt "portico/internal/portaltest"
)

// These are the calls of API7's portal SDK, which has an admin's token and acts as a developer.
func sdkDeveloper(e *pt.Env, id string) *pt.Client {
	e.Admin.Create("/developers", pt.J{"developer_id": id})
	return e.Admin.With("X-Portal-Developer-ID", id)
}

func listed(c *pt.Client, field, path string, want ...string) {
	c.Site.T.Helper()
	pt.Equal(c.Site.T, path, c.Get(path).Pluck(field), want)
}

func TestADeveloperMadeFromAnIDHasNoAddressAndNoSignIn(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		box := pt.NewMailbox(t, pt.MailServer{})
		e := pt.New(t, db, box.Use)
		first, second := sdkDeveloper(e, "org-1"), sdkDeveloper(e, "org-2")
		e.Admin.Do("POST", "/developers", pt.J{"developer_id": "org-1"}).Is(409)
		e.Admin.Do("POST", "/developers", pt.J{}).Is(400, "email")
		e.Admin.Do("POST", "/developers", pt.J{"developer_id": "org-3", "password": pt.Password}).Is(400, "email")
		e.Admin.Do("PATCH", "/developers/org-1", pt.J{"password": pt.Password}).Is(400, "email")
		e.Admin.Do("PATCH", "/developers/"+e.Developer("dev").ID, pt.J{"email": ""}).Is(400, "email")

		e.Admin.Patch("/developers/org-2", pt.J{"role": "provider"})
		e.Advance(time.Hour)
		team := second.Get("/teams").List()[0].ID()
		e.Advance(time.Hour)
		sub := first.Subscribe(first.Application("app"), e.Product("maps", pt.J{"team_id": team}))
		pt.Equal(t, "named after its id", first.Get(sub).S("developer_name")+"|"+first.Get("/me").S("email"), "org-1|")
		e.Settle()
		listed(e.Admin, "target", "/deliveries", pt.AdminEmail, pt.AdminEmail)
		listed(e.Admin, "id", "/developers?search=org&order_by=last_active_at", "org-1", "org-2")
		for _, typed := range []string{"", " org-1", "org-1"} {
			e.Visitor().Post("/login", url.Values{"email": {typed}, "password": {""}}).Answers(401)
		}

		later := e.Admin.Patch("/developers/org-1", pt.J{"email": "org@example.com", "password": pt.Password})
		pt.Equal(t, "updated_at", later.Time("updated_at").Sub(later.Time("created_at")), 2*time.Hour)
		e.SignIn("org@example.com")
		e.Admin.Delete("/developers/org-1")
	})
}

func TestEveryFilterAndOrderOfTheSDK(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		zed, amy := sdkDeveloper(e, "zed"), sdkDeveloper(e, "amy")
		tick := func() { e.Advance(time.Minute) }
		for _, id := range []string{"maps", "tolls", "unused"} {
			e.Product(id, pt.J{"labels": pt.J{"area": id}, "auth": pt.J{"key-auth": pt.J{}, "basic-auth": pt.J{}}})
			tick()
		}
		var apps []string
		for _, name := range []string{"a", "b", "c"} {
			apps = append(apps, zed.Create("/applications", pt.J{"name": name, "labels": pt.J{"env": name, `t"e.a[m]`: "x&y é"}}).ID())
			zed.Subscribe(apps[len(apps)-1], "maps")
			tick()
		}
		zed.Request(apps[0], "tolls").Is(201)
		tick()
		amy.Delete(amy.Subscribe(amy.Application("gone"), "tolls"))
		foreign := amy.Application("foreign")
		amy.Subscribe(foreign, "maps")

		listed(zed, "subscription_status", "/api_products?application_id="+apps[0], "unsubscribed", "wait_for_approval", "subscribed")
		listed(zed, "subscription_status", "/api_products?application_id="+apps[1], "unsubscribed", "unsubscribed", "subscribed")
		listed(zed, "id", "/api_products?subscription_status=unsubscribed&application_id="+apps[1], "unused", "tolls")
		listed(zed, "id", "/api_products?subscription_status=wait_for_approval&application_id="+apps[1])
		zed.Do("GET", "/api_products?application_id="+foreign, nil).Is(404)
		e.Admin.Patch("/api_products/maps", pt.J{"desc": "Later."})
		listed(zed, "id", "/api_products?order_by=updated_at&direction=asc&page=2&page_size=2", "maps")

		listed(zed, "subscription_status", "/applications?api_product_id=tolls", "wait_for_approval")
		listed(amy, "name", "/applications?api_product_id=tolls")
		listed(zed, "name", "/applications?labels[env]=b", "b")
		listed(zed, "name", "/applications?labels="+url.QueryEscape("labels%5Benv%5D=c"), "c")
		listed(zed, "name", "/applications?labels[env]=a&"+url.Values{`labels[t"e.a[m]]`: {"x&y é"}}.Encode(), "a")
		zed.Do("GET", "/applications?labels=env", nil).Is(400, "labels[key]=value")

		listed(e.Admin, "developer_name", "/subscriptions?api_product_id=maps&order_by=developer_name&direction=asc", "amy", "zed", "zed", "zed")
		listed(amy, "application_name", "/subscriptions?status=unsubscribed", "gone")
		listed(zed, "api_product_id", "/subscriptions?status=subscribed&status=wait_for_approval&application_id="+apps[0], "tolls", "maps")

		credentials := func(i int) string { return "/applications/" + apps[i] + "/credentials" }
		key := zed.Create(credentials(0), pt.J{"type": "key-auth", "name": "k0", "key-auth": nil, "labels": pt.J{"env": "live"}})
		tick()
		zed.Create(credentials(1), pt.J{"type": "basic-auth", "name": "b1", "basic-auth": pt.J{"username": "shop", "password": "first"}})
		zed.Create(credentials(2), pt.J{"type": "key-auth", "name": "k2", "labels": pt.J{"env": "test"}})
		tick()
		zed.Do("PUT", credentials(0)+"/"+key.ID(), pt.J{"type": "key-auth", "name": "k0", "desc": "Touched."}).Is(200)
		listed(zed, "name", "/credentials?application_id="+apps[0]+"&application_id="+apps[1], "b1", "k0")
		zed.Do("GET", "/credentials?application_id="+foreign+"&application_id="+apps[1], nil).Is(404)
		listed(zed, "name", "/credentials?auth_method=key-auth&order_by=updated_at", "k0", "k2")
		listed(zed, "name", "/credentials?plugin_name=basic-auth", "b1")
		listed(zed, "name", "/credentials?labels[env]=test", "k2")
		listed(zed, "name", credentials(0)+"?auth_method=oauth")

		for kind, want := range map[string]string{"developer_credential": "[live test]", "developer_application": "[a b c]", "api_product": ""} {
			pt.Equal(t, kind, zed.Get("/labels/"+kind).S("env"), want)
		}
		pt.Equal(t, "nothing of others", len(amy.Get("/labels/developer_application")), 0)
		pt.Equal(t, "products", amy.Get("/labels/api_product").S("area"), "[maps tolls unused]")
		pt.Equal(t, "settings", zed.Get("/system_settings/public_access").S("portal_public_access")+zed.Get("/system_settings/smtp_server_status").S("enable"), "truefalse")

		for range 25 {
			e.Gate("maps", key.S("key-auth.key")).Is(200)
			e.Advance(time.Hour)
		}
		e.Settle()
		calls := fmt.Sprint("/applications/api_calls?start_at=0&end_at=", e.Now().Unix())
		pt.Equal(t, "all hours, and one page", []int{len(zed.Get(calls).List()), len(zed.Get(calls + "&page=1").List())}, []int{25, 20})
	})
}

func TestWhatTheSDKSendsIsKept(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := sdkDeveloper(e, "dev")
		app := dev.Application("app")
		approval := "/approvals/" + dev.Request(app, e.Product("maps", pt.J{"auth": pt.J{"basic-auth": pt.J{}, "key-auth": pt.J{}}})).S("approval_id")
		e.Admin.Do("POST", approval+"/accept", pt.J{"metadata": strings.Repeat("x", 9000)}).Is(400, "metadata", "8 KiB")
		const metadata = `{"operator_name":"Sample Admin"}`
		pt.Equal(t, "answered", e.Admin.Post(approval+"/accept", pt.J{"metadata": metadata}).S("metadata"), metadata)
		e.Admin.Do("POST", approval+"/reject", pt.J{"metadata": "late"}).Is(409)
		pt.Equal(t, "stored", e.Admin.Get(approval).S("metadata"), metadata)

		path := "/applications/" + app + "/credentials"
		client := dev.Create(path, pt.J{"type": "oauth", "desc": "Web", "labels": pt.J{"env": "live"}, "oauth": pt.J{"redirect_uris": []string{"https://example.com/a"}}})
		e.Advance(time.Minute)
		dev.Do("PUT", path+"/"+client.ID(), pt.J{"oauth": pt.J{"redirect_uris": []string{"/relative"}}}).Is(400, "redirect_uris")
		dev.Do("PUT", path+"/"+client.ID(), pt.J{"type": "oauth", "oauth": pt.J{"redirect_uris": []string{"shop://done"}}}).Is(200)
		client = dev.Get(path + "/" + client.ID())
		pt.Equal(t, "kept", []string{client.S("desc"), client.S("labels.env"), client.S("oauth.redirect_uris")}, []string{"Web", "live", "[shop://done]"})
		pt.Equal(t, "updated_at", client.Time("updated_at").Sub(client.Time("created_at")), time.Minute)

		login := func(name, password string) pt.J {
			return pt.J{"type": "basic-auth", "basic-auth": pt.J{"username": name, "password": password}}
		}
		check := func(name, password string) int {
			return e.Check("maps", "Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(name+":"+password))).Status
		}
		dev.Create(path, login("taken", "one"))
		regenerate := path + "/" + dev.Create(path, login("old", "one")).ID() + "/regenerate"
		pt.Equal(t, "before", check("old", "one"), 200)
		dev.Do("PUT", regenerate, login("taken", "one")).Is(409, "taken")
		dev.Do("PUT", regenerate, pt.J{"grace_seconds": 60, "basic-auth": pt.J{"username": "new"}}).Is(400, "grace_seconds")
		dev.Do("PUT", regenerate, login("new", "two")).Is(200)
		pt.Equal(t, "after", []int{check("old", "one"), check("old", "two"), check("new", "two")}, []int{401, 401, 200})
	})
}

func TestOnlyAnAdminsTokenBringsItsOwnKey(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps"))
		path := "/applications/" + dev.App + "/credentials"
		with := func(key string) pt.J { return pt.J{"key-auth": pt.J{"key": key}} }
		e.Gate("maps", "00123456").Is(401)
		pt.Equal(t, "little is shown", e.Admin.Create(path, with("00123456")).S("prefix"), "00")
		e.Admin.With("X-Portal-Developer-ID", dev.ID).Create(path, with("acted/as+dev="))
		pt.Has(t, dev.Create(path, with("chosen")).S("key-auth.key"), "ptk_")
		pt.Equal(t, "checks", []int{e.Gate("maps", "00123456").Status, e.Gate("maps", "acted/as+dev=").Status, e.Gate("maps", "chosen").Status}, []int{200, 200, 401})
		e.Admin.Do("POST", path, with("00123456")).Is(409, "in use")
		for key, cause := range map[string]string{"two words": "spaces", "clé": "ASCII", "$ENV://KEY": "reference", strings.Repeat("k", 513): "512"} {
			e.Admin.Do("POST", path, with(key)).Is(400, cause)
		}
		pt.Has(t, e.Admin.Do("PUT", dev.Credential+"/regenerate", pt.J{"basic-auth": pt.J{"password": "chosen"}}).Is(200).S("key-auth.key"), "ptk_")
	})
}
