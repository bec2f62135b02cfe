package subscriptions_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	pt "portico/internal/portaltest"
)

// Each race goes through two processes' worth of Portico, so that the database, not a mutex, decides it.
func TestSimultaneousRequestsAndDecisionsHaveOneWinner(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		sites := []*pt.Site{e.Site, e.Replica().Site}
		dev := e.Developer("dev")
		app, product := dev.Application("app"), e.Product("maps")
		pt.Equal(t, "requests", pt.Race(20, func(i int) int { return sites[i%2].As(dev).Request(app, product).Status }), map[int]int{201: 1, 409: 19})
		pt.Equal(t, "rows", e.Count("subscriptions")+e.Count("approvals"), 2)

		sub := dev.Get("/subscriptions").List()[0]
		pt.Equal(t, "decisions", pt.Race(20, func(i int) int {
			return sites[i%2].Admin.Do("POST", approval(sub, []string{"accept", "reject"}[i/2%2]), nil).Status
		}), map[int]int{200: 1, 409: 19})
		pt.Equal(t, "audit entries", e.Count("audit_entries WHERE subject_id = ?", sub.ID()), 2)
	})
}

func TestRacingPairsEndInAStateThatTheTableAllows(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		admin, dev := e.Replica().Admin, e.Developer("dev")
		for round := range 8 {
			app := dev.Application(fmt.Sprint("app", round))
			product := func(name string, fields ...pt.J) string { return e.Product(fmt.Sprint(name, round), fields...) }
			race := func(name, product string, first, second func() pt.Reply, allowed ...string) {
				t.Helper()
				var statuses [2]int
				pt.Race(2, func(i int) int {
					statuses[(i+round)%2] = []func() pt.Reply{first, second}[(i+round)%2]().Status
					return 0
				})
				all := dev.Get("/subscriptions?status=subscribed&status=suspended&status=cancelled&status=expired&status=wait_for_approval&application_id=" + app + "&api_product_id=" + product)
				outcome := fmt.Sprintf("%d %d %s", statuses[0], statuses[1], strings.Join(all.Pluck("status"), ","))
				if !slices.Contains(allowed, outcome) {
					t.Fatalf("%s ended as %q; allowed are %q", name, outcome, allowed)
				}
				pt.Equal(t, name+": open approvals", e.Count("approvals WHERE status = 'pending'"), 0)
			}

			id := product("waiting")
			waiting := dev.Request(app, id).Is(201).J
			race("accept and cancel", id, func() pt.Reply { return admin.Do("POST", approval(waiting, "accept"), nil) },
				func() pt.Reply { return dev.Do("DELETE", "/subscriptions/"+waiting.ID(), nil) }, "200 204 cancelled", "409 204 cancelled")

			id = product("planned", plans)
			sub := dev.Subscribe(app, id)
			race("suspend and change", id, func() pt.Reply { return admin.Do("POST", sub+"/suspend", nil) },
				func() pt.Reply { return dev.Do("PATCH", sub, pt.J{"plan_id": "gold"}) }, "200 200 suspended", "200 409 suspended")

			id = product("leaving", pt.Auto)
			race("subscribe and unpublish", id, func() pt.Reply { return dev.Request(app, id) },
				func() pt.Reply { return admin.Do("PATCH", "/api_products/"+id, pt.J{"status": "draft"}) }, "201 200 cancelled", "404 200 ")

			id = product("termed", pt.J{"term_days": 1})
			sub = dev.Subscribe(app, id)
			e.Advance(day - time.Second)
			race("renew and expire", id, func() pt.Reply { return admin.Do("POST", sub+"/renew", nil) }, func() pt.Reply {
				e.Advance(time.Second)
				pt.Must(t, e.App.Sweep(t.Context()))
				return pt.Reply{}
			}, "200 0 subscribed", "409 0 expired")
		}
	})
}
