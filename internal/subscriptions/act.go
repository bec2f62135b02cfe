package subscriptions

import (
	"context"

	"portico/internal/gateway"
	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Act suspends, resumes, revokes, renews or cancels.
func (s *Service) Act(ctx context.Context, actor models.Actor, id string, action models.Action, reason string) (models.Subscription, error) {
	if action != models.ActResume && action != models.ActRenew {
		ctx = store.Urgent(ctx)
	}
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Subscription, error) { return s.act(tx, id, action, reason) })
}

var eventOf = map[models.Action]models.Event{
	models.ActSuspend: models.EventSuspended,
	models.ActResume:  models.EventResumed,
	models.ActRevoke:  models.EventRevoked,
	models.ActRenew:   models.EventRenewed,
	models.ActCancel:  models.EventCancelled,
}

func (s *Service) act(tx *store.Tx, id string, action models.Action, reason string) (models.Subscription, error) {
	sub, party, err := s.load(tx, id)
	if err != nil {
		return sub, err
	}
	if err := models.CleanText("reason", &reason, models.MaxNote); err != nil {
		return sub, err
	}
	event, known := eventOf[action]
	if !known {
		return sub, models.NotFound("Action")
	}
	if open := models.Deref(sub.OpenApproval); action == models.ActRenew && party&models.ByApprover != 0 && open.Event == models.ApproveRenewal && open.StepTeamID != "" && !tx.Actor.IsAdmin() {
		return sub, models.Conflict("A renewal waits for the step %s, so only an admin can renew directly.", open.StepName)
	}
	return s.move(tx, sub, step{action: action, party: party, reason: reason, event: event})
}

// Retry pushes to the gateway again. It also reaches an ended subscription whose removal failed.
func (s *Service) Retry(ctx context.Context, actor models.Actor, id string) (models.Subscription, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Subscription, error) {
		sub, err := store.One[models.Subscription](store.WithDetails(permit.EitherSide(tx.DB, actor)).Where("id = ?", id).Where("("+store.Live+" OR sync <> 'done')"), "Subscription")
		if err != nil {
			return sub, err
		}
		if sub.Sync == models.SyncDone {
			return sub, models.Conflict("There is nothing to retry: the subscription's status is %s and its sync is done.", sub.StatusAt(tx.Now))
		}
		if err := gateway.Mark(tx, &sub); err != nil {
			return sub, err
		}
		tx.Audit(models.AuditEntry{Action: "subscription.retry", SubjectID: id, SubjectName: sub.Title(), ProductID: &sub.ProductID})
		err = tx.Save(&sub).Error
		return sub, err
	})
}
