package catalog_test

import (
	"strings"
	"testing"

	"github.com/PuerkitoBio/goquery"

	pt "portico/internal/portaltest"
)

func TestMain(m *testing.M) { pt.Main(m) }

func TestProductDefaultsAndChanges(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		created := e.Admin.Create("/api_products", pt.J{"name": "  Café Maps! "})
		var got []string
		for _, field := range []string{"name", "slug", "version", "type", "status", "visibility", "approval_mode", "can_view_unsubscribed", "credential_policy", "auth.key-auth.header", "portal_id"} {
			got = append(got, created.S(field))
		}
		pt.Equal(t, "defaults", strings.Join(got, "|"), "Café Maps!|cafe-maps|1.0|gateway|draft|public|manual|true|self_service|apikey|default")
		path := "/portals/default/api_products/" + created.ID()
		e.Admin.Do("POST", "/api_products", pt.J{"name": "Cafe maps"}).Is(409, "cafe-maps")
		e.Admin.Do("POST", "/api_products", pt.J{"name": "x", "id": created.ID()}).Is(409, "id")

		entries := e.Count("audit_entries")
		pt.Equal(t, "sent back as it came", e.Admin.Do("PUT", path, created).Is(200).J, created)
		pt.Equal(t, "audit entries", e.Count("audit_entries"), entries)
		created["subscription_auto_approval"] = true
		pt.Equal(t, "one of the two fields changed", e.Admin.Do("PUT", path, created).Is(200).S("approval_mode"), "auto")
		changed := e.Admin.Do("PUT", path, pt.J{"tags": []string{"b", " a", "b"}, "approval_mode": "manual"}).Is(200)
		pt.Equal(t, "only what was sent", []string{changed.S("name"), changed.S("tags"), changed.S("subscription_auto_approval")}, []string{"Café Maps!", "[b a]", "false"})
		e.Admin.Do("GET", "/audit?subject_id="+created.ID(), nil).Is(200, `{"field":"approval_mode","from":"auto","to":"manual"}`)

		for cause, body := range map[string]pt.J{
			"name is required": {"name": " "}, "100 characters": {"name": strings.Repeat("é", 101)}, "65536": {"desc": strings.Repeat("x", 65537)},
			"draft, published, retired": {"status": "live"}, "slug": {"slug": "a b"}, "server_urls": {"server_urls": []string{"javascript:alert(1)"}},
			"key-auth, oauth": {"auth": pt.J{"mtls": pt.J{}}}, "header": {"auth": pt.J{"key-auth": pt.J{"header": "a;b"}}}, "twice": {"plans": []pt.J{{"id": "a"}, {"id": "a"}}},
			"quota_period": {"plans": []pt.J{{"id": "a", "quota": 1, "quota_period": "week"}}}, "term_days": {"term_days": -1}, "does not exist": {"granted_team_ids": []string{"x"}},
			"gateway_id": {"gateway_id": "x"}, "id cannot be changed": {"id": "other"}, "notifications": {"notifications": []pt.J{{"contact_point_id": "x"}}},
		} {
			e.Admin.Do("PATCH", path, body).Is(400, cause)
		}
		pt.Equal(t, "after all that", e.Admin.Get(path), changed.J)
		e.Admin.Delete(path)
		e.Admin.Do("GET", path, nil).Is(404)
	})
}

func TestAProviderCannotSendSecretsElsewhere(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		provider, dev := e.Account("provider", "provider"), e.Developer("dev")
		point, attach := e.ContactPoint(pt.NewReceiver(t), nil)
		gateway := e.Admin.Create("/gateways", pt.J{"name": "Edge", "type": "pipeline", "url": point.S("url")})
		path := "/api_products/" + provider.Create("/api_products", pt.J{"name": "Mine", "status": "published", "provider_application_id": provider.Application("Backend")}).ID()
		for _, body := range []pt.J{attach, {"send_credentials": true}, {"gateway_id": gateway.ID()}, {"gateway_target": "x"}, {"approval_contact_point_id": point.ID()}} {
			provider.Do("PATCH", path, body).Is(403, "Only an admin")
			e.Admin.Patch(path, body)
		}
		provider.Do("PUT", path, provider.Get(path)).Is(200)
		provider.Do("PATCH", path, pt.J{"provider_application_id": dev.Application("Theirs")}).Is(400)
		provider.Do("PATCH", "/api_products/"+e.Product("foreign"), pt.J{"name": "x"}).Is(403)
		pt.Lacks(t, dev.Do("GET", path, nil).Is(200).Body, gateway.ID(), point.ID())
		e.SignIn(provider.Email).Get("/applications/"+provider.Get(path).S("provider_application_id")).Says("Provides", "Mine 1.0")
	})
}

func TestWhoSeesWhichProductsAndOperations(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		insider, outsider := e.Developer("insider"), e.Developer("outsider")
		shapes := pt.Read(t, "../reference/openapi/testdata/shapes.yaml")
		for id, fields := range map[string]pt.J{
			"open": {}, "members": {"visibility": "logged_in"}, "draft": {"status": "draft"}, "closed": {"can_view_unsubscribed": false},
			"granted": {"visibility": "teams", "granted_team_ids": insider.Get("/teams").Pluck("id")},
		} {
			e.Admin.Do("PUT", "/api_products/"+e.Product(id, fields, pt.J{"tags": []string{id + "-tag"}})+"/openapi", shapes).Is(200)
		}
		insider.Subscribe(insider.Application("app"), "closed")
		for _, c := range []struct {
			who                *pt.Visitor
			products, readable string
		}{
			{e.Visitor(), "closed open", "open"},
			{e.SignIn(outsider.Email), "closed members open", "members open"},
			{e.SignIn(insider.Email), "closed granted members open", "closed granted members open"},
		} {
			catalogue := c.who.Get("/").Says()
			pt.Equal(t, "cards", catalogue.Words(".product-card h2"), c.products)
			pt.Equal(t, "tags", strings.ReplaceAll(catalogue.Words("[name=tag] option"), "-tag", ""), "All tags "+c.products)
			found := c.who.Get("/?search=DRAW+post+/shapes").Says().Find("a.path").Map(func(_ int, a *goquery.Selection) string { return strings.Split(a.AttrOr("href", ""), "/")[2] })
			pt.Equal(t, "operations found", strings.Join(found, " "), c.readable)
			for _, id := range []string{"open", "members", "draft", "closed", "granted"} {
				for _, path := range []string{"/openapi", "/operations/createShape", "/schema?ref=%23/components/schemas/Box"} {
					pt.Equal(t, id+path, c.who.Get("/products/"+id+path).Status == 200, strings.Contains(c.readable, id))
				}
			}
		}
		pt.Equal(t, "the document in the API", []string{outsider.Get("/api_products/closed").S("raw_openapis"), insider.Get("/api_products/closed").S("raw_openapis")}, []string{"[]", "[" + shapes + "]"})
		pt.Lacks(t, e.Visitor().Get("/products/closed").Says("for subscribers").Body, "/shapes")
	})
}

func TestPortals(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		partners := "/portals/" + e.Admin.Create("/portals", pt.J{"name": "Partners", "host": "Partners.example.com", "color": "#FFCC00"}).ID()
		e.Admin.Do("POST", "/portals", pt.J{"name": "Other", "host": "partners.example.com"}).Is(409, "host")
		e.Admin.Do("PATCH", partners, pt.J{"color": "red;}"}).Is(400, "color")
		e.Admin.Do("PUT", partners+"/logo", "<html>").Is(400, "PNG")
		e.Admin.Do("PUT", partners+"/logo", `<svg xmlns="http://www.w3.org/2000/svg"/>`).Is(200)
		e.Admin.Create(partners+"/api_products", pt.J{"id": "theirs", "name": "Theirs", "slug": e.Product("ours"), "status": "published"})
		pt.Equal(t, "by query", e.Admin.Get("/api_products?portal_id="+pt.IDOf(partners)).Pluck("id"), []string{"theirs"})
		e.Admin.Do("GET", partners+"/api_products/ours", nil).Is(404)
		e.Admin.Do("DELETE", "/api_products/theirs?portal_id=default", nil).Is(404)
		e.Admin.Do("DELETE", partners, nil).Is(409, "products")
		e.Admin.Do("DELETE", "/portals/default", nil).Is(409)

		there := func(path string) pt.Page { return e.Visitor().Get(path, "Host", "partners.example.com:8443") }
		hub := there("/").Says("Partners")
		pt.Equal(t, "cards", hub.Words(".product-card h2")+" "+e.Visitor().Get("/").Words(".product-card h2"), "Theirs ours")
		there(hub.Find(`link[href*="brand"]`).AttrOr("href", "")).Is(200, "#ffcc00")
		pt.Has(t, there(hub.Find(".brand img").AttrOr("src", "")).Header.Get("Content-Security-Policy"), "sandbox")
		there("/products/theirs").Says()
		there("/products/ours").Answers(404)
		e.Visitor().Get("/products/theirs").Answers(404)
	})
}
