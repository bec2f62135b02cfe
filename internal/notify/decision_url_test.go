package notify_test

import (
	"strings"
	"testing"

	"portico/internal/portal"
	pt "portico/internal/portaltest"
)

func TestADecisionURLEndsWithItsReceiversRightToDecide(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Developer("dev")
		other, _ := e.ContactPoint(pt.NewReceiver(t), nil)
		for name, withdraw := range map[string]func(product, point string){
			"left": func(product, point string) {
				e.Admin.Patch(product, pt.J{"approval_mode": "manual", "approval_contact_point_id": nil})
				e.Admin.Delete(point)
			},
			"returned": func(product, _ string) {
				e.Admin.Patch(product, pt.Auto)
				e.Admin.Patch(product, pt.J{"approval_mode": "webhook"})
			},
			"replaced": func(product, _ string) { e.Admin.Patch(product, pt.J{"approval_contact_point_id": other.ID()}) },
			"moved":    func(_, point string) { e.Admin.Patch(point, pt.J{"url": other.S("url")}) },
		} {
			decider := pt.NewReceiver(t)
			point, _ := e.ContactPoint(decider, nil)
			e.Product(name, pt.J{"approval_mode": "webhook", "approval_contact_point_id": point.ID()})
			sub := dev.Request(dev.Application(name), name).Is(201).J
			e.Settle()
			withdraw("/api_products/"+name, "/contact_points/"+point.ID())
			pt.Fetch(t, "POST", decider.Take(1)[0].S("data.accept_url"), nil).Is(404)
			e.Admin.Post("/approvals/"+sub.S("approval_id")+"/accept", nil)
		}
	})
}

func TestAFailedRequestIsReplayedToTheCorrectedAddressWithNewURLs(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		wrong, decider, dev := pt.NewReceiver(t), pt.NewReceiver(t), e.Developer("dev")
		wrong.Status(404)
		point, _ := e.ContactPoint(wrong, nil)
		dev.Request(dev.Application("app"), e.Product("maps", pt.J{"approval_mode": "webhook", "approval_contact_point_id": point.ID()}))
		e.Settle()
		e.Admin.Patch("/contact_points/"+point.ID(), pt.J{"url": decider.URL})
		pt.Fetch(t, "POST", wrong.All()[0].S("data.accept_url"), nil).Is(404)
		e.Admin.Post("/deliveries/"+e.Admin.Get("/deliveries?status=failed").List()[0].ID()+"/replay", nil)
		pt.Fetch(t, "POST", decider.Take(1)[0].S("data.accept_url"), nil).Is(200)
	})
}

func TestADecisionURLEndsWithTheEnvironmentsApprovalWebhook(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		decider := pt.NewReceiver(t)
		e := pt.New(t, db, func(c *portal.Config) { c.Notify.Axway.Approval.URL = decider.URL })
		dev := e.Developer("dev")
		dev.Request(dev.Application("app"), e.Product("maps", pt.J{"approval_mode": "webhook"}))
		accept := strings.TrimPrefix(decider.Take(1)[0].S("data.accept_url"), e.URL)
		e.Config.Notify.Axway.Approval.URL = ""
		pt.Fetch(t, "POST", e.Restart().URL+accept, nil).Is(404)
	})
}
