package catalog

import (
	"context"
	"strings"
	"time"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// applyEnding reads the two dates and the successor.
func (in Input) applyEnding(p *models.Product) error {
	applyReference(in.SuccessorID, &p.SuccessorID)
	if err := applyDate("deprecated_at", in.DeprecatedAt, &p.DeprecatedAt); err != nil {
		return err
	}
	if err := applyDate("sunset_at", in.SunsetAt, &p.SunsetAt); err != nil {
		return err
	}
	if p.SunsetAt != nil && p.DeprecatedAt != nil && p.SunsetAt.Before(*p.DeprecatedAt) {
		return models.Invalid("sunset_at", "sunset_at must not be before the deprecation.")
	}
	return nil
}

// applyDate keeps whole seconds, as the headers do.
func applyDate(field string, given models.Opt[string], target **time.Time) error {
	text := strings.TrimSpace(given.Value)
	if !given.Set {
		return nil
	} else if text == "" {
		*target = nil
		return nil
	}
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if at, err := time.Parse(layout, text); err == nil && at.UTC().Year() >= 2000 && at.UTC().Year() <= 9999 {
			*target = new(at.UTC().Truncate(time.Second))
			return nil
		}
	}
	return models.Invalid(field, "%s must be a date such as 2030-01-31, or a time such as 2030-01-31T12:00:00Z, from the year 2000 on.", field)
}

func checkSuccessor(tx *store.Tx, before, p models.Product) error {
	id := models.Deref(p.SuccessorID)
	if id == "" || id == models.Deref(before.SuccessorID) {
		return nil
	}
	err := store.Require(permit.Managed(tx.Model(&models.Product{}), tx.Actor, "id").Where("id = ? AND id <> ? AND status <> 'retired'", id, p.ID),
		models.Invalid("successor_id", "successor_id must name another of your products, and one that is not retired."))
	if err != nil {
		return err
	}
	const followers = `(WITH RECURSIVE line (id) AS (SELECT successor_id FROM products WHERE id = ?
		UNION SELECT p.successor_id FROM products p JOIN line ON line.id = p.id) SELECT id FROM line) AS followers`
	return store.Refuse(tx.Table(followers, id).Where("id = ?", p.ID), models.Invalid("successor_id", "successor_id names a product that this one itself succeeds."))
}

// nextReminder is 30 or 7 days before the sunset, whichever is the next to come.
func nextReminder(sunset *time.Time, now time.Time) *time.Time {
	for _, days := range []int{30, 7} {
		if sunset != nil && sunset.AddDate(0, 0, -days).After(now) {
			return new(sunset.AddDate(0, 0, -days))
		}
	}
	return nil
}

// predecessorsChanged is for the Link header, which names a successor only while that is published.
func predecessorsChanged(tx *store.Tx, successorID string) error {
	var ids []string
	err := tx.Model(&models.Product{}).Where("successor_id = ?", successorID).Pluck("id", &ids).Error
	for _, id := range ids {
		tx.AccessChanged(models.ScopeProduct, id)
	}
	return err
}

// tellOfEnding leaves the successor to the mail's sender, since not every team may learn of it.
func (s *Service) tellOfEnding(tx *store.Tx, p models.Product, event models.Event) error {
	return mailSubscribers(tx, tx.Where("product_id = ?", p.ID), event, p.EndingAt(tx.Now))
}

// Sweep queues the reminders of sunsets that are due.
func (s *Service) Sweep(ctx context.Context) error {
	due := func(db *gorm.DB) *gorm.DB { return db.Where("sunset_remind_at <= ?", s.store.Now()) }
	remind := func(tx *store.Tx, p models.Product) error {
		if err := s.tellOfEnding(tx, p, models.EventSunsetNear); err != nil {
			return err
		}
		return tx.Model(&p).UpdateColumn("sunset_remind_at", nextReminder(p.SunsetAt, tx.Now)).Error
	}
	return store.Backlog[models.Product]{Name: "remind of sunsets", Due: due, Key: "id", Handle: remind}.Drain(ctx, s.store)
}

// Successor is empty unless the product has one of which the actor may learn.
func (s *Service) Successor(ctx context.Context, actor models.Actor, product models.Product) (models.Product, error) {
	if product.SuccessorID == nil {
		return models.Product{}, nil
	}
	successor, _, err := store.Maybe[models.Product](whole(permit.Successor(s.store.Read(ctx), actor, product)))
	return successor, err
}

// SuccessorOfRetired is empty unless the id is a retired product's, and the actor may learn of its successor.
func (s *Service) SuccessorOfRetired(ctx context.Context, actor models.Actor, id string) (models.Product, error) {
	retired, _, err := store.Maybe[models.Product](permit.Retired(s.store.Read(ctx), actor).Select("successor_id").Where("id = ?", id))
	if err != nil {
		return models.Product{}, err
	}
	return s.Successor(ctx, actor, retired)
}
