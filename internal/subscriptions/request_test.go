package subscriptions_test

import (
	"fmt"
	"testing"

	pt "portico/internal/portaltest"
)

func TestARequestWaitsIsAcceptedAndIsCancelled(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		e.Product("maps", plans, pt.J{"term_days": 30})
		dev := e.Developer("dev")
		app := dev.Application("shop")
		sub := dev.Request(app, "maps", pt.J{"use_case": " Routes ", "usage_frequency": "daily"}).Is(201).J
		pt.Equal(t, "request", []string{sub.S("status"), sub.S("state"), sub.S("plan_id"), sub.S("use_case"), sub.S("developer_id"), sub.S("subscribed_at")},
			[]string{"wait_for_approval", "new", "bronze", "Routes", "dev", ""})
		dev.Do("POST", "/applications/"+app+"/credentials", pt.J{"type": "key-auth"}).Is(409, "active subscription")
		dev.Do("POST", approval(sub, "accept"), nil).Is(403)

		e.Advance(day)
		decided := e.Admin.Post(approval(sub, "accept"), pt.J{"reason": "Welcome"})
		pt.Equal(t, "approval", []string{decided.S("status"), decided.S("result"), decided.S("operator_name"), decided.S("portal_name")}, []string{"finished", "accepted", "Sample Admin", "Main Portal"})
		path := "/subscriptions/" + sub.ID()
		pt.Equal(t, "the term starts at the decision", dev.Get(path).Time("expires_at"), e.Now().Add(30*day))
		key, _ := dev.Key(app)
		e.Gate("maps", key).Is(200)

		dev.Delete("/portals/default/api_products/maps" + path)
		e.Gate("maps", key).Is(403)
		dev.Do("GET", path, nil).Is(404)
		dev.Do("DELETE", path, nil).Is(404)
		pt.Equal(t, "default list", dev.Get("/subscriptions").S("total"), "0")
		pt.Equal(t, "history", dev.Get("/subscriptions?status=cancelled&status=rejected").Pluck("id"), []string{sub.ID()})
		pt.Equal(t, "audit", e.Admin.Get("/audit?subject_id="+sub.ID()).Pluck("action"), []string{"subscription.cancel", "subscription.accept", "subscription.request"})
		pt.Equal(t, "the approval outlives it", e.Admin.Get("/approvals/"+decided.ID()).S("result"), "accepted")
	})
}

func TestRefusedRequestsChangeNothing(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		e.Product("maps", plans)
		e.Product("auto", pt.Auto)
		e.Product("draft", pt.J{"status": "draft"})
		e.Product("outside", pt.J{"type": "external"})
		dev, other := e.Developer("dev"), e.Developer("other")
		app, second, foreign := dev.Application("one"), dev.Application("two"), other.Application("theirs")
		idle := dev.Create("/applications", pt.J{"name": "idle", "active": false}).ID()
		dev.Request(app, "maps").Is(201)
		before := e.Count("audit_entries") + e.Count("deliveries") + e.Count("subscriptions")

		dev.Request(app, "maps").Is(409, "wait_for_approval")
		dev.Request(app, "draft").Is(404)
		dev.Request(app, "outside").Is(400, "external")
		dev.Request(foreign, "maps").Is(404)
		dev.Request(idle, "maps").Is(409, "inactive")
		dev.Request(second, "maps", pt.J{"plan_id": "platinum"}).Is(400, "bronze, silver, gold")
		dev.Do("POST", "/subscriptions", pt.J{"applications": []string{app, second}, "api_products": []string{"auto", "maps", "draft"}}).
			Is(409, "Nothing was subscribed", "one ("+app+") → maps", "one ("+app+") → draft", "two ("+second+") → draft")
		many := make([]string, 501)
		for i := range many {
			many[i] = fmt.Sprint(i)
		}
		dev.Do("POST", "/subscriptions", pt.J{"applications": []string{app, second}, "api_products": many}).Is(400, "1,000 pairs")
		pt.Equal(t, "rows", e.Count("audit_entries")+e.Count("deliveries")+e.Count("subscriptions"), before)
	})
}

func TestABatchFollowsEachProductsMode(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Developer("dev")
		one, two := dev.Application("one"), dev.Application("two")
		batch := dev.Create("/subscriptions", pt.J{"applications": []string{one, two, one}, "api_products": []string{e.Product("auto", pt.Auto), e.Product("manual")}})
		pt.Equal(t, "statuses", batch.Pluck("status"), []string{"subscribed", "wait_for_approval", "subscribed", "wait_for_approval"})
		pt.Equal(t, "my status", dev.Get("/api_products").Pluck("subscription_status"), []string{"wait_for_approval", "subscribed"})

		ids := e.Admin.Get("/approvals?status=pending").Pluck("id")
		e.Admin.Post("/approvals/"+ids[0]+"/reject", nil)
		pt.Equal(t, "bulk", e.Admin.Post("/approvals/accept", pt.J{"ids": ids}).Pluck("ok"), []string{"false", "true"})
	})
}

// Approvals: a waiting request is edited.
func TestAnEditedRequestIsInTheInboxOnce(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Developer("dev")
		first := dev.Request(dev.Application("app"), e.Product("maps", plans)).Is(201).J
		edited := dev.Patch("/subscriptions/"+first.ID(), pt.J{"plan_id": "gold", "use_case": "More"})
		inbox := e.Admin.Get("/approvals?status=pending")
		pt.Equal(t, "inbox", inbox.Pluck("id"), []string{edited.S("approval_id")})
		pt.Equal(t, "terms", inbox.Pluck("requested.plan_id"), []string{"gold"})
		e.Admin.Do("POST", approval(first, "accept"), nil).Is(409, "cancelled")
	})
}

// Approvals: on bronze, ask for silver, then gold; and a plan that the form would not offer.
func TestOldTermsHoldUntilTheLatestChangeIsAccepted(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		e.Product("other", pt.J{"plans": []pt.J{{"id": "foreign"}}})
		dev := e.Subscriber("dev", e.Product("maps", plans))
		dev.Do("PATCH", dev.Sub, pt.J{"plan_id": "foreign"}).Is(400, "plan_id")
		dev.Do("PATCH", dev.Sub, pt.J{"plan_id": nil}).Is(400, "plan_id")
		silver := dev.Patch(dev.Sub, pt.J{"plan_id": "silver"})
		gold := dev.Patch(dev.Sub, pt.J{"plan_id": "gold"})
		pt.Equal(t, "while it waits", []string{gold.S("plan_id"), gold.S("status"), gold.S("state")}, []string{"bronze", "subscribed", "change_pending"})
		pt.Equal(t, "open approvals", e.Admin.Get("/approvals?status=pending").Pluck("event"), []string{"api_product_subscription_change"})
		e.Admin.Do("PATCH", "/api_products/maps", pt.J{"plans": []pt.J{{"id": "bronze"}}}).Is(409, "gold is in use")
		e.Admin.Do("POST", approval(silver, "accept"), nil).Is(409)
		e.Admin.Post(approval(gold, "accept"), nil)
		pt.Equal(t, "accepted", dev.Get(dev.Sub).S("plan_id"), "gold")

		e.Admin.Post(approval(dev.Patch(dev.Sub, pt.J{"plan_id": "silver"}), "reject"), nil)
		pt.Equal(t, "rejected", dev.Get(dev.Sub).S("plan_id")+" "+dev.Get(dev.Sub).S("state"), "gold active")
		dev.Patch(dev.Sub, pt.J{"plan_id": "silver"})
		edited := "/approvals/" + dev.Patch(dev.Sub, pt.J{"use_case": "More"}).S("approval_id")
		pt.Equal(t, "a further edit keeps the plan asked for", e.Admin.Get(edited).S("requested.plan_id"), "silver")
		dev.Patch(dev.Sub, pt.J{"use_case": ""})
		pt.Equal(t, "taken back", dev.Patch(dev.Sub, pt.J{"plan_id": "gold"}).S("state"), "active")
		e.Admin.Patch("/api_products/maps", pt.Auto)
		pt.Equal(t, "auto", dev.Patch(dev.Sub, pt.J{"plan_id": "bronze"}).S("plan_id"), "bronze")
	})
}

// Approvals: a request is rejected.
func TestARejectedRequestShowsNowhereAsSubscribed(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Developer("dev")
		app := dev.Application("app")
		sub := dev.Request(app, e.Product("maps")).Is(201).J
		e.Admin.Post(approval(sub, "reject"), pt.J{"reason": "Not yet"})
		pt.Equal(t, "product", dev.Get("/api_products/maps").S("subscription_status"), "unsubscribed")
		pt.Equal(t, "list", e.Admin.Get("/api_products/maps/subscriptions").S("total"), "0")
		pt.Equal(t, "history", dev.Get("/subscriptions?status=rejected").Pluck("reason"), []string{"Not yet"})
		browser := e.SignIn(dev.Email)
		for _, path := range []string{"/", "/products/maps", "/subscriptions"} {
			pt.Lacks(t, browser.Get(path).Says().Words(".badge"), "Subscribed", "Active", "Waiting")
		}
		browser.Get("/applications/"+app).Says("History", "Rejected", "Not yet")
		pt.Equal(t, "a new request", dev.Request(app, "maps").Is(201).S("status"), "wait_for_approval")
	})
}

// Approvals: a product moves to another team while a request waits.
func TestWaitingRequestsFollowTheProduct(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		old, next, dev := e.Account("old", "provider"), e.Account("next", "provider"), e.Developer("dev")
		old.Create("/api_products", pt.J{"id": "maps", "name": "Maps", "status": "published"})
		sub := dev.Request(dev.Application("app"), "maps").Is(201).J
		next.Do("POST", approval(sub, "accept"), nil).Is(404)

		team := next.Create("/teams", pt.J{"name": "Geo"}).ID()
		next.Create("/teams/"+team+"/members", pt.J{"email": dev.Email})
		old.Do("PATCH", "/api_products/maps", pt.J{"team_id": team}).Is(400, "team_id")
		e.Admin.Patch("/api_products/maps", pt.J{"team_id": team})
		for _, path := range []string{"/approvals", "/subscriptions", "/audit", "/deliveries"} {
			pt.Equal(t, path+" of the old team", old.Get(path).S("total"), "0")
		}
		old.Do("POST", approval(sub, "accept"), nil).Is(404)
		dev.Do("POST", approval(sub, "accept"), nil).Is(403)
		next.Post(approval(sub, "accept"), nil)
	})
}
