package provider

import (
	"net/url"

	"portico/handlers/web"
	"portico/internal/notify"
	"portico/models"
	view "portico/views/provider"
)

const deliveries = "/provider/deliveries"

func mountDeliveries(r, admin web.Routes) {
	r.GET(deliveries, listDeliveries)
	r.POST(deliveries+"/replay", replayFailed)
	admin.POST(deliveries+"/test-mail", func(c *web.Context) error {
		delivery, err := c.App.Notify.SendTestMail(c.Ctx, c.Actor, notify.TestMail{To: c.Posted("to")})
		return c.Onward(c.From(deliveries, mailTemplates), err, deliveries+"/"+delivery.ID, "")
	})
	r.GET(deliveries+"/:id", func(c *web.Context) error {
		delivery, err := c.App.Notify.Delivery(c.Ctx, c.Actor, c.Param("id"))
		if err != nil {
			return err
		}
		return c.Page(view.Delivery(delivery))
	})
	r.POST(deliveries+"/:id/replay", func(c *web.Context) error {
		_, err := c.App.Notify.Replay(c.Ctx, c.Actor, c.Param("id"))
		return c.Back(c.Under(deliveries), err, "It is being sent again.")
	})
}

func listDeliveries(c *web.Context) error {
	filter, err := web.Query[notify.DeliveryFilter](c)
	if err != nil {
		return err
	}
	filter.Rough = true
	page, err := c.App.Notify.Deliveries(c.Ctx, c.Actor, filter)
	if err != nil {
		return err
	}
	anyFailed, err := c.App.Notify.AnyFailed(c.Ctx, c.Actor, filter.ContactPointID)
	if err != nil {
		return err
	}
	return c.Page(view.DeliveryLog(page, anyFailed))
}

func replayFailed(c *web.Context) error {
	which, back := notify.Failures{ContactPointID: c.Posted("contact_point_id"), Since: c.Posted("since")}, deliveries
	if which.ContactPointID != "" {
		back += "?contact_point_id=" + url.QueryEscape(which.ContactPointID)
	}
	counts, err := c.App.Notify.ReplayFailed(c.Ctx, c.Actor, which)
	message := "Sending " + models.Count(counts.Replayed, "notice") + " again."
	if counts.Skipped > 0 {
		message += " Left out " + models.Number(counts.Skipped) + " whose contact point, mail server or recipient is gone."
	}
	return c.Back(back, err, message)
}
