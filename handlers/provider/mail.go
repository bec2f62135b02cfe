package provider

import (
	"strings"

	"github.com/a-h/templ"

	"portico/handlers/web"
	"portico/internal/notify"
	"portico/models"
	view "portico/views/provider"
	"portico/views/ui"
)

const mailTemplates = "/provider/mail"

func mountMail(r web.Routes) {
	r.GET(mailTemplates, web.List(func(c *web.Context, q models.ListQuery) (models.Page[notify.Template], error) {
		all, err := c.App.Notify.Templates(c.Ctx, c.Actor)
		found := without(all, func(t notify.Template) bool {
			return !strings.Contains(strings.ToLower(t.Title+" "+t.Subject+" "+t.Audience), strings.ToLower(q.Search))
		})
		return models.PageOf(found, q.Page, 50), err
	}, view.MailTemplates))
	r.GET(mailTemplates+"/:id", editMail)
	r.POST(mailTemplates+"/:id/preview", editMail)
	r.POST(mailTemplates+"/:id", func(c *web.Context) error {
		_, err := c.App.Notify.SaveTemplate(c.Ctx, c.Actor, models.TemplateID(c.Param("id")), postedWording(c))
		return c.Back(c.Here(), err, "Saved.")
	})
	r.POST(mailTemplates+"/:id/reset", func(c *web.Context) error {
		return c.Back(c.Under(mailTemplates), c.App.Notify.ResetTemplate(c.Ctx, c.Actor, models.TemplateID(c.Param("id"))), "The default wording is back.")
	})
}

func postedWording(c *web.Context) notify.TemplateInput {
	return notify.TemplateInput{Subject: c.Sent("subject"), Body: c.Sent("body")}
}

// editMail previews what was typed, if anything was, and else what is stored.
func editMail(c *web.Context) error {
	template, err := c.App.Notify.Template(c.Ctx, c.Actor, models.TemplateID(c.Param("id")))
	if err != nil {
		return err
	}
	typed := postedWording(c)
	var preview templ.Component
	switch mail, err := c.App.Notify.Preview(c.Ctx, c.Actor, template.ID, typed); {
	case models.KindOf(err) == models.KindInvalid:
		preview = ui.Notice(ui.Bad, ui.Sentence(err.Error()))
	case err != nil:
		return err
	default:
		preview = view.MailPreview(mail)
	}
	typed.Subject.Apply(&template.Subject)
	typed.Body.Apply(&template.Body)
	return c.PageOrFragment(view.MailTemplate(template, preview), preview)
}
