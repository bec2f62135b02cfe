package subscriptions_test

import (
	"fmt"
	"net/url"
	"testing"

	pt "portico/internal/portaltest"
)

func TestAnApproverSetsAPlan(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		box, named, unnamed := pt.NewMailbox(t, pt.MailServer{}), pt.NewReceiver(t), pt.NewReceiver(t)
		e := pt.New(t, db, box.Use)
		dev := e.Subscriber("dev", e.Product("maps"))
		change := dev.Patch(dev.Sub, pt.J{"use_case": "More"})
		first, _ := e.ContactPoint(named, nil)
		second, _ := e.ContactPoint(unnamed, nil)
		e.Admin.Patch("/api_products/maps", plans)
		e.Admin.Patch("/api_products/maps", pt.J{"notifications": []pt.J{
			{"contact_point_id": first.ID(), "events": []string{"subscription_plan_changed"}}, {"contact_point_id": second.ID()},
		}})
		pt.Equal(t, "limits without a plan", e.Gate("maps", dev.APIKey).Is(200).Limits(), "")

		set := dev.Sub + "/set_plan"
		dev.Do("POST", set, pt.J{"plan_id": "gold"}).Is(403)
		e.Admin.Do("POST", set, nil).Is(400, "plan_id")
		e.Admin.Do("POST", set, pt.J{"plan_id": "lead"}).Is(400, "bronze")
		for range 2 {
			pt.Equal(t, "the plan", e.Admin.Post(set, pt.J{"plan_id": "bronze", "reason": "Fair use"}).S("plan_id"), "bronze")
		}
		pt.Equal(t, "its limit", e.Gate("maps", dev.APIKey).Is(200).Header.Get("X-RateLimit-Limit"), "3")
		e.Settle()
		pt.Has(t, box.Subjects(), "Plan Changed")
		pt.Equal(t, "audit entries and webhooks", []int{e.Count("audit_entries WHERE action = 'subscription.set_plan'"), len(named.All()), len(unnamed.All())}, []int{1, 1, 0})

		e.Admin.Post(approval(change, "accept"), nil)
		pt.Equal(t, "after a change that was asked for earlier", dev.Get(dev.Sub).S("plan_id"), "bronze")
		e.Admin.Post(dev.Sub+"/suspend", nil)
		pt.Equal(t, "while it is suspended", e.Admin.Post(set, pt.J{"plan_id": "silver"}).S("status"), "suspended")
		e.Admin.Post(dev.Sub+"/revoke", nil)
		e.Admin.Do("POST", set, pt.J{"plan_id": "silver"}).Is(409, "revoked")
	})
}

func TestARequestFromBeforeTheFirstPlanGetsTheDefault(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Developer("dev")
		request := dev.Request(dev.Application("shop"), e.Product("maps")).Is(201)
		e.Admin.Patch("/api_products/maps", plans)
		e.Admin.Post(approval(request.J, "accept"), nil)
		pt.Equal(t, "the plan", dev.Get("/subscriptions/"+request.ID()).S("plan_id"), "bronze")
	})
}

func TestSettingAPlanGetsPastNoStep(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		sub := "/subscriptions/" + c.Admin.Create("/api_products/maps/subscribers", pt.J{"application_id": c.app}).ID()
		c.owner.Do("POST", sub+"/set_plan", pt.J{"plan_id": "gold"}).Is(403, "steps")
		c.Admin.Post(sub+"/set_plan", pt.J{"plan_id": "gold"})
		c.Exec("UPDATE subscriptions SET plan_id = ''")
		c.owner.Post(sub+"/set_plan", pt.J{"plan_id": "bronze"})
	})
}

func TestTheFirstPlanIsOfferedToThoseWhoHaveNone(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps"))
		file := "email,application,product\n"
		for i := range 60 {
			file += fmt.Sprintf("old@example.com,App %d,maps\n", i)
		}
		e.Admin.Post("/imports", file)
		e.Settle()
		onPlan := func(id string) int { return e.Count("subscriptions WHERE plan_id = ?", id) }
		admin := e.SignIn(pt.AdminEmail)
		tab := admin.Get("/provider/products/maps/plans").Submit("/plans", "name", "Free", "quota", "5").Says("61 subscriptions", "no limits")
		tab.Submit("/plans", "name", "Paid").Submit("/set_plan").Says("61 subscriptions")
		e.Settle()
		pt.Equal(t, "on the first plan", onPlan("free"), 61)
		pt.Lacks(t, admin.Get("/provider/products/maps/plans").Words("main"), "no limits")

		admin.Get("/provider"+dev.Sub).Submit("/set_plan", "plan_id", "paid").Says("The plan is set", "set the plan")
		ids := e.Admin.Get("/subscriptions?page_size=3").Pluck("id")
		pt.Equal(t, "the choice of plans", admin.Get("/provider/products/maps/subscribers").Words(`#bulk select[name="plan_id"] option`), "Free Paid")
		admin.Post("/provider/subscriptions", url.Values{"action": {"set_plan"}, "plan_id": {"paid"}, "ids": ids[:2]}).Says("2 subscriptions")
		pt.Equal(t, "in the API", e.Admin.Post("/subscriptions/set_plan", pt.J{"ids": []string{ids[2], "gone"}, "plan_id": "paid"}).Pluck("ok"), []string{"true", "false"})
		pt.Equal(t, "those with a plan keep it", e.Admin.Post("/api_products/maps/set_plan", pt.J{"plan_id": "free"}).S("count"), "0")
		pt.Equal(t, "on the second plan", onPlan("paid"), 4)
	})
}
