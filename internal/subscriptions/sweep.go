package subscriptions

import (
	"context"
	"errors"

	"gorm.io/gorm"

	"portico/internal/notify"
	"portico/internal/platform/store"
	"portico/models"
)

// Sweep stores the expiries that have passed and sends the reminders that are due.
func (s *Service) Sweep(ctx context.Context) error {
	due := func(condition string) func(*gorm.DB) *gorm.DB {
		return func(db *gorm.DB) *gorm.DB { return db.Where(condition, s.store.Now()) }
	}
	expire := func(tx *store.Tx, sub models.Subscription) error {
		_, err := s.settle(tx, sub, models.Portico)
		return err
	}
	// Each goes ahead even if the other fails.
	return errors.Join(
		s.drain(ctx, "expire", due(store.Running+" AND expires_at IS NOT NULL AND expires_at <= ?"), expire),
		s.drain(ctx, "remind", due("remind_at <= ?"), s.remind),
		store.Backlog[models.Approval]{Name: "remind of requests", Due: due("remind_at <= ?"), Key: "id", Handle: s.remindOfRequest}.Drain(ctx, s.store))
}

func (s *Service) drain(ctx context.Context, name string, due func(*gorm.DB) *gorm.DB, handle func(*store.Tx, models.Subscription) error) error {
	return store.Backlog[models.Subscription]{Name: name, Due: due, Key: "id", Load: store.WithDetails, Handle: handle}.Drain(ctx, s.store)
}

func (s *Service) remind(tx *store.Tx, sub models.Subscription) error {
	if sub.StatusAt(tx.Now).Running() {
		if err := s.notify.Subscription(tx, sub, notify.SubscriptionEvent{Event: models.EventExpiring}); err != nil {
			return err
		}
	}
	return tx.Model(&sub).UpdateColumn("remind_at", nil).Error
}
