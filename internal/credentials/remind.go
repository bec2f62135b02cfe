package credentials

import (
	"context"

	"gorm.io/gorm"

	"portico/internal/platform/store"
	"portico/models"
)

// Sweep reminds teams, once, of the credentials that expire within a week.
func (s *Service) Sweep(ctx context.Context) error {
	return store.Backlog[models.Credential]{
		Name: "remind of credentials", Key: "id", Handle: s.remind,
		Due: func(db *gorm.DB) *gorm.DB {
			return db.Where("expires_at IS NOT NULL AND NOT reminded AND expires_at <= ?", s.store.Now().Add(models.ReminderLead))
		},
		Load: func(db *gorm.DB) *gorm.DB { return db.Preload("Application").Preload("Subscription") },
	}.Drain(ctx, s.store)
}

func (s *Service) remind(tx *store.Tx, credential models.Credential) error {
	// One that ends with its subscription is covered by the subscription's reminder.
	first := credential.Subscription == nil || !models.Passed(credential.Subscription.ExpiresAt, *credential.ExpiresAt)
	if first && credential.StateAt(tx.Now) == models.CredentialActive && !credential.Application.Deleted {
		if err := s.notify.CredentialExpiring(tx, credential); err != nil {
			return err
		}
	}
	return tx.Model(&credential).UpdateColumn("reminded", true).Error
}
