package subscriptions

import (
	"context"

	"gorm.io/gorm"

	"portico/internal/notify"
	"portico/internal/store"
	"portico/models"
)

// Sweep stores the expiries that have passed and sends the reminders that are due.
func (s *Service) Sweep(ctx context.Context) error {
	due := func(condition string) func(*gorm.DB) *gorm.DB {
		return func(db *gorm.DB) *gorm.DB { return db.Model(&models.Subscription{}).Where(condition, s.store.Now()) }
	}
	expire := func(tx *store.Tx, sub models.Subscription) error {
		_, err := s.settle(tx, sub, models.Portico)
		return err
	}
	return models.FirstError(
		store.Drain(ctx, s.store, due(store.Running+" AND expires_at IS NOT NULL AND expires_at <= ?"), expire, store.Whole),
		store.Drain(ctx, s.store, due("remind_at <= ?"), s.remind, store.Whole))
}

func (s *Service) remind(tx *store.Tx, sub models.Subscription) error {
	if sub.StatusAt(tx.Now).Running() {
		if err := s.notify.Subscription(tx, sub, notify.Happening{Event: models.EventExpiring}); err != nil {
			return err
		}
	}
	return tx.Model(&sub).UpdateColumn("remind_at", nil).Error
}
