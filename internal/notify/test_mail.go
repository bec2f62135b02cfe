package notify

import (
	"cmp"
	"context"

	"portico/internal/platform/store"
	"portico/models"
)

// TestMail says where to send one.
type TestMail struct {
	To string `json:"to" doc:"The caller's own address by default."`
}

// SendTestMail is for admins. The mail is tried once, and its delivery keeps the server's answer.
func (s *Service) SendTestMail(ctx context.Context, actor models.Actor, in TestMail) (models.Delivery, error) {
	to := cmp.Or(in.To, actor.Email)
	if err := models.FirstError(actor.NeedAdmin(), models.CleanEmail("to", &to)); err != nil {
		return models.Delivery{}, err
	}
	if !s.MailEnabled() {
		return models.Delivery{}, models.Conflict(noMailServer)
	}
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Delivery, error) {
		out := outbox{service: s, tx: tx}
		out.mail(to, models.TemplateID(models.EventTest), notice{Event: models.EventTest, At: tx.Now, Link: s.Site.URL("/")})
		if err := out.save(); err != nil {
			return models.Delivery{}, err
		}
		tx.Log("delivery.test", out.letters[0].ID, to)
		return out.letters[0].Delivery, nil
	})
}
