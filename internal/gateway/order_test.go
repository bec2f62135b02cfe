package gateway_test

import (
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"portico/internal/platform/jobs"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

func TestARemovalGoesBeforeEverythingThatIsQueued(t *testing.T) {
	withFakes(t, onAPISIX, func(t *testing.T, r *rig) {
		dev := r.Subscriber("dev", r.product("maps"))
		leaked := r.Subscriber("leaked", "maps")
		r.product("retired")
		for i := range 8 {
			app := dev.Application(fmt.Sprint("drifted", i))
			dev.Subscribe(app, "maps")
			dev.Subscribe(dev.Application(fmt.Sprint("bulk", i)), "retired")
			r.Settle()
			r.operator("DELETE", "/consumers/"+r.consumer(app), nil)
		}

		// Another holder of the gateway's lease keeps every push waiting while the queue fills.
		r.Exec("INSERT INTO leases (name, holder, expires_at) VALUES (?, 0, ?)", r.id, time.Now().UTC().Add(pt.Never))
		r.Admin.Post("/gateways/"+r.id+"/compare", nil)
		need.Eventually(t, "the repairs are queued", func() bool { return r.Count("river_job WHERE kind = 'push' AND finalized_at IS NULL") >= 8 })
		for i := range 8 {
			dev.Subscribe(dev.Application(fmt.Sprint("new", i)), "maps")
		}
		r.Admin.Patch("/api_products/retired", pt.J{"status": "retired"})
		r.Admin.Post(dev.Sub+"/suspend", nil)
		leaked.Delete(leaked.Credential)

		// The gateway answers little more than it takes for the push that has begun, and for the two removals.
		var stalled atomic.Bool
		r.fake.inject(func(call int) fault {
			if call <= 30 {
				return noFault
			}
			stalled.Store(true)
			return hang
		})
		r.Exec("DELETE FROM leases")
		need.Eventually(t, "the gateway has stalled", stalled.Load)
		for _, key := range []string{dev.APIKey, leaked.APIKey} {
			pt.Fetch(t, "GET", r.proxy+"/maps", nil, "apikey", key).Is(401)
		}
	})
}

func TestAComparisonThatFindsNothingWritesNothing(t *testing.T) {
	withFakes(t, readable, func(t *testing.T, r *rig) {
		dev := r.Subscriber("dev", r.product("maps", pt.J{"plans": []pt.J{{"id": "p", "rate_limit_per_second": 5}}}))
		dev.Subscribe(dev.App, r.product("issuing", pt.J{"credential_policy": "issue_new"}))
		r.Settle()
		r.Admin.Post("/gateways/"+r.id+"/compare", nil)
		r.Settle()

		version := func() int { return r.Count("write_lock WHERE version > (SELECT max(version) FROM audit_entries)") }
		r.fake.writes.Store(0)
		r.fake.inject(nil)
		r.Admin.Post("/gateways/"+r.id+"/compare", nil)
		r.Settle()
		pt.Equal(t, "it read", r.fake.inject(nil) > 3, true)
		pt.Equal(t, "writes to the gateway", r.fake.writes.Load(), 0)
		pt.Equal(t, "changes in Portico since it started", version(), 0)
	})
}

func TestAPushHealsWhenTheGatewayIsBack(t *testing.T) {
	withFakes(t, allKinds, func(_ *testing.T, r *rig) {
		dev := r.Developer("dev")
		app := dev.Application("app")
		r.product("maps")
		r.fake.inject(always(loseCall))
		sub := dev.Subscribe(app, "maps")
		r.state(sub, "activation_error", "unreachable")
		r.Advance(time.Minute)
		r.state(sub, "activation_error", "unreachable")
		r.fake.inject(nil)
		r.Advance(time.Minute)
		r.state(sub, "active")
	})
}

func TestARemovalThatHasFailedKeepsItsPlace(t *testing.T) {
	withFakes(t, onAPISIX, func(t *testing.T, r *rig) {
		dev := r.Subscriber("dev", r.product("maps"))
		r.Settle()
		r.fake.inject(always(loseCall))
		dev.Delete(dev.Credential)
		r.state(dev.Sub, "update_error")
		r.fake.inject(always(hang))
		r.Advance(time.Minute)
		pt.Must(t, r.App.Sweep(t.Context()))
		pt.Equal(t, "retries ahead of additions", r.Count("river_job WHERE kind = 'push' AND finalized_at IS NULL AND priority < ?", jobs.Routine), 1)
	})
}
