package subscriptions

import (
	"context"
	"time"

	"portico/internal/notify"
	"portico/internal/permit"
	"portico/internal/provision"
	"portico/internal/store"
	"portico/models"
)

// Act suspends, resumes, revokes, renews or cancels.
func (s *Service) Act(ctx context.Context, actor models.Actor, id string, action models.Action, reason string) (models.Subscription, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Subscription, error) { return s.act(tx, id, action, reason) })
}

func (s *Service) act(tx *store.Tx, id string, action models.Action, reason string) (models.Subscription, error) {
	sub, party, err := s.load(tx, id)
	if err := models.FirstError(err, models.CleanText("reason", &reason, models.MaxNote)); err != nil {
		return sub, err
	}
	st := step{action: action, party: party, reason: reason, tell: &notify.Happening{}}
	switch action {
	case models.ActSuspend:
		st.tell.Event = models.EventSuspended
	case models.ActRevoke:
		st.tell.Event = models.EventRevoked
	case models.ActResume:
		st.tell.Event, st.effect = models.EventResumed, func() error { return resume(tx, &sub) }
	case models.ActRenew:
		st.tell.Event, st.effect = models.EventRenewed, func() error { return renew(&sub, tx.Now) }
	case models.ActCancel:
		st.tell.Event = models.EventCancelled
	default:
		return sub, models.NotFound("Action")
	}
	err = s.move(tx, &sub, st)
	return sub, err
}

func resume(tx *store.Tx, sub *models.Subscription) error {
	if !sub.Application.Active {
		return models.Conflict("The subscription stays suspended while its application is inactive.")
	}
	sub.Step = models.StepResumed
	return release(tx, *sub)
}

func renew(sub *models.Subscription, now time.Time) error {
	end := sub.Product.TermEnd(now)
	if end == nil {
		return models.Conflict("The product has no term, so there is nothing to renew.")
	}
	if sub.ExpiresAt != nil && sub.ExpiresAt.After(*end) {
		end = sub.ExpiresAt
	}
	sub.SetExpiry(end)
	sub.Step = models.StepUpdated
	return nil
}

// Changes edits a waiting request, asks for a change, or sets the expiry.
type Changes struct {
	PlanID         models.Opt[string]     `json:"plan_id"`
	UseCase        models.Opt[string]     `json:"use_case"`
	UsageFrequency models.Opt[string]     `json:"usage_frequency"`
	ExpiresAt      models.Opt[*time.Time] `json:"expires_at" doc:"For approvers: a future time, or null for none."`
}

// Update changes the fields sent. Fields that are sent as they stand change nothing.
func (s *Service) Update(ctx context.Context, actor models.Actor, id string, in Changes) (models.Subscription, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Subscription, error) {
		sub, party, err := s.load(tx, id)
		if err != nil {
			return sub, err
		}
		if at := in.ExpiresAt.Value; in.ExpiresAt.Set && !models.SameMoment(at, sub.ExpiresAt) {
			err = s.move(tx, &sub, step{action: models.ActSetExpiry, party: party, effect: func() error {
				err := models.CleanFuture("expires_at", at, tx.Now)
				sub.SetExpiry(at)
				sub.Step = models.StepUpdated
				return err
			}})
		}
		if err == nil && (in.PlanID.Set || in.UseCase.Set || in.UsageFrequency.Set) {
			err = s.changeTerms(tx, &sub, party, in)
		}
		return sub, err
	})
}

func (s *Service) changeTerms(tx *store.Tx, sub *models.Subscription, party models.Party, in Changes) error {
	// An edit goes on from what the team last asked for.
	asked := sub.Terms
	if sub.OpenApproval != nil && party&models.ByTeam != 0 {
		asked = sub.OpenApproval.Terms
	}
	terms := asked
	in.PlanID.Apply(&terms.PlanID)
	in.UseCase.Apply(&terms.UseCase)
	in.UsageFrequency.Apply(&terms.UsageFrequency)
	if err := cleanTerms(&terms); err != nil {
		return err
	}
	action := models.ActChange
	if sub.Status == models.StatusWaiting {
		action = models.ActEdit
	}
	if terms == asked {
		return nil
	}
	if _, err := models.Next(sub.Status, action, party); err != nil {
		return err
	}
	if terms.PlanID != sub.PlanID {
		if err := checkPlan(sub.Product, terms.PlanID); err != nil {
			return err
		}
	}
	// Asking for the terms in force takes back the open request.
	if action == models.ActChange && (terms == sub.Terms || sub.Product.ApprovalMode == models.ApproveAuto) {
		return s.move(tx, sub, step{action: action, party: party, effect: func() error {
			sub.Terms, sub.Step = terms, models.StepUpdated
			return supersede(tx, sub)
		}})
	}
	return s.ask(tx, sub, action, party, terms)
}

// Retry pushes to the gateway again. It also reaches an ended subscription whose removal failed.
func (s *Service) Retry(ctx context.Context, actor models.Actor, id string) (models.Subscription, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Subscription, error) {
		sub, err := store.One[models.Subscription](store.Whole(permit.EitherSide(tx.DB, actor)).Where("id = ?", id).Where("("+store.Live+" OR sync <> 'done')"), "Subscription")
		if err != nil {
			return sub, err
		}
		if sub.Sync == models.SyncDone {
			return sub, models.Conflict("There is nothing to retry: the subscription's status is %s and its sync is done.", sub.StatusAt(tx.Now))
		}
		if err := provision.Mark(tx, &sub); err != nil {
			return sub, err
		}
		tx.Audit(models.AuditEntry{Action: "subscription.retry", SubjectID: id, SubjectName: sub.Title(), ProductID: &sub.ProductID})
		err = tx.Save(&sub).Error
		return sub, err
	})
}
