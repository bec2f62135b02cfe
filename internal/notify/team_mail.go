package notify

import (
	"context"

	"gorm.io/gorm"

	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

// Sweep sends what store.MailTeams has queued.
func (s *Service) Sweep(ctx context.Context) error {
	return store.Backlog[models.TeamMail]{
		Name: "mail teams", Key: "id", Handle: s.sendTeamMail,
		Due: func(db *gorm.DB) *gorm.DB { return db.Where("NOT sent") },
		Load: func(db *gorm.DB) *gorm.DB {
			return db.Preload("Subscription.Application").Preload("Subscription.Developer").Preload("Subscription.Product.Portal", store.WithoutLogo).Order("id")
		},
	}.Drain(ctx, s.store)
}

func (s *Service) sendTeamMail(tx *store.Tx, mail models.TeamMail) error {
	if err := tx.Model(&mail).UpdateColumn("sent", true).Error; err != nil {
		return err
	}
	sub := mail.Subscription
	if sub.ID == "" {
		return nil
	}
	hub := s.Site.In(sub.Product.Portal)
	n := notice{Event: mail.Event, Message: mail.Message, Link: hub.URL("/subscriptions/" + sub.ID), ProductURL: hub.URL("/products/" + sub.ProductID)}
	if mail.Event == models.EventBreakingChange {
		n.Link = n.ProductURL + "/changelog"
	}
	successor, err := s.aboutSuccessor(tx.DB, sub, mail.Event)
	if err != nil {
		return err
	}
	n.Message += successor
	return s.mailTeam(tx, sub, n)
}

// CredentialExpiring reminds the team of a credential, which must have its application loaded.
func (s *Service) CredentialExpiring(tx *store.Tx, credential models.Credential) error {
	return s.mailTeam(tx, models.Subscription{ApplicationID: credential.ApplicationID, Application: credential.Application}, notice{
		Event: models.EventCredentialExpiring, Link: s.Site.URL("/applications/" + credential.ApplicationID + "/credentials"),
		Message: "“" + credential.Name + "” expires on " + models.LongMoment(*credential.ExpiresAt) + ".",
	})
}

func (s *Service) mailTeam(tx *store.Tx, sub models.Subscription, n notice) error {
	developer, reachable, err := developerOf(tx.DB, sub)
	if err != nil || !reachable {
		return err
	}
	n.At, n.Subscription, n.Name, n.Email = tx.Now, new(wire.NewSubscription(sub, tx.Now)), developer.Name, developer.Email
	n.Version = sub.Product.Version
	out := outbox{service: s, tx: tx, productID: models.Nullable(sub.ProductID)}
	out.mail(developer.Email, models.TemplateID(n.Event), n)
	return out.save()
}

// keepTeamMails is longer than any quota's period.
const keepTeamMails = 40

func (s *Service) pruneTeamMails(ctx context.Context) error {
	return s.store.Prune(ctx, "team_mails", "id", "sent AND created_at < ?", s.store.Now().AddDate(0, 0, -keepTeamMails))
}
