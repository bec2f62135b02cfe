package subscriptions_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
	"portico/models"
)

// Access: a key has 30 days left and its subscription is revoked; then the developer makes a new key.
func TestRevocationEndsAccessAtOnceAndForNewKeys(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps"))
		credentials := "/applications/" + dev.App + "/credentials"
		key := dev.Create(credentials, pt.J{"expires_at": e.Now().Add(30 * day)}).S("key-auth.key")
		e.Gate("maps", key).Is(200)
		e.Admin.Post(dev.Sub+"/revoke", pt.J{"reason": "Abuse"})
		e.Gate("maps", key).Is(403)
		dev.Do("POST", credentials, nil).Is(409)
		dev.Do("PUT", dev.Credential+"/regenerate", nil).Is(409)
		e.Admin.Do("POST", dev.Sub+"/resume", nil).Is(409, "revoked")

		dev.Subscribe(dev.App, e.Product("other", pt.Auto))
		key, _ = dev.Key(dev.App)
		e.Gate("other", key).Is(200)
		e.Gate("maps", key).Is(403)
	})
}

// Access: a new version of a product is published.
func TestANewVersionGivesNobodyAnything(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("v1", pt.J{"slug": "maps"}))
		e.Admin.Post(dev.Sub+"/suspend", nil)
		e.Admin.Post(approval(dev.Request(dev.Application("second"), "v1").J, "reject"), nil)
		e.Product("v2", pt.J{"slug": "maps", "version": "2.0"})
		e.Gate("v1", dev.APIKey).Is(403)
		e.Gate("v2", dev.APIKey).Is(403)
		pt.Equal(t, "subscriptions", dev.Get("/subscriptions").Pluck("status"), []string{"suspended"})
		e.Visitor().Get("/products/v1").Says("Other versions", "v2 2.0")
	})
}

func TestADeveloperCannotUndoASuspensionOrARevocation(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		for _, action := range []string{"suspend", "revoke"} {
			product := e.Product(action, pt.Auto, pt.J{"term_days": 30})
			dev, mate, stranger := e.Developer(action+"-dev"), e.Developer(action+"-mate"), e.Developer(action+"-stranger")
			team := dev.Create("/teams", pt.J{"name": "Team"}).ID()
			dev.Create("/teams/"+team+"/members", pt.J{"email": mate.Email})
			app := dev.Create("/applications", pt.J{"name": "app", "team_id": team}).ID()
			sub := dev.Subscribe(app, product)
			e.Admin.Post(sub+"/"+action, nil)
			dev.Do("POST", sub+"/resume", nil).Is(403)
			dev.Do("POST", sub+"/renew", nil).Is(403)
			dev.Do("PATCH", sub, pt.J{"use_case": "again"}).Is(409)
			pt.Equal(t, "a status in a PATCH means nothing", dev.Patch(sub, pt.J{"status": "subscribed"}).S("status") != "subscribed", true)

			waits := func(what string, who *pt.Client, app string) pt.J {
				t.Helper()
				request := who.Request(app, product).Is(201).J
				pt.Equal(t, action+", then "+what, request.S("status"), "wait_for_approval")
				return request
			}
			waits("another application", dev, dev.Application("personal"))
			dev.Delete(sub)
			e.Admin.Post(approval(waits("cancelling", dev, app), "reject"), nil)
			waits("a rejection", dev, app)
			dev.Delete("/applications/" + app)
			mate.Delete("/teams/" + team + "/members/" + mate.ID)
			last := waits("a member who has left", mate, mate.Application("own"))
			pt.Equal(t, "a stranger", stranger.Request(stranger.Application("app"), product).S("status"), "subscribed")

			e.Admin.Post(approval(last, "accept"), nil)
			pt.Equal(t, "after an approver accepts", mate.Request(mate.Application("next"), product).S("status"), "subscribed")
		}
	})
}

func TestADeveloperCannotResetAQuotaOrLengthenATerm(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps", pt.Auto, plans, pt.J{"term_days": 10}))
		end := dev.Get(dev.Sub).Time("expires_at")
		for range 3 {
			e.Gate("maps", dev.APIKey).Is(200)
		}
		e.Advance(time.Hour)
		dev.Do("PATCH", dev.Sub, pt.J{"expires_at": end.Add(day)}).Is(403)
		dev.Do("PATCH", dev.Sub, pt.J{"expires_at": nil}).Is(403)
		dev.Do("PUT", dev.Sub, dev.Get(dev.Sub)).Is(200)
		dev.Delete(dev.Sub)
		again := dev.Subscribe(dev.App, "maps")
		pt.Equal(t, "the term", dev.Get(again).Time("expires_at"), end)
		key, _ := dev.Key(dev.App)
		e.Gate("maps", key).Is(429, "quota")

		dev.Patch(again, pt.J{"plan_id": "silver"})
		pt.Equal(t, "what is left of the month's five", pt.Race(5, func(int) int { return e.Gate("maps", key).Status }), map[int]int{200: 2, 429: 3})
		dev.Patch(again, pt.J{"plan_id": "bronze"})
		e.Gate("maps", key).Is(429)
	})
}

func TestExpiryIsByTheClockAndRenewalNeverShortens(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps", pt.J{"term_days": 10}))
		e.Admin.Do("POST", dev.Subscribe(dev.App, e.Product("endless"))+"/renew", nil).Is(409, "no term")
		e.Admin.Do("PATCH", dev.Sub, pt.J{"expires_at": e.Now()}).Is(400, "future")
		far := e.Now().Add(20 * day)
		e.Admin.Patch(dev.Sub, pt.J{"expires_at": far.In(time.FixedZone("", 5*3600))})
		pt.Equal(t, "renewed early", e.Admin.Post(dev.Sub+"/renew", nil).Time("expires_at"), far)
		e.Advance(15 * day)
		pt.Equal(t, "renewed late", e.Admin.Post(dev.Sub+"/renew", nil).Time("expires_at"), e.Now().Add(10*day))

		e.Advance(10*day - time.Microsecond)
		e.Gate("maps", dev.APIKey).Is(200)
		e.Advance(time.Microsecond)
		e.Gate("maps", dev.APIKey).Is(403)
		pt.Equal(t, "filter", dev.Get("/subscriptions?status=expired").Pluck("status"), []string{"expired"})
		e.Admin.Do("POST", dev.Sub+"/renew", nil).Is(409, "expired")
		if again := dev.Subscribe(dev.App, "maps"); again == dev.Sub {
			t.Fatal("a new request kept the old id")
		}
		dev.Do("GET", dev.Sub, nil).Is(404)
		e.Gate("maps", dev.APIKey).Is(200)
	})
}

func TestCascades(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev, other := e.Subscriber("dev", e.Product("maps")), e.Subscriber("other", "maps")
		teamOf := func(s pt.Subscriber) string { return s.Get("/applications/" + s.App).S("team_id") }
		e.Admin.Do("DELETE", "/api_products/maps", nil).Is(409, "2 subscriptions")

		e.Admin.Patch("/api_products/maps", pt.J{"visibility": "teams", "granted_team_ids": []string{teamOf(dev)}})
		e.Gate("maps", dev.APIKey).Is(200)
		e.Gate("maps", other.APIKey).Is(403)
		other.Do("GET", "/api_products/maps", nil).Is(404)
		pt.Has(t, other.Get("/subscriptions?status=cancelled").Pluck("reason")[0], "withdrawn")
		elsewhere := dev.Create("/teams", pt.J{"name": "Elsewhere"}).ID()
		dev.Do("PATCH", "/applications/"+dev.App, pt.J{"team_id": elsewhere}).Is(409, "not open")
		dev.Request(dev.Create("/applications", pt.J{"name": "x", "team_id": elsewhere}).ID(), "maps").Is(403, "not open")

		e.Admin.Patch("/api_products/maps", pt.J{"status": "draft"})
		e.Admin.Patch("/api_products/maps", pt.J{"status": "published", "visibility": "public"})
		e.Gate("maps", dev.APIKey).Is(403)

		sub, theirs := dev.Subscribe(dev.App, "maps"), other.Subscribe(other.App, "maps")
		other.Delete("/applications/" + other.App)
		e.Gate("maps", other.APIKey).Is(401)
		e.Admin.Do("GET", theirs, nil).Is(404)

		e.Admin.Patch("/api_products/maps", pt.J{"status": "retired"})
		e.Gate("maps", dev.APIKey).Is(403)
		dev.Do("DELETE", sub, nil).Is(409, "retired")
		e.Admin.Do("PATCH", "/api_products/maps", pt.J{"status": "published"}).Is(409, "final")
	})
}

func TestALongCascadeCutsAccessAtOnceAndBlocksRepublishing(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		const count = 400
		e.Product("maps", pt.Auto)
		dev := e.Developer("dev")
		team := dev.Get("/teams").List()[0].ID()
		var apps []models.Application
		for i := range count {
			apps = append(apps, models.Application{ID: fmt.Sprint("app", i), TeamID: team, Name: fmt.Sprint(i), Active: true, Labels: models.Labels{}})
		}
		pt.Must(t, e.App.Store.Write(t.Context(), models.Portico, func(tx *store.Tx) error { return store.CreateAll(tx, apps) }))
		subs := dev.Create("/subscriptions", pt.J{"applications": models.Map(apps, func(a models.Application) string { return a.ID }), "api_products": []string{"maps"}})
		key, _ := dev.Key(apps[count-1].ID)
		e.Gate("maps", key).Is(200)

		// With the worker stopped, the cascade stays where its first batch left it.
		pt.Must(t, e.App.Store.Jobs.Stop(t.Context()))
		e.Admin.Patch("/api_products/maps", pt.J{"status": "draft"})
		left := e.Admin.Get("/subscriptions?status=subscribed")
		if left.S("total") == "0" {
			t.Fatal("the whole cascade ran in one transaction")
		}
		e.Gate("maps", key).Is(403)
		e.Admin.Do("PATCH", "/api_products/maps", pt.J{"status": "published"}).Is(409, "still being cancelled")
		e.Admin.Do("POST", "/subscriptions/"+left.List()[0].ID()+"/suspend", nil).Is(404)

		e = e.Restart()
		need.Eventually(t, "it can be published", func() bool {
			return e.Admin.Do("PATCH", "/api_products/maps", pt.J{"status": "published"}).Status == 200
		})
		pt.Equal(t, "cancelled", e.Count("subscriptions WHERE status = 'cancelled'"), len(subs.List()))
		pt.Equal(t, "audited for the admin", e.Count("audit_entries WHERE action = 'subscription.unsubscribe' AND actor_name = 'Sample Admin'"), count)
		pt.Equal(t, "notices", e.Count("deliveries WHERE event = 'subscription_unsubscribed'"), count)
	})
}

func TestTheManualShowsTheTransitionTable(t *testing.T) {
	var diagram, table strings.Builder
	edges, order := map[string][]string{}, []string{}
	for _, row := range models.Transitions {
		to := "unchanged"
		if row.To != "" {
			to = "`" + string(row.To) + "`"
			for _, from := range row.From {
				edge := strings.Replace(string(from), "none", "[*]", 1) + " --> " + string(row.To)
				order, edges[edge] = append(order, edge), append(edges[edge], string(row.Action))
			}
		}
		from := models.Map(row.From, func(status models.Status) string { return "`" + string(status) + "`" })
		fmt.Fprintf(&table, "| `%s` | %s | %s | %s |\n", row.Action, row.By, strings.Join(from, ", "), to)
	}
	for _, edge := range models.Unique(order) {
		fmt.Fprintf(&diagram, "    %s: %s\n", edge, strings.Join(edges[edge], ", "))
	}
	pt.Section(t, "../../docs/lifecycle.md", "transitions", "```mermaid\nstateDiagram-v2\n"+diagram.String()+"```\n\n| Action | By | From | To |\n|---|---|---|---|\n"+table.String())
}
