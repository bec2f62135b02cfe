package subscriptions

import (
	"context"
	"time"

	"portico/internal/platform/store"
	"portico/models"
)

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
		if in.ExpiresAt.Set && !models.SameMoment(in.ExpiresAt.Value, sub.ExpiresAt) {
			sub, err = s.move(tx, sub, step{action: models.ActSetExpiry, party: party, expiresAt: in.ExpiresAt.Value})
			if err != nil {
				return sub, err
			}
		}
		if in.PlanID.Set || in.UseCase.Set || in.UsageFrequency.Set {
			return s.changeTerms(tx, sub, party, in)
		}
		return sub, nil
	})
}

func (s *Service) changeTerms(tx *store.Tx, sub models.Subscription, party models.Party, in Changes) (models.Subscription, error) {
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
		return sub, err
	}
	if terms == asked {
		return sub, nil
	}
	action := models.ActChange
	if sub.Status == models.StatusWaiting {
		action = models.ActEdit
	}
	if _, err := models.Next(sub.Status, action, party); err != nil {
		return sub, err
	}
	if terms.PlanID != sub.PlanID {
		if err := checkPlan(sub.Product, terms.PlanID); err != nil {
			return sub, err
		}
	}
	// Asking for the terms in force takes back the open request.
	if action == models.ActChange && (terms == sub.Terms || sub.Product.ApprovalMode == models.ApproveAuto) {
		return s.move(tx, sub, step{action: action, party: party, terms: terms})
	}
	return s.move(tx, sub, step{action: action, party: party, terms: terms, needsApproval: true, event: models.EventRequested})
}
