package provider

import (
	"cmp"
	"strings"

	"github.com/a-h/templ"

	"portico/handlers/web"
	"portico/internal/notify"
	"portico/models"
	view "portico/views/provider"
	"portico/views/ui"
)

const contactPoints = "/provider/contact-points"

func mountContactPoints(r web.Routes) {
	r.GET(contactPoints, web.List(func(c *web.Context, q models.ListQuery) (models.Page[models.ContactPoint], error) {
		return c.App.Notify.ContactPoints(c.Ctx, c.Actor, web.Alphabetical(q))
	}, view.ContactPoints))
	r.GET(contactPoints+"/new", func(c *web.Context) error {
		return c.Page(view.ContactPoint(models.ContactPoint{Type: cmp.Or(models.Channel(c.QueryParam("type")), models.ByWebhook)}))
	})
	r.POST(contactPoints, createContactPoint)
	r.GET(contactPoints+"/:id", func(c *web.Context) error {
		point, err := c.App.Notify.ContactPoint(c.Ctx, c.Actor, c.Param("id"))
		if err != nil {
			return err
		}
		return c.Page(view.ContactPoint(point))
	})
	r.POST(contactPoints+"/:id", func(c *web.Context) error {
		_, err := saveContactPoint(c)
		return c.Back(c.Here(), err, "Saved.")
	})
	r.POST(contactPoints+"/:id/test", func(c *web.Context) error {
		delivery, err := c.App.Notify.SendTest(c.Ctx, c.Actor, c.Param("id"))
		return c.Onward(c.Under(contactPoints), err, "/provider/deliveries/"+delivery.ID, "")
	})
	r.POST(contactPoints+"/:id/regenerate", func(c *web.Context) error {
		point, err := c.App.Notify.RegenerateSecret(c.Ctx, c.Actor, c.Param("id"))
		if err != nil {
			return c.Again(c.Under(contactPoints), err)
		}
		return c.Show(c.Under(contactPoints), signingSecret(point.Webhook.Secret))
	})
	r.POST(contactPoints+"/:id/delete", func(c *web.Context) error {
		return c.Onward(c.Under(contactPoints), c.App.Notify.DeleteContactPoint(c.Ctx, c.Actor, c.Param("id")), contactPoints, "The contact point is deleted.")
	})
}

func signingSecret(secret string) templ.Component {
	return ui.Secret("Verify signatures with this", ui.ShownOnce, ui.Shown{Label: "Signing secret", Value: secret})
}

func postedHeaders(c *web.Context) (models.Headers, error) {
	headers := models.Headers{}
	for _, line := range web.Lines(c.Posted("headers"), "\n") {
		name, value, found := strings.Cut(line, ":")
		if !found {
			return nil, models.Invalid("headers", "headers must be written Name: value, one on a line.")
		}
		headers[name] = value
	}
	return headers, nil
}

func saveContactPoint(c *web.Context) (models.ContactPoint, error) {
	headers, err := postedHeaders(c)
	if err != nil {
		return models.ContactPoint{}, err
	}
	return c.App.Notify.SaveContactPoint(c.Ctx, c.Actor, c.Param("id"), notify.ContactPointInput{
		Name: c.Sent("name"), Type: web.SentAs[models.Channel](c, "type"), URL: c.Sent("url"), Format: web.SentAs[models.Format](c, "format"),
		Retry:        web.SentAs[models.Retry](c, "retry"),
		BodyTemplate: c.Sent("body_template"), Headers: models.Some(headers), Addresses: models.Some(web.Lines(c.Posted("addresses"), "\n,;")),
	})
}

func createContactPoint(c *web.Context) error {
	point, err := saveContactPoint(c)
	if err != nil || point.Type == models.ByEmail {
		form := contactPoints + "/new"
		if c.Posted("type") == string(models.ByEmail) {
			form += "?type=email"
		}
		return c.Onward(form, err, contactPoints+"/"+point.ID, "The contact point is created. Attach it on a product's Notifications tab.")
	}
	return c.Show(contactPoints+"/"+point.ID, signingSecret(point.Webhook.Secret))
}
