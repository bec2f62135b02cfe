package gateway

import (
	"cmp"
	"errors"
	"time"

	"gorm.io/gorm"

	"portico/internal/gateway/adapter"
	"portico/internal/notify"
	"portico/internal/platform/jobs"
	"portico/internal/platform/store"
	"portico/models"
)

// result is what a push came to for one placement. The zero value means done.
type result struct {
	problem  string
	cause    adapter.Cause
	deferred bool
}

// resultOf is for one grant of a push, which may have failed as a whole.
func resultOf(report adapter.Report, grant int, failure error) result {
	if failure == nil && report.Outcomes[grant].Failure == nil {
		return result{deferred: report.Outcomes[grant].Deferred}
	}
	if failure == nil {
		failure = report.Outcomes[grant].Failure
	}
	r := result{problem: failure.Error()}
	if known, ok := errors.AsType[*adapter.Failure](failure); ok {
		r.cause = known.Cause
	}
	return r
}

// contradicts reports that a comparison found otherwise than what is on record.
func (r result) contradicts(placement models.Placement) bool {
	return (r.problem == "") == (placement.State == models.PlacementFailed)
}

// record stores a push's outcomes. It returns the fewest failures among the placements that get another try, or 0.
func (s *Service) record(tx *store.Tx, job pushJob, p plan, report adapter.Report, failure error) (retryAfter int, err error) {
	for i, placements := range p.placements {
		r := resultOf(report, i, failure)
		for n, planned := range placements {
			// Only the newest placement has the callback; those it replaced are settled by the handover.
			r.deferred = r.deferred && n == 0
			failures, err := s.recordOne(tx, job, planned, r, failure == nil)
			if err != nil {
				return 0, err
			}
			if failures > 0 {
				retryAfter = min(cmp.Or(retryAfter, failures), failures)
			}
		}
	}
	if failure == nil {
		if err := recordRefusals(tx, job, report.Refused); err != nil {
			return 0, err
		}
	}
	if job.Repair && report.Changed {
		tx.Log("gateway.repair", job.GatewayID, cmp.Or(p.state.Application.Name, job.ApplicationID))
		err = tx.Model(&models.Gateway{ID: job.GatewayID}).Update("repairs", gorm.Expr("repairs + 1")).Error
	}
	return retryAfter, err
}

// recordRefusals replaces what is known of the application's credentials on this gateway.
func recordRefusals(tx *store.Tx, job pushJob, refused []adapter.Refused) error {
	err := tx.Where("gateway_id = ? AND credential_id IN (SELECT id FROM credentials WHERE application_id = ?)", job.GatewayID, job.ApplicationID).
		Delete(&models.CredentialFailure{}).Error
	if err != nil {
		return err
	}
	for _, r := range refused {
		// The credential, or the gateway, may have been deleted during the push.
		err := tx.Exec(`INSERT INTO credential_failures (credential_id, gateway_id, error)
			SELECT c.id, g.id, CAST(? AS TEXT) FROM credentials c, gateways g WHERE c.id = ? AND g.id = ? ON CONFLICT DO NOTHING`,
			r.Failure.Error(), r.CredentialID, job.GatewayID).Error
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) recordOne(tx *store.Tx, job pushJob, planned models.Placement, r result, reached bool) (failures int, err error) {
	placement, found, err := store.Maybe[models.Placement](keyed(tx.DB, planned))
	// A newer change, or a callback that came first, voids this result.
	if err != nil || !found || placement.Mark != planned.Mark || placement.State != planned.State ||
		models.Deref(placement.PushDigest) != models.Deref(planned.PushDigest) {
		return 0, err
	}
	if placement.State != models.PlacementPending {
		if job.Repair && reached && r.contradicts(placement) {
			return 0, s.resync(tx, placement.SubscriptionID, false)
		}
		return 0, nil
	}
	if r.problem != "" {
		placement.Attempts++
		if placement.Attempts < jobs.MaxAttempts {
			return placement.Attempts, savePlacement(tx, placement)
		}
	}
	return 0, s.conclude(tx, placement, r)
}

func (s *Service) resync(tx *store.Tx, subscriptionID string, mayRemove bool) error {
	sub, err := store.One[models.Subscription](tx.Preload("Product").Where("id = ?", subscriptionID), "Subscription")
	if err != nil {
		return err
	}
	return markUpdated(tx, sub, mayRemove)
}

func keyed(db *gorm.DB, p models.Placement) *gorm.DB {
	return db.Where("subscription_id = ? AND gateway_id = ? AND target = ?", p.SubscriptionID, p.GatewayID, p.Target)
}

// conclude ends a placement's attempts, one way or another, and brings its subscription up to date.
func (s *Service) conclude(tx *store.Tx, placement models.Placement, r result) (err error) {
	switch {
	case r.deferred:
		placement.State, placement.DueAt = models.PlacementDeferred, new(tx.Now.Add(CallbackWindow))
		return savePlacement(tx, placement)
	case r.problem != "":
		err = savePlacement(tx, failed(placement, r, tx.Now))
	case placement.Access:
		placement.State, placement.MayHold, placement.Error = models.PlacementDone, true, ""
		placement.PushDigest, placement.DueAt, placement.Removes = nil, placement.ChangesAt, false
		err = savePlacement(tx, placement)
	default:
		err = keyed(tx.DB, placement).Delete(&models.Placement{}).Error
	}
	if err != nil {
		return err
	}
	return s.refresh(tx, placement.SubscriptionID)
}

// failed is the placement once its attempts are over, with the time of its next quiet one.
func failed(placement models.Placement, r result, now time.Time) models.Placement {
	placement.State, placement.Error, placement.PushDigest = models.PlacementFailed, models.Excerpt(r.problem, 1000), nil
	// A gateway that may come back, or may still hold something that it should not, is never given up on.
	again := r.cause == adapter.Unreachable || !placement.Access || placement.MayHold
	if r.cause == adapter.CredentialRefused {
		// All the rest has arrived.
		placement.MayHold, placement.Removes, again = true, false, false
	}
	expired := models.Passed(placement.ChangesAt, now)
	switch {
	case again, expired && placement.MayHold:
		placement.DueAt = new(now.Add(quietRetry))
	case expired:
		placement.DueAt = nil
	default:
		placement.DueAt = placement.ChangesAt
	}
	return placement
}

// refresh derives a subscription's sync from its placements and tells of a change.
func (s *Service) refresh(tx *store.Tx, id string) error {
	sub, err := store.OneWithDetails(tx.Where("id = ?", id))
	if err != nil {
		return err
	}
	placements, err := placementsOf(tx.DB, id)
	if err != nil {
		return err
	}
	before := sub.Sync
	sub.Sync, sub.SyncError = models.SyncDone, ""
	for _, placement := range placements {
		if placement.Error != "" {
			sub.Sync, sub.SyncError = models.SyncFailed, placement.Error
		} else if placement.State != models.PlacementDone && sub.Sync == models.SyncDone {
			sub.Sync = models.SyncPending
		}
	}
	if sub.Sync != before && (sub.Sync == models.SyncFailed || before == models.SyncFailed) {
		tx.Audit(models.AuditEntry{Action: "subscription.sync_" + string(sub.Sync), SubjectID: id, SubjectName: sub.Title(), ProductID: &sub.ProductID, Reason: sub.SyncError})
	}
	if sub.Sync == models.SyncFailed && before != models.SyncFailed {
		event := models.EventUnsubscribeFailed
		if sub.StatusAt(tx.Now).Running() {
			event = models.EventFailed
		}
		err = s.notify.Subscription(tx, sub, notify.SubscriptionEvent{Event: event, Message: sub.SyncError})
	} else if sub.Application.Active || !sub.Status.Running() {
		err = s.notify.Announce(tx, &sub)
	}
	if err != nil {
		return err
	}
	return tx.Save(&sub).Error
}
