package api

import (
	"portico/internal/notify"
	"portico/internal/wire"
	"portico/models"
)

func withSecret(point models.ContactPoint) wire.ContactPoint {
	form := wire.NewContactPoint(point)
	form.Secret = point.Webhook.Secret
	return form
}

func mountNotices(api routes) {
	r := api.in("Contact points", "/contact_points")
	get(r, "", "List contact points", func(c call, q models.ListQuery) (list[wire.ContactPoint], error) {
		page, err := c.Notify.ContactPoints(c.ctx, c.actor, q)
		if err != nil {
			return list[wire.ContactPoint]{}, err
		}
		return pageOf(page, wire.NewContactPoint), nil
	})
	create(r, "", "Create a contact point", func(c call, in notify.ContactPointInput) (wire.ContactPoint, error) {
		point, err := c.Notify.SaveContactPoint(c.ctx, c.actor, "", in)
		if err != nil {
			return wire.ContactPoint{}, err
		}
		return withSecret(point), nil
	})
	get(r, "/:id", "Get a contact point", func(c call, _ none) (wire.ContactPoint, error) {
		point, err := c.Notify.ContactPoint(c.ctx, c.actor, c.id())
		if err != nil {
			return wire.ContactPoint{}, err
		}
		return wire.NewContactPoint(point), nil
	})
	change(r, "/:id", "Change a contact point", func(c call, in notify.ContactPointInput) (wire.ContactPoint, error) {
		point, err := c.Notify.SaveContactPoint(c.ctx, c.actor, c.id(), in)
		if err != nil {
			return wire.ContactPoint{}, err
		}
		return wire.NewContactPoint(point), nil
	})
	remove(r, "/:id", "Delete a contact point", func(c call) error { return c.Notify.DeleteContactPoint(c.ctx, c.actor, c.id()) })
	put(r, "/:id/regenerate", "Make a new signing secret", func(c call, _ none) (wire.ContactPoint, error) {
		point, err := c.Notify.RegenerateSecret(c.ctx, c.actor, c.id())
		if err != nil {
			return wire.ContactPoint{}, err
		}
		return withSecret(point), nil
	})
	post(r, "/:id/test", "Send a test", func(c call, _ none) (wire.Delivery, error) {
		delivery, err := c.Notify.SendTest(c.ctx, c.actor, c.id())
		if err != nil {
			return wire.Delivery{}, err
		}
		return wire.NewDelivery(delivery), nil
	})

	r = api.in("Deliveries", "/deliveries")
	get(r, "", "Read the delivery log", func(c call, filter notify.DeliveryFilter) (list[wire.Delivery], error) {
		page, err := c.Notify.Deliveries(c.ctx, c.actor, filter)
		if err != nil {
			return list[wire.Delivery]{}, err
		}
		return pageOf(page, wire.NewDelivery), nil
	})
	post(r, "/replay", "Send all failed deliveries again", func(c call, which notify.Failures) (notify.Replayed, error) {
		return c.Notify.ReplayFailed(c.ctx, c.actor, which)
	})
	post(r, "/test_mail", "Send a test mail", func(c call, in notify.TestMail) (wire.Delivery, error) {
		delivery, err := c.Notify.SendTestMail(c.ctx, c.actor, in)
		if err != nil {
			return wire.Delivery{}, err
		}
		return wire.NewDelivery(delivery), nil
	})
	get(r, "/:id", "Get a delivery with its attempts", func(c call, _ none) (wire.Delivery, error) {
		delivery, err := c.Notify.Delivery(c.ctx, c.actor, c.id())
		if err != nil {
			return wire.Delivery{}, err
		}
		return wire.NewDelivery(delivery), nil
	})
	post(r, "/:id/replay", "Send a delivery again", func(c call, _ none) (wire.Delivery, error) {
		delivery, err := c.Notify.Replay(c.ctx, c.actor, c.id())
		if err != nil {
			return wire.Delivery{}, err
		}
		return wire.NewDelivery(delivery), nil
	})

	r = api.in("Mail templates", "/mail_templates")
	get(r, "", "List mail templates", func(c call, _ none) (list[notify.Template], error) {
		all, err := c.Notify.Templates(c.ctx, c.actor)
		if err != nil {
			return list[notify.Template]{}, err
		}
		return listOfAll(all), nil
	})
	get(r, "/:id", "Get a mail template", func(c call, _ none) (notify.Template, error) {
		return c.Notify.Template(c.ctx, c.actor, models.TemplateID(c.id()))
	})
	change(r, "/:id", "Change a mail's wording", func(c call, in notify.TemplateInput) (notify.Template, error) {
		return c.Notify.SaveTemplate(c.ctx, c.actor, models.TemplateID(c.id()), in)
	})
	remove(r, "/:id", "Go back to the default wording", func(c call) error { return c.Notify.ResetTemplate(c.ctx, c.actor, models.TemplateID(c.id())) })
	post(r, "/:id/preview", "Render a wording with sample values", func(c call, in notify.TemplateInput) (notify.Mail, error) {
		return c.Notify.Preview(c.ctx, c.actor, models.TemplateID(c.id()), in)
	})
}
