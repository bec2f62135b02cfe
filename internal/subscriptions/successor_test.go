package subscriptions_test

import (
	"testing"
	"time"

	pt "portico/internal/portaltest"
)

// versions makes v1, which issues a key for each subscription, and its successor v2. It returns a subscriber with such a key.
func versions(e *pt.Env, v2 pt.J) pt.Subscriber {
	issuing := pt.J{"credential_policy": "issue_new"}
	e.Product("v2", issuing, v2)
	e.Product("v1", issuing, pt.J{"successor_id": "v2", "plans": []pt.J{{"id": "small"}, {"id": "large", "name": "Large"}}})
	dev := pt.Subscriber{Client: e.Developer("dev")}
	dev.App = dev.Application("shop")
	dev.Sub = dev.Subscribe(dev.App, "v1", pt.J{"plan_id": "large", "use_case": "Checkout"})
	dev.Credential = "/applications/" + dev.App + "/credentials/" + dev.Get("/credentials").List()[0].ID()
	dev.APIKey = dev.Post(dev.Credential+"/reveal", nil).S("key-auth.key")
	return dev
}

func TestMovingKeepsThePlanAndTheKeys(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := versions(e, pt.J{"plans": []pt.J{{"id": "a"}, {"id": "b", "name": "large"}}})
		stays := e.Subscriber("stays", "v1")
		dev.Subscribe(dev.App, e.Product("other"))
		opens := func() []int {
			return []int{e.Gate("v1", dev.APIKey).Status, e.Gate("v2", dev.APIKey).Status, e.Gate("other", dev.APIKey).Status}
		}
		moved := dev.Create(dev.Sub+"/move", nil)
		pt.Equal(t, "the request", []string{moved.S("status"), moved.S("api_product_id"), moved.S("plan_id"), moved.S("use_case"), moved.S("moved_from_id")},
			[]string{"wait_for_approval", "v2", "b", "Checkout", pt.IDOf(dev.Sub)})
		dev.Do("POST", dev.Sub+"/move", nil).Is(409, "already has")
		stays.Do("POST", stays.Sub+"/move", nil).Is(400, "plan_id")
		pt.Equal(t, "while it waits", opens(), []int{200, 403, 403})

		e.Admin.Post("/approvals/"+moved.S("approval_id")+"/accept", nil)
		pt.Equal(t, "once it is approved", opens(), []int{200, 200, 403})
		pt.Equal(t, "credentials", dev.Get("/credentials").S("total"), "1")
		pt.Equal(t, "what a leaked key opens", len(listedIn(e.Admin.Post("/credentials/find", pt.J{"key": dev.APIKey}), "subscriptions")), 2)
		e.Settle()
		moves := e.Admin.Get("/api_products/v1/moves")
		pt.Equal(t, "who has moved", [][]string{moves.Pluck("application_name"), moves.Pluck("successor_status"), moves.Pluck("recent_calls")},
			[][]string{{"shop", "stays-app"}, {"subscribed", ""}, {"2", "0"}})

		e.Admin.Post("/subscriptions/"+moved.ID()+"/suspend", nil)
		pt.Equal(t, "with the new one suspended", opens(), []int{200, 403, 403})
		e.Admin.Post("/subscriptions/"+moved.ID()+"/resume", nil)
		e.Admin.Patch(dev.Sub, pt.J{"expires_at": e.Now().Add(time.Hour)})
		e.Advance(time.Hour)
		pt.Equal(t, "with the old one expired", opens(), []int{403, 200, 403})
		e.Admin.Patch("/api_products/v1", pt.J{"status": "draft"})
		e.Settle()
		e.Admin.Delete("/api_products/v1")
		pt.Equal(t, "with the old one deleted", opens(), []int{403, 200, 403})
	})
}

func listedIn(answer pt.J, field string) []pt.J { return pt.J{"list": answer[field]}.List() }

func TestAKeyGoesBackWhenItsMoveIsUndoneAndStaysDeadWhenItHasEnded(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := versions(e, pt.Auto)
		dev.Delete("/subscriptions/" + dev.Create(dev.Sub+"/move", nil).ID())
		pt.Equal(t, "after the move is undone", []int{e.Gate("v1", dev.APIKey).Status, e.Gate("v2", dev.APIKey).Status}, []int{200, 403})
		pt.Equal(t, "its state", dev.Get(dev.Credential).S("state"), "active")

		e.Admin.Patch("/api_products/v2", pt.J{"approval_mode": "manual"})
		moved := dev.Create(dev.Sub+"/move", nil)
		e.Admin.Post(dev.Sub+"/revoke", nil)
		e.Admin.Post("/approvals/"+moved.S("approval_id")+"/accept", nil)
		e.Gate("v2", dev.APIKey).Is(403)
		pt.Equal(t, "the keys", dev.Get("/credentials").Pluck("state"), []string{"active", "ended"})
	})
}

func TestMovingGetsPastNoHold(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := versions(e, pt.Auto)
		second := dev.Subscribe(dev.Application("second"), "v1")
		e.Admin.Post(second+"/suspend", nil)
		dev.Do("POST", second+"/move", nil).Is(409, "suspended")
		moved := dev.Create(dev.Sub+"/move", nil)
		pt.Has(t, e.Admin.Get("/approvals/"+moved.S("approval_id")).S("hold_reason"), "version that it moves from")

		other := e.Subscriber("other", "v1")
		e.Admin.Post(other.Subscribe(other.App, "v2")+"/revoke", nil)
		pt.Equal(t, "with a hold on the successor", other.Create(other.Sub+"/move", nil).S("status"), "wait_for_approval")

		third := e.Subscriber("third", "v1")
		e.Admin.Patch("/api_products/v2", pt.J{"visibility": "teams"})
		third.Do("POST", third.Sub+"/move", nil).Is(409, "no successor that is open")
		e.Admin.Patch("/api_products/v2", pt.J{"visibility": "public"})
		e.SignIn(third.Email).Get(third.Sub).Says("Move to the new version").Submit(third.Sub + "/move").Says("subscribed to the new version")
		e.Gate("v2", third.APIKey).Is(200)
	})
}

func TestAMovedKeyIsPushedForBothVersions(t *testing.T) {
	t.Parallel()
	e, pipeline := pt.New(t, pt.SQLite), pt.NewReceiver(t)
	dev := versions(e, pt.J{"approval_mode": "auto", "gateway_id": e.Admin.Create("/gateways", pt.J{"name": "Edge", "type": "pipeline", "url": pipeline.URL}).ID()})
	dev.Create(dev.Sub+"/move", nil)
	pt.Has(t, pipeline.Take(1)[0].Body, dev.APIKey)
}

func TestTheDialogSaysWhatAMoveThenDoesWithAKey(t *testing.T) {
	t.Parallel()
	key, jwt := pt.J{"key-auth": pt.J{}}, pt.J{"jwt": pt.J{}}
	for name, c := range map[string]struct {
		old, successor pt.J
		gateway, says  string
		status         int
	}{
		"the same kind":        {old: key, successor: key, says: "(API key) opens both versions.", status: 200},
		"another kind":         {old: key, successor: jwt, says: "opens only the old version.You will need a new credential", status: 403},
		"only JWTs in common":  {old: pt.J{"key-auth": pt.J{}, "jwt": pt.J{}}, successor: jwt, says: "You will need a new credential", status: 403},
		"one kind fewer":       {old: pt.J{"key-auth": pt.J{}, "basic-auth": pt.J{}}, successor: key, says: "(Basic auth) opens only the old version.", status: 200},
		"another header":       {old: key, successor: pt.J{"key-auth": pt.J{"header": "X-Key"}}, says: "there you must send it in the header X-Key", status: 401},
		"on the same pipeline": {old: key, successor: key, gateway: "pipeline", says: "(API key) opens both versions.", status: 200},
		"on the same Kong":     {old: key, successor: key, gateway: "kong", says: "(API key) opens only the old version.", status: 403},
	} {
		t.Run(name, func(t *testing.T) {
			pt.OnBoth(t, func(t *testing.T, db pt.Database) {
				e := pt.NewWithoutWorker(t, db)
				dev := versions(e, pt.J{"auth": c.successor, "approval_mode": "auto"})
				e.Admin.Patch("/api_products/v1", pt.J{"auth": c.old})
				if c.old["basic-auth"] != nil {
					dev.Create("/applications/"+dev.App+"/credentials", pt.J{"type": "basic-auth"})
				}
				if c.gateway != "" {
					gateway := e.Admin.Create("/gateways", pt.J{"name": "Edge", "type": c.gateway, "url": pt.NewReceiver(t).URL})
					for _, version := range []string{"v1", "v2"} {
						e.Admin.Patch("/api_products/"+version, pt.J{"gateway_id": gateway.ID(), "gateway_target": version})
					}
				}
				e.SignIn(dev.Email).Get(dev.Sub).Says(c.says).Submit("/move").Says("subscribed to the new version")
				e.Gate("v2", dev.APIKey).Is(c.status)
			})
		})
	}
}

func TestAMovedKeyCanBeRotatedWhileItOpensEitherVersion(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := versions(e, pt.Auto)
		moved := "/subscriptions/" + dev.Create(dev.Sub+"/move", nil).ID()
		e.Admin.Post(moved+"/suspend", nil)
		rotated := dev.Do("PUT", dev.Credential+"/regenerate", nil).Is(200).S("key-auth.key")
		pt.Equal(t, "old key, new key, and the suspended version",
			[]int{e.Gate("v1", dev.APIKey).Status, e.Gate("v1", rotated).Status, e.Gate("v2", rotated).Status}, []int{401, 200, 403})
		e.Admin.Post(dev.Sub+"/suspend", nil)
		dev.Do("PUT", dev.Credential+"/regenerate", nil).Is(409, "suspended")
	})
}
