package provision

import (
	"context"

	"gorm.io/gorm"

	"portico/internal/jobs"
	"portico/internal/store"
	"portico/models"
)

// Mark asks for a push of the subscription wherever it is, or should be, on a
// gateway, and sets its sync to pending if there is such a place. The
// subscription must be stored already; the caller saves it again.
func Mark(tx *store.Tx, sub *models.Subscription) error { return mark(tx, sub, false) }

// mark with mayRemove is for a change that can take something away although the subscription runs on.
func mark(tx *store.Tx, sub *models.Subscription, mayRemove bool) error {
	placements, err := placementsOf(tx.DB, sub.ID)
	if err != nil {
		return err
	}
	placed := false
	for _, placement := range placements {
		placed = placed || binds(sub.Product, placement)
	}
	if !placed && sub.Product.GatewayID != nil && sub.StatusAt(tx.Now) == models.StatusSubscribed {
		placements = append(placements, models.Placement{SubscriptionID: sub.ID, ApplicationID: sub.ApplicationID, GatewayID: *sub.Product.GatewayID, Target: sub.Product.GatewayTarget})
	}
	for _, placement := range placements {
		// An earlier push may have arrived even though its answer did not.
		placement.Error, placement.MayHold = "", placement.MayHold || (placement.Mark > 0 && placement.Mark < tx.Version)
		removes := mayRemove || !binds(sub.Product, placement) || sub.StatusAt(tx.Now) != models.StatusSubscribed
		if err := requeue(tx, placement, 0, removes); err != nil {
			return err
		}
		sub.Sync, sub.SyncError = models.SyncPending, ""
	}
	return nil
}

func placementsOf(db *gorm.DB, subscriptionID string) ([]models.Placement, error) {
	return store.All[models.Placement](db.Where("subscription_id = ?", subscriptionID))
}

func binds(product models.Product, placement models.Placement) bool {
	return models.Deref(product.GatewayID) == placement.GatewayID && product.GatewayTarget == placement.Target
}

// requeue voids any push under way and enqueues another.
func requeue(tx *store.Tx, placement models.Placement, attempts int, removes bool) error {
	placement.State, placement.Mark, placement.Attempts = models.PlacementPending, tx.Version, attempts
	placement.PushDigest, placement.DueAt = nil, nil
	job := pushJob{GatewayID: placement.GatewayID, ApplicationID: placement.ApplicationID, Mark: tx.Version, Rank: update}
	if removes && tx.Bulk {
		job.Rank = bulkRemoval
	} else if removes {
		job.Rank = removal
	}
	tx.Enqueue(job)
	return savePlacement(tx, placement)
}

// markJob walks the running subscriptions of an application, a team or a product.
type markJob struct {
	Scope models.AccessScope `json:"scope"`
	ID    string             `json:"id"`
	After string             `json:"after"`
	// Adds says that the change takes nothing away.
	Adds bool `json:"adds,omitempty"`
}

func (markJob) Kind() string      { return "mark" }
func (markJob) Queue() jobs.Queue { return jobs.Upkeep }

// Changed records that something on which access depends has changed for an
// application, a team or a product: for the access check at once, and for
// gateways in batches, the first of them in this transaction.
func Changed(tx *store.Tx, scope models.AccessScope, id string) error {
	tx.AccessChanged(scope, id)
	return markBatch(tx, markJob{Scope: scope, ID: id})
}

// CredentialAdded is Changed for a new credential, whose push lets removals go first.
func CredentialAdded(tx *store.Tx, applicationID string) error {
	tx.AccessChanged(models.ScopeApplication, applicationID)
	return markBatch(tx, markJob{Scope: models.ScopeApplication, ID: applicationID, Adds: true})
}

func (s *Service) workMark(ctx context.Context, job markJob) error {
	return s.store.Write(ctx, models.Portico, func(tx *store.Tx) error { return markBatch(tx, job) })
}

var markScopes = map[models.AccessScope]string{
	models.ScopeApplication: "application_id = ?",
	models.ScopeTeam:        "application_id IN (SELECT id FROM applications WHERE team_id = ?)",
	models.ScopeProduct:     "product_id = ?",
}

// fewPushes are over within a second.
const fewPushes = 10

func markBatch(tx *store.Tx, job markJob) error {
	if used, err := store.Exists(tx.Model(&models.Gateway{})); err != nil || !used {
		return err
	}
	subs, err := store.All[models.Subscription](tx.Preload("Product").Where(markScopes[job.Scope], job.ID).
		Where("status = 'subscribed' AND id > ?", job.After).
		Where(`(EXISTS (SELECT 1 FROM products p WHERE p.id = product_id AND p.gateway_id IS NOT NULL)
			OR EXISTS (SELECT 1 FROM placements WHERE subscription_id = subscriptions.id))`).
		Order("id").Limit(batch))
	if err != nil {
		return err
	}
	// An application's subscriptions share one push to each gateway.
	tx.Bulk = tx.Bulk || (job.Scope != models.ScopeApplication && (len(subs) > fewPushes || job.After != ""))
	for _, sub := range subs {
		if err := markUpdated(tx, sub, !job.Adds && job.Scope != models.ScopeProduct); err != nil {
			return err
		}
	}
	if len(subs) == batch {
		job.After = subs[batch-1].ID
		tx.Enqueue(job)
	}
	return nil
}

// markUpdated is Mark for a subscription that did not itself change. A step still under way keeps its label.
func markUpdated(tx *store.Tx, sub models.Subscription, mayRemove bool) error {
	if sub.Sync == models.SyncDone {
		sub.Step = models.StepUpdated
	}
	if err := mark(tx, &sub, mayRemove); err != nil {
		return err
	}
	return tx.Save(&sub).Error
}

// Sweep acts on what is due without anybody asking: a secret that has run out, a
// callback that never came, a failure to try again, a comparison.
func (s *Service) Sweep(ctx context.Context) error {
	due := func(db *gorm.DB) *gorm.DB { return db.Model(&models.Placement{}).Where("due_at <= ?", s.store.Now()) }
	return models.FirstError(store.Drain(ctx, s.store, due, s.wake), s.compareDue(ctx))
}

func (s *Service) wake(tx *store.Tx, placement models.Placement) error {
	switch placement.State {
	case models.PlacementDeferred:
		return s.conclude(tx, placement, result{problem: "The pipeline accepted the change but did not report back within 15 minutes. Check the pipeline, then retry."})
	case models.PlacementFailed:
		// One quiet attempt: the subscription stays failed until it succeeds.
		return requeue(tx, placement, jobs.MaxAttempts, !placement.Access)
	}
	return s.resync(tx, placement.SubscriptionID, true)
}
