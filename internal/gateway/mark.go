package gateway

import (
	"gorm.io/gorm"

	"portico/internal/platform/store"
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
		ended := !binds(sub.Product, placement) || sub.StatusAt(tx.Now) != models.StatusSubscribed
		placement.Removes = placement.Removes || mayRemove || ended
		if err := requeue(tx, placement, 0); err != nil {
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
func requeue(tx *store.Tx, placement models.Placement, attempts int) error {
	placement.State, placement.Mark, placement.Attempts = models.PlacementPending, tx.Version, attempts
	placement.PushDigest, placement.DueAt = nil, nil
	job := pushJob{GatewayID: placement.GatewayID, ApplicationID: placement.ApplicationID, Mark: tx.Version, Rank: update}
	if placement.Removes && tx.Bulk {
		job.Rank = bulkRemoval
	} else if placement.Removes {
		job.Rank = removal
	}
	tx.Enqueue(job)
	return savePlacement(tx, placement)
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
