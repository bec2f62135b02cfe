package notify_test

import (
	"testing"
	"time"

	"portico/internal/portal"
	pt "portico/internal/portaltest"
	"portico/models"
)

func TestALongRetryOutlastsTheDefault(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		receiver := pt.NewReceiver(t)
		point, attach := e.ContactPoint(receiver, nil)
		path := "/contact_points/" + point.ID()
		pt.Equal(t, "by default", point.S("retry"), "default")
		e.Admin.Do("PATCH", path, pt.J{"retry": "forever"}).Is(400, "retry", "long")
		e.SignIn(pt.AdminEmail).Get("/provider/contact-points/"+point.ID()).Submit(point.ID(), "retry", "long").Says("Saved")
		pt.Equal(t, "kept", e.Admin.Patch(path, pt.J{"name": "Renamed"}).S("retry"), "long")
		receiver.Answer(func(pt.Hook) (int, string) {
			if len(receiver.All()) < 9 {
				return 503, ""
			}
			return 200, ""
		})
		dev := e.Developer("dev")
		dev.Subscribe(dev.Application("app"), e.Product("maps", pt.Auto, attach))
		e.Settle()
		delivery := e.Admin.Get("/deliveries?channel=webhook").List()[0]
		pt.Equal(t, "delivery", delivery.S("status")+" "+delivery.S("attempts"), "delivered 9")
	}, func(c *portal.Config) { c.Notify.RetryUnit = time.Millisecond })
}

func TestAllThatFailedIsReplayedInOrder(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		first, second := pt.NewReceiver(t), pt.NewReceiver(t)
		first.Status(500)
		second.Status(500)
		a, _ := e.ContactPoint(first, nil)
		b, _ := e.ContactPoint(second, nil)
		dev := e.Subscriber("dev", e.Product("maps", pt.Auto, pt.J{"notifications": []pt.J{{"contact_point_id": a.ID()}, {"contact_point_id": b.ID()}}}))
		e.Settle()
		e.Advance(2 * time.Hour)
		for _, action := range []string{"/suspend", "/resume", "/revoke"} {
			e.Admin.Post(dev.Sub+action, nil)
		}
		e.Admin.Post("/contact_points/"+a.ID()+"/test", nil)
		e.Settle()
		for _, receiver := range []*pt.Receiver{first, second} {
			receiver.Take(1)
			receiver.Status(200)
		}

		e.Admin.Do("POST", "/deliveries/replay", pt.J{"since": "yesterday"}).Is(400, "since", "RFC 3339")
		e.Admin.Do("POST", "/deliveries/replay", pt.J{"contact_point_id": "nobody"}).Is(404, "Contact point")
		pt.Equal(t, "another team's", e.Account("outsider", "provider").Post("/deliveries/replay", nil).S("replayed"), "0")
		since := e.Now().Add(-time.Hour).In(time.FixedZone("", 5*3600))
		pt.Equal(t, "one receiver's latest", e.Admin.Post("/deliveries/replay", pt.J{"contact_point_id": a.ID(), "since": since}).S("replayed"), "3")
		e.Settle()
		events := models.Map(first.Take(3), func(hook pt.Hook) string { return hook.S("type") })
		pt.Equal(t, "order", events, []string{"subscription_suspended", "subscription_resumed", "subscription_revoked"})

		e.Admin.Patch("/api_products/maps", pt.J{"notifications": []pt.J{}})
		e.Admin.Delete("/contact_points/" + a.ID())
		e.SignIn(pt.AdminEmail).Get("/provider/deliveries").Submit("/deliveries/replay").Says("Sending 4 notices again. Left out 1 whose")
		e.Settle()
		pt.Equal(t, "the other's", len(second.All()), 4)
		pt.Equal(t, "audited", e.Count("audit_entries WHERE action = 'delivery.replay'"), 7)
	})
}
