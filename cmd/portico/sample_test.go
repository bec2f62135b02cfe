package main_test

import (
	"encoding/base64"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

// sample is what an installation with a bit of everything answered, and must answer again wherever its data goes.
type sample struct {
	Token, Cookie string
	// Answers are by path under /api.
	Answers map[string]pt.J
	Checks  []check
}

type check struct {
	Product, Header, Value string
	Status                 int
}

// populate leaves one webhook to the receiver unfinished.
func populate(p *pt.Process, receiver *pt.Receiver) sample {
	t := p.T
	document, err := os.ReadFile("../../docs/examples/maps.yaml")
	pt.Must(t, err)
	pipeline := pt.NewReceiver(t)
	gateway := p.Admin.Create("/gateways", pt.J{"name": "Edge", "type": "pipeline", "url": pipeline.URL, "token": "a sample token"})
	p.Admin.Create("/portals", pt.J{"id": "partners", "name": "Partners", "host": "partners.example.com"})
	p.Admin.Patch("/mail_templates/subscription_expired", pt.J{"subject": "Over: ${catalogItemName}", "body": "<p>It is over.</p>"})
	dev := p.Developer("dev")
	team := dev.Create("/teams", pt.J{"name": "Café <Crew>"}).ID()
	dev.Create("/teams/"+team+"/members", pt.J{"email": "invited@example.com"})
	p.Product("maps", pt.J{"tags": []string{"geo", "tiles"}, "labels": pt.J{"tier": "1"}, "term_days": 30000, "desc": "Line one\nand \"two\" 🌍",
		"auth": pt.J{"key-auth": pt.J{}, "basic-auth": pt.J{}, "oauth": pt.J{}, "jwt": pt.J{}}, "plans": []pt.J{{"id": "free", "quota": 1000}, {"id": "pro"}}})
	p.Admin.Do("PUT", "/api_products/maps/openapi", document).Is(200)
	p.Product("routes", pt.J{"gateway_id": gateway.ID(), "visibility": "teams", "granted_team_ids": []string{team}})
	p.Product("places")
	// Retired, because a fetch would change what it answers.
	p.Admin.Patch("/api_products/"+p.Product("fetched", pt.J{"openapi_url": pipeline.URL}), pt.J{"status": "retired"})
	p.Admin.Patch("/portals/partners", pt.J{"welcome": "Hello", "footer_links": []pt.J{{"label": "Terms", "url": "/guides/terms"}}})
	for _, owner := range []string{"/portals/partners", "/api_products/maps"} {
		p.Admin.Create(owner+"/guides", pt.J{"title": "Terms", "body": "![Flow](flow.gif)"})
		p.Admin.Do("PUT", owner+"/images/flow.gif", "GIF89a\x00\xff").Is(200)
	}

	app := dev.Create("/applications", pt.J{"name": "Shop", "team_id": team}).ID()
	sub, pushed := dev.Subscribe(app, "maps", pt.J{"use_case": "Show a map"}), dev.Subscribe(app, "routes")
	dev.Patch(sub, pt.J{"plan_id": "pro"})
	p.Admin.Post(dev.Subscribe(app, "places")+"/suspend", pt.J{"reason": "Unpaid"})
	credentials := "/applications/" + app + "/credentials"
	old, path := dev.Key(app)
	key := dev.Do("PUT", path+"/regenerate", pt.J{"type": "key-auth"}).Is(200).S("key-auth.key")
	dev.Create(credentials, pt.J{"type": "basic-auth", "name": "Basic", "basic-auth": pt.J{"username": "shop", "password": pt.Password}})
	dev.Create(credentials, pt.J{"type": "oauth", "name": "Client"})
	s := sample{Token: dev.Token, Cookie: p.SignIn(dev.Email).Cookies(), Answers: map[string]pt.J{}, Checks: []check{
		{"maps", "apikey", key, 200}, {"maps", "apikey", old, 401}, {"places", "apikey", key, 403}, {"routes", "apikey", key, 200},
		{"maps", "Authorization", "Basic " + base64.StdEncoding.EncodeToString([]byte("shop:"+pt.Password)), 200},
		{"maps", "Authorization", "Bearer " + dev.Create(sub+"/jwts", pt.J{"name": "nightly"}).S("token"), 200},
	}}
	p.Admin.Create("/developers", pt.J{"developer_id": "without-address"})
	server := p.Admin.Create("/dcr_providers", pt.J{"name": "Company", "issuer": "http://127.0.0.1:1", "audience": "api", "headers": pt.J{"Authorization": "sealed"}})
	p.Admin.Create(credentials, pt.J{"type": "oauth", "name": "Linked", "desc": "Theirs", "labels": pt.J{"tier": "1"}, "oauth": pt.J{"dcr_provider_id": server.ID(), "client_id": "linked"}})
	imported := "/imports/" + p.Admin.Post("/imports", "email,application,product,key\nold@example.com,Old,maps,0042-old-key").ID()
	need.Eventually(t, "the import is done", func() bool { return p.Admin.Get(imported).S("status") == "done" })
	s.Checks = append(s.Checks, check{"maps", "apikey", "0042-old-key", 200})
	p.Gate("maps", key).Is(200)
	dev.Create(sub+"/trial_keys", nil)
	p.Account("guarded", "provider").Enrol(time.Now)
	dev.Request(dev.Application("Held"), "places").Is(201)
	calls := "/applications/api_calls?start_at=0&end_at=9999999999"
	need.Eventually(t, "all is settled", func() bool {
		return dev.Get(pushed).S("state") == "active" && len(dev.Get(calls).List()) > 0
	})

	receiver.Hang()
	_, attach := p.ContactPoint(receiver, pt.J{"headers": pt.J{"X-Sample": "sealed"}})
	p.Admin.Patch("/api_products/places", attach)
	dev.Request(dev.Application("Waiting"), "places").Is(201)
	receiver.Take(1)
	for _, path := range []string{
		"/developers", "/teams", "/teams/" + team + "/members", "/portals", "/api_products", "/api_products/maps", "/applications", credentials, "/subscriptions",
		sub + "/jwts", "/approvals", "/contact_points", "/mail_templates/subscription_expired", "/deliveries?status=skipped", "/audit?page_size=500", calls,
		"/dcr_providers", imported, "/api_products/maps/guides/terms", "/api_products/maps/images", "/api_products/maps/operations", "/portals/partners/guides",
	} {
		s.Answers[path] = p.Admin.Get(path)
	}
	return s
}

func (s sample) verify(p *pt.Process) {
	t := p.T
	for path, answer := range s.Answers {
		holds(t, path, map[string]any(p.Admin.Get(path)), map[string]any(answer))
	}
	for _, c := range s.Checks {
		p.Check(c.Product, c.Header, c.Value).Is(c.Status)
	}
	p.SignIn("dev@example.com").Get("/products/maps").Says("Shop", "List the tiles")
	dev := p.As(&pt.Client{Token: s.Token})
	pt.Equal(t, "a new change", dev.Request(dev.Application("Afterwards"), "maps").Is(201).S("status"), "wait_for_approval")
}

// holds lets an answer gain fields, and nothing else.
func holds(t testing.TB, path string, got, want any) {
	switch want := want.(type) {
	case map[string]any:
		object, _ := got.(map[string]any)
		for name, value := range want {
			if _, there := object[name]; !there {
				t.Fatalf("%s has lost %s", path, name)
			}
			holds(t, path+"."+name, object[name], value)
		}
	case []any:
		list, _ := got.([]any)
		pt.Equal(t, "length of "+path, len(list), len(want))
		for i := range want {
			holds(t, fmt.Sprint(path, ".", i), list[i], want[i])
		}
	default:
		if strings.HasSuffix(path, ".last_active_at") && want != nil {
			// The admin who reads the answers is active by doing so.
			pt.Equal(t, path+" has not gone back", timeOf(t, got).Before(timeOf(t, want)), false)
			return
		}
		pt.Equal(t, path, got, want)
	}
}

func timeOf(t testing.TB, value any) time.Time {
	at, err := time.Parse(time.RFC3339, fmt.Sprint(value))
	pt.Must(t, err)
	return at
}
