package handlers_test

import (
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
	"portico/internal/reference/openapi"
)

func TestTheDescriptionHasExactlyTheRoutersRoutes(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	reference, err := openapi.Parse([]byte(pt.Fetch(t, "GET", e.URL+"/api/openapi.json", nil).Is(200).Body))
	pt.Must(t, err)
	pt.Equal(t, "warnings", reference.Warnings, nil)
	var described, routed []string
	for _, operation := range reference.Operations {
		if !operation.Webhook {
			described = append(described, operation.Method+" "+strings.NewReplacer("{", ":", "}", "").Replace(operation.Path))
		}
	}
	// The catalogue of APIs is one of the Hub's pages.
	undescribed := []string{"/api/openapi.json", "/.well-known/api-catalog"}
	for _, route := range e.Router.Routes() {
		if regexp.MustCompile(` /(api|decisions|callbacks|oauth|\.well-known)/|^GET /gate/:product$`).MatchString(route.Method+" "+route.Path) && !slices.Contains(undescribed, route.Path) {
			routed = append(routed, route.Method+" "+route.Path)
		}
	}
	pt.Equal(t, "routes", slices.Sorted(slices.Values(described)), slices.Sorted(slices.Values(routed)))
}

func TestBadInputGetsTheContractsErrorAndChangesNothing(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps"))
		before := e.Count("audit_entries")
		for _, path := range []string{"/api_products", "/applications", "/developers", "/teams", "/portals", "/contact_points", "/gateways", "/applications/" + dev.App + "/credentials", dev.Sub + "/jwts"} {
			for body, cause := range map[string]string{
				`{"name": `: "not valid JSON", `{} {}`: "not valid JSON", `[]`: "must be an object", `{"name": 5}`: "name must be a string",
				`{"name": "a\u0000b"}`: "name holds a NUL", "{\"name\": \"\xff\"}": "invalid UTF-8", strings.Repeat("[", 100000): "depth",
			} {
				reply := e.Admin.Do("POST", path, body).Is(400, cause)
				pt.Equal(t, "the error", reply.J, pt.J{"status": reply.J["status"], "message": reply.S("message"), "error_msg": reply.S("message")})
				pt.Equal(t, "its status", reply.S("status"), "400")
			}
			e.Admin.Do("POST", path, `{"name": "`+strings.Repeat("x", 1<<20)+`"}`).Is(413, "1 MiB")
		}
		dev.Do("POST", "/api_products/maps/subscriptions", `{"application_id": "\u0000", "application_id": null}`).Is(400, "NUL")
		dev.Do("POST", "/subscriptions", `{"applications": ["\u0000"], "api_products": ["maps"]}`).Is(400, "applications")
		dev.Do("POST", "/subscriptions", `{"use_case": []}`).Is(400, `"use_case must be a string`)
		e.Admin.Do("PATCH", dev.Sub, `{"expires_at": "tomorrow"}`).Is(400, "RFC 3339")
		for query, cause := range map[string]string{
			"page=0": "page", "page=x": "whole number", "page=99999999999": "page", "page_size=501": "500", "order_by=id%3Bdrop": "order_by", "direction=up": "asc",
			"status=nope": "wait_for_approval", "search=%00": "NUL", "application_id=%ff": "UTF-8",
		} {
			dev.Do("GET", "/subscriptions?"+query, nil).Is(400, cause)
		}
		dev.Do("GET", "/subscriptions/%00", nil).Is(400)
		dev.Do("GET", "/nothing", nil).Is(404)
		dev.Do("DELETE", dev.Sub+"/typo", nil).Is(404)
		dev.Do("DELETE", "/audit", nil).Is(405)

		browser := e.SignIn(dev.Email)
		browser.Post("/applications", url.Values{"name": {"a\x00"}}).Answers(400, "NUL")
		browser.Post("/applications", url.Values{"name": {strings.Repeat("x", 1<<20)}}).Answers(413, "1 MiB")
		browser.Post("/applications", url.Values{"name": {"x"}}, "Sec-Fetch-Site", "cross-site").Answers(403, "another site")
		browser.Post("/applications", url.Values{"name": {"x"}}, "Origin", "https://example.com").Answers(403, "another site")
		pt.Equal(t, "audit entries", e.Count("audit_entries"), before)
	})
}

// Lists: a developer has 130 applications.
func TestNullLeavesASwitchAloneAndSortsLast(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps", pt.Auto, pt.J{"version": "7", "auth": pt.J{"key-auth": pt.J{}, "oauth": pt.J{}}}))
		before := e.Admin.Get("/api_products/maps")
		pt.Equal(t, "product", e.Admin.Patch("/api_products/maps", `{"auth": null, "version": null, "subscription_auto_approval": null, "can_view_unsubscribed": null}`), before)
		pt.Equal(t, "active", dev.Patch("/applications/"+dev.App, `{"active": null}`).S("active"), "true")
		dev.Subscribe(dev.App, e.Product("term", pt.J{"term_days": 1}))
		for _, direction := range []string{"asc", "desc"} {
			pt.Equal(t, direction, dev.Get("/subscriptions?order_by=expires_at&direction="+direction).Pluck("api_product_id"), []string{"term", "maps"})
		}
	})
}

func TestListsPageSearchAndOrder(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Developer("dev")
		pt.Equal(t, "an empty list", dev.Do("GET", "/applications", nil).Body, `{"list":[],"total":0}`+"\n")
		var ids, paged []string
		for _, name := range []string{"100% Äpfel", "snake_case", `back\slash`, "what? @name"} {
			ids = append(ids, dev.Application(name))
		}
		for len(ids) < 130 {
			ids = append(ids, dev.Application(fmt.Sprint("zz ", 1000+len(ids))))
		}
		for page := 1; page <= 8; page++ {
			list := dev.Get(fmt.Sprint("/applications?page=", page))
			pt.Equal(t, "total", list.S("total"), "130")
			paged = append(paged, list.Pluck("id")...)
		}
		slices.Reverse(paged)
		pt.Equal(t, "all pages, newest first", paged, ids)
		for i, search := range []string{"% äPF", "_", `\`, "? @name"} {
			pt.Equal(t, "search "+search, dev.Get("/applications?search="+url.QueryEscape(search)).Pluck("id"), ids[i:i+1])
		}
		pt.Equal(t, "by name", dev.Get("/applications?order_by=name&direction=asc&page_size=2").Pluck("id"), []string{ids[0], ids[2]})

		form := e.SignIn(dev.Email).Get("/subscribe?product=" + e.Product("maps"))
		last := form.Find("[name=applications]").Last().AttrOr("value", "")
		pt.Equal(t, "the picker", []any{form.Find("[name=applications]").Length(), last}, []any{130, ids[129]})
		form.Submit("/subscribe", "applications", last).Says("zz 1129", "under review")
	})
}

func TestHeadersRequestIDsHealthAndMetrics(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		for _, path := range []string{"/", "/nowhere", "/api/me"} {
			header := pt.Fetch(t, "HEAD", e.URL+path, nil, "X-Request-Id", "mine-1").Header
			pt.Has(t, header.Get("Content-Security-Policy"), "default-src 'none'", "frame-ancestors 'none'")
			pt.Equal(t, path, []string{header.Get("X-Content-Type-Options"), header.Get("Cache-Control"), header.Get("X-Request-Id")}, []string{"nosniff", "no-store", "mine-1"})
		}
		pt.Has(t, e.Log.String(), "request_id=mine-1 method=GET route=/api/me status=401")
		pt.Fetch(t, "GET", e.URL+"/healthz", nil).Is(200)
		pt.Fetch(t, "GET", e.URL+"/readyz", nil).Is(200)

		failing, pipeline := pt.NewReceiver(t), pt.NewReceiver(t)
		failing.Status(500)
		pipeline.Status(500)
		_, attach := e.ContactPoint(failing, nil)
		dev := e.Subscriber("dev", e.Product("maps", pt.Auto, attach, pt.J{"gateway_id": e.Admin.Create("/gateways", pt.J{"name": "Edge", "type": "pipeline", "url": pipeline.URL}).ID()}))
		e.Gate("maps", dev.APIKey).Is(200)
		e.Gate("maps", "wrong").Is(401)
		e.Settle()
		pt.Must(t, e.App.Store.Jobs.Stop(t.Context()))
		e.Admin.Post("/deliveries/"+e.Admin.Get("/deliveries?status=failed").List()[0].ID()+"/replay", nil)
		metrics := pt.Fetch(t, "GET", e.URL+"/metrics", nil, "Authorization", "Bearer "+pt.AdminToken).Is(200,
			`portico_checks_total{outcome="allowed"} 1`, `portico_checks_total{outcome="unauthorized"} 1`, `portico_http_requests_total{route="/api/me",status="401"} 1`,
			`portico_delivery_attempts_total{channel="webhook",result="failed"} 6`, `portico_queue_depth{queue="webhooks"} 1`, `portico_sync_subscriptions{sync="failed"} 1`,
			`portico_sync_pushes_total{result="failed"}`, `portico_deliveries{status="pending"} 1`)
		pt.Find(t, metrics.Body, `portico_queue_age_seconds\{queue="webhooks"\} \d\S+`)
	})
}

func TestPagesMakeAFixedNumberOfQueries(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	dev := e.Subscriber("dev", e.Product("first", pt.J{"tags": []string{"a"}}))
	developer, admin := e.SignIn(dev.Email), e.SignIn(pt.AdminEmail)
	grow := func(from, to int) {
		for i := from; i < to; i++ {
			product, app := e.Product(fmt.Sprint("p", i), pt.J{"tags": []string{fmt.Sprint(i)}}), dev.Application(fmt.Sprint(i))
			dev.Request(app, "first").Is(201)
			dev.Subscribe(dev.App, product)
			dev.Key(dev.App)
		}
	}
	// The sweep queries too, once a second, so the least of a few tries counts.
	queries := func() (counts []int64) {
		for path, v := range map[string]*pt.Visitor{"/": developer, "/products/first": developer, "/applications/" + dev.App: developer, "/provider/approvals": admin, "/provider/subscriptions": admin} {
			least := int64(1000)
			for range 4 {
				before := e.App.Store.Queries.Load()
				v.Get(path).Says()
				least = min(least, e.App.Store.Queries.Load()-before)
			}
			counts = append(counts, least)
		}
		return slices.Sorted(slices.Values(counts))
	}
	grow(0, 2)
	few := queries()
	grow(2, 25)
	pt.Equal(t, "queries with many rows", queries(), few)
}
