package notify

import (
	"context"
	"slices"

	"gorm.io/gorm"

	"portico/internal/platform/store"
	"portico/models"
)

// TemplateInput changes a template's wording.
type TemplateInput struct {
	Subject models.Opt[string] `json:"subject"`
	Body    models.Opt[string] `json:"body" doc:"HTML with ${…} variables."`
}

// Templates lists every mail with its present wording.
func (s *Service) Templates(ctx context.Context, actor models.Actor) ([]Template, error) {
	if err := actor.NeedAdmin(); err != nil {
		return nil, err
	}
	edits, err := store.All[models.MailTemplate](s.store.Read(ctx))
	return models.Map(s.defaults(), func(template Template) Template {
		if i := slices.IndexFunc(edits, func(edit models.MailTemplate) bool { return edit.ID == template.ID }); i >= 0 {
			template.Wording, template.Edited = Wording{edits[i].Subject, edits[i].Body}, true
		}
		return template
	}), err
}

// Template returns one mail with its present wording.
func (s *Service) Template(ctx context.Context, actor models.Actor, id models.TemplateID) (Template, error) {
	if err := actor.NeedAdmin(); err != nil {
		return Template{}, err
	}
	return s.template(s.store.Read(ctx), id)
}

func (s *Service) template(db *gorm.DB, id models.TemplateID) (Template, error) {
	template, exists := s.defaultTemplate(id)
	if !exists {
		return template, models.NotFound("Mail template")
	}
	edit, edited, err := store.Maybe[models.MailTemplate](db.Where("event = ?", id))
	if edited {
		template.Wording, template.Edited = Wording{edit.Subject, edit.Body}, true
	}
	return template, err
}

func (in TemplateInput) applyTo(template *Template) error {
	in.Subject.Apply(&template.Subject)
	in.Body.Apply(&template.Body)
	return models.FirstError(
		cleanTemplateText("subject", &template.Subject, 300),
		cleanTemplateText("body", &template.Body, models.MaxDescription))
}

func cleanTemplateText(field string, text *string, limit int) error {
	if err := models.CleanText(field, text, limit); err != nil {
		return err
	}
	if *text == "" {
		return models.Invalid(field, "%s is required.", field)
	}
	return CheckVariables(field, *text)
}

// Preview renders a wording with sample values, without saving it.
func (s *Service) Preview(ctx context.Context, actor models.Actor, id models.TemplateID, in TemplateInput) (Mail, error) {
	template, err := s.Template(ctx, actor, id)
	if err != nil {
		return Mail{}, err
	}
	if err := in.applyTo(&template); err != nil {
		return Mail{}, err
	}
	return s.renderMail(template, s.sample(models.Event(id)))
}

// SaveTemplate stores an admin's wording.
func (s *Service) SaveTemplate(ctx context.Context, actor models.Actor, id models.TemplateID, in TemplateInput) (Template, error) {
	if _, err := s.Preview(ctx, actor, id, in); err != nil {
		return Template{}, err
	}
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (Template, error) {
		template, err := s.template(tx.DB, id)
		if err != nil {
			return template, err
		}
		before := template.Wording
		if err := in.applyTo(&template); err != nil {
			return template, err
		}
		template.Edited = true
		tx.Log("mail_template.update", string(id), template.Title, models.Diff(before, template.Wording)...)
		return template, tx.Save(&models.MailTemplate{ID: id, Subject: template.Subject, Body: template.Body}).Error
	})
}

// ResetTemplate goes back to the default wording.
func (s *Service) ResetTemplate(ctx context.Context, actor models.Actor, id models.TemplateID) error {
	template, err := s.Template(ctx, actor, id)
	if err != nil || !template.Edited {
		return err
	}
	return s.store.Write(ctx, actor, func(tx *store.Tx) error {
		tx.Log("mail_template.reset", string(id), template.Title)
		return tx.Delete(&models.MailTemplate{ID: id}).Error
	})
}
