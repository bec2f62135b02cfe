package gateway

import (
	"context"
	"errors"

	"gorm.io/gorm"

	"portico/internal/platform/jobs"
	"portico/internal/platform/store"
	"portico/models"
)

// Sweep acts on what is due without anybody asking: a secret that has run out, a
// callback that never came, a failure to try again, a comparison.
func (s *Service) Sweep(ctx context.Context) error {
	due := func(db *gorm.DB) *gorm.DB { return db.Where("due_at <= ?", s.store.Now()) }
	placements := store.Backlog[models.Placement]{Name: "push again", Due: due, Key: "subscription_id", Handle: s.wake}
	// Each goes ahead even if the other fails.
	return errors.Join(placements.Drain(ctx, s.store), s.compareDue(ctx))
}

func (s *Service) wake(tx *store.Tx, placement models.Placement) error {
	switch placement.State {
	case models.PlacementDeferred:
		return s.conclude(tx, placement, result{problem: "The pipeline accepted the change but did not report back within 15 minutes. Check the pipeline, then retry."})
	case models.PlacementFailed:
		// One quiet attempt: the subscription stays failed until it succeeds.
		placement.Removes = placement.Removes || !placement.Access || models.Passed(placement.ChangesAt, tx.Now)
		return requeue(tx, placement, jobs.MaxAttempts)
	}
	return s.resync(tx, placement.SubscriptionID, true)
}
