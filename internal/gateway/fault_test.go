package gateway_test

import (
	"fmt"
	"testing"
	"time"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

func always(f fault) func(int) fault { return func(int) fault { return f } }

// Every call of a removal and of an activation is made to fail: by a 500, a lost reply and a lost call in turn.
func TestAFaultAtAnyStepEndsInTheFinalState(t *testing.T) {
	withFakes(t, allKinds, func(t *testing.T, r *rig) {
		dev := r.Subscriber("dev", r.product("maps"))
		r.Settle()
		for pass, action := range []string{"/suspend", "/resume"} {
			toggle := func() {
				r.Admin.Post(dev.Sub+action, nil)
				r.passes(action == "/resume", "maps", dev.APIKey)
				r.state(dev.Sub, map[string]string{"/suspend": "suspended", "/resume": "active"}[action])
			}
			undo := func() {
				r.Admin.Post(dev.Sub+map[string]string{"/suspend": "/resume", "/resume": "/suspend"}[action], nil)
				r.Settle()
			}
			r.fake.inject(nil)
			toggle()
			steps := r.fake.inject(nil)
			for step := 1; step <= steps; step++ {
				undo()
				// The retries fail too, at the same step of what is left, in the other two ways.
				ways := []fault{answer500, loseReply, loseCall}
				r.fake.inject(func(call int) fault {
					if call%step == 0 && call/step <= len(ways) {
						return ways[(call/step+step+pass)%len(ways)]
					}
					return noFault
				})
				toggle()
				r.fake.inject(nil)
			}
		}
	})
}

// Only calls that hang run under the short time-out, so a slow machine cannot fail a healthy one.
func TestAGatewayThatDoesNotAnswerInTimeFailsThePush(t *testing.T) {
	withFakes(t, allKinds, func(t *testing.T, r *rig) {
		dev := r.Subscriber("dev", r.product("maps"))
		r.Settle()
		r.fake.inject(always(hang))
		r.Config.Store.Timeouts.Outbound = 20 * time.Millisecond
		r.Env = r.Restart()
		r.Admin.Post(dev.Sub+"/suspend", nil)
		r.state(dev.Sub, "suspension_error", "no answer within 20ms")

		r.Config.Store.Timeouts.Outbound = pt.Never
		r.Env = r.Restart()
		r.fake.inject(nil)
		r.Advance(time.Minute)
		r.passes(false, "maps", dev.APIKey)
		r.state(dev.Sub, "suspended")
	})
}

func TestQuickSuccessionOnAFlakyGateway(t *testing.T) {
	withFakes(t, allKinds, func(t *testing.T, r *rig) {
		r.product("maps")
		for i, last := range []string{"/suspend", "/resume", "cancel"} {
			dev := r.Subscriber(fmt.Sprint("dev", i), "maps")
			r.fake.inject(func(call int) fault { return map[int]fault{2: loseReply, 3: answer500, 7: loseReply}[call] })
			for range 4 {
				r.Admin.Post(dev.Sub+"/suspend", nil)
				r.Admin.Post(dev.Sub+"/resume", nil)
			}
			switch last {
			case "cancel":
				dev.Delete(dev.Sub)
			case "/suspend":
				r.Admin.Post(dev.Sub+last, nil)
			}
			r.passes(last == "/resume", "maps", dev.APIKey)
		}
	})
}

// The gateway holds a push that grants access while the subscription is suspended.
func TestAChangeDuringAPushVoidsItsResult(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		receiver, release := pt.NewReceiver(t), make(chan struct{})
		receiver.Answer(func(pt.Hook) (int, string) {
			<-release
			return 200, ""
		})
		gateway := e.Admin.Create("/gateways", pt.J{"name": "Edge", "type": "pipeline", "url": receiver.URL})
		dev := e.Developer("dev")
		sub := dev.Subscribe(dev.Application("app"), e.Product("maps", pt.J{"gateway_id": gateway.ID()}))
		first := receiver.Take(1)[0]
		pt.Equal(t, "state", dev.Get(sub).S("state"), "activating")
		pt.Equal(t, "state", e.Admin.Post(sub+"/suspend", nil).S("state"), "suspending")
		pt.Fetch(t, "POST", first.S("callback_url"), []byte(`{"ok": true}`)).Is(404)
		close(release)
		e.Settle()
		pushes := receiver.Take(1)
		pt.Equal(t, "afterwards", fmt.Sprint(len(pushes), first.S("access"), pushes[0].S("access"), dev.Get(sub).S("state")), "1truefalsesuspended")
		pt.Equal(t, "announced", e.Count("deliveries WHERE event = 'subscription_activated'"), 0)
	})
}

func TestFailuresShowAreToldAndAreRetried(t *testing.T) {
	box := func(r *rig, event string) []string {
		return r.Admin.Get("/deliveries?direction=asc&event=" + event).Pluck("target")
	}
	withFakes(t, allKinds, func(t *testing.T, r *rig) {
		dev := r.Developer("dev")
		r.product("maps", pt.J{"credential_policy": "issue_new", "send_credentials": true})
		r.fake.inject(always(answer500))
		sub := dev.Subscribe(dev.Application("app"), "maps")
		r.state(sub, "activation_error", "500", "retry")
		pt.Equal(t, "attempts", r.fake.inject(nil), 6)
		pt.Equal(t, "told of the failure", box(r, "subscription_failed"), []string{dev.Email, pt.AdminEmail})
		pt.Equal(t, "told of the key too early", box(r, "subscription_activated"), nil)

		r.Admin.Patch("/gateways/"+r.id, pt.J{"token": "a wrong token"})
		r.Admin.Do("POST", "/gateways/"+r.id+"/test", nil).Is(200, `"ok":false`)
		r.SignIn(dev.Email).Get(sub).Says("Activation error", "500").Submit("/retry").Says("trying the gateway again")
		r.state(sub, "activation_error", "refused Portico's token")
		r.Admin.Patch("/gateways/"+r.id, pt.J{"token": gatewayToken})
		r.Admin.Post(sub+"/retry", nil)
		r.state(sub, "active")
		pt.Equal(t, "told of the key", box(r, "subscription_activated"), []string{dev.Email})
		dev.Do("POST", sub+"/retry", nil).Is(409)

		key, _ := dev.Key(dev.Get(sub).S("application_id"))
		r.passes(true, "maps", key)
		r.fake.inject(always(answer500))
		dev.Delete(sub)
		r.Settle()
		dev.Do("GET", sub, nil).Is(404)
		pt.Equal(t, "problems", r.Admin.Get("/subscriptions?sync=failed").Pluck("state"), []string{"unsubscribe_error"})
		r.SignIn(pt.AdminEmail).Get("/provider").Says("1 Gateway errors", "Unsubscribe error")
		r.Admin.Do("DELETE", "/api_products/maps", nil).Is(409)
		r.Advance(time.Minute)
		r.passes(true, "maps", key)
		pt.Equal(t, "told once", box(r, "subscription_unsubscribe_failed"), []string{dev.Email, pt.AdminEmail})
		r.Admin.Post(sub+"/retry", nil)
		r.Settle()

		r.fake.inject(nil)
		r.Advance(time.Minute)
		r.passes(false, "maps", key)
		pt.Equal(t, "problems", r.Admin.Get("/subscriptions?sync=failed").S("total"), "0")
		r.Admin.Delete("/api_products/maps")
		r.Admin.Delete("/gateways/" + r.id)
	})
}

func TestAGatewayThatIsGoneForGoodCanBeForgotten(t *testing.T) {
	withFakes(t, readable[:1], func(t *testing.T, r *rig) {
		dev := r.Subscriber("dev", r.product("maps"))
		r.Settle()
		r.fake.Close()
		r.Admin.Do("DELETE", "/gateways/"+r.id, nil).Is(409, "bound")
		r.Admin.Post("/gateways/"+r.id+"/compare", nil)
		r.Admin.Patch("/api_products/maps", pt.J{"gateway_id": nil})
		r.state(dev.Sub, "update_error", "unreachable", "connection refused")
		pt.Lacks(t, dev.Get(dev.Sub).S("sync_error"), "127.0.0.1")
		pt.Has(t, r.Admin.Get("/gateways/"+r.id).S("compare_error"), "unreachable")
		r.Admin.Delete("/gateways/" + r.id)
		r.state(dev.Sub, "active")
	})
}

// The hanging gateway outlasts the test, so anything that waited for it would never happen.
func TestAGatewayThatHangsBlocksNothingElse(t *testing.T) {
	withFakes(t, readable[:1], func(t *testing.T, r *rig) {
		r.product("stuck")
		r.fake.inject(always(hang))
		dev, healthy, notices := r.Developer("dev"), pt.NewReceiver(t), pt.NewReceiver(t)
		for i := range 120 {
			dev.Request(dev.Application(fmt.Sprint(i)), "stuck").Is(201)
		}
		_, attach := r.ContactPoint(notices, nil)
		other := r.Admin.Create("/gateways", pt.J{"name": "Other", "type": "pipeline", "url": healthy.URL})
		sub := dev.Subscribe(dev.Application("app"), r.Product("maps", pt.Auto, attach, pt.J{"gateway_id": other.ID()}))
		need.Eventually(t, "the other gateway has it", func() bool { return dev.Get(sub).S("state") == "active" })
		notices.Take(1)
		r.SignIn(pt.AdminEmail).Get("/provider/subscriptions").Says("Activating")
	})
}
