package subscriptions

import (
	"context"
	"time"

	"portico/internal/platform/store"
	"portico/models"
)

// Changes edits a waiting request, asks for a change, or sets the expiry.
type Changes struct {
	PlanID         models.Opt[string]         `json:"plan_id"`
	UseCase        models.Opt[string]         `json:"use_case"`
	UsageFrequency models.Opt[string]         `json:"usage_frequency"`
	Answers        models.Opt[models.Answers] `json:"answers" doc:"Those that are left out stay, and a null takes one back."`
	models.Consent
	ExpiresAt models.Opt[*time.Time] `json:"expires_at" doc:"For approvers: a future time, or null for none."`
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
		if in.AcceptTerms {
			if sub, err = acceptTerms(tx, sub, party, in.Consent); err != nil {
				return sub, err
			}
		}
		if in.PlanID.Set || in.UseCase.Set || in.UsageFrequency.Set || in.Answers.Set {
			return s.changeDetails(tx, sub, party, in)
		}
		return sub, nil
	})
}

func (s *Service) changeDetails(tx *store.Tx, sub models.Subscription, party models.Party, in Changes) (_ models.Subscription, err error) {
	// An edit goes on from what the team last asked for.
	asked := sub.Terms
	if sub.OpenApproval != nil && party&models.ByTeam != 0 {
		asked = sub.OpenApproval.Terms
	}
	details := asked
	in.PlanID.Apply(&details.PlanID)
	in.UseCase.Apply(&details.UseCase)
	in.UsageFrequency.Apply(&details.UsageFrequency)
	if err := cleanDetails(&details); err != nil {
		return sub, err
	}
	if in.Answers.Set && in.Answers.Value != asked.Answers {
		if details.Answers, err = withAnswers(sub.Product, asked.Answers, in.Answers.Value); err != nil {
			return sub, err
		}
	}
	if details == asked {
		return sub, nil
	}
	action := models.ActChange
	if sub.Status == models.StatusWaiting {
		action = models.ActEdit
	}
	if _, err := models.Next(sub.Status, action, party); err != nil {
		return sub, err
	}
	if models.Deref(sub.OpenApproval).Event == models.ApproveRenewal {
		return sub, models.Conflict("A renewal waits for a decision. Ask for the change after that.")
	}
	if details.PlanID != sub.PlanID {
		if err := checkPlan(sub.Product, details.PlanID); err != nil {
			return sub, err
		}
	}
	// Asking for the details in force takes back the open request.
	if action == models.ActChange && (details == sub.Terms || sub.Product.ModeOf(details.PlanID) == models.ApproveAuto) {
		return s.move(tx, sub, step{action: action, party: party, details: details})
	}
	// A request that is edited to a plan which needs no approval waits no longer.
	if action == models.ActEdit && sub.Product.ModeOf(sub.PlanID) != models.ApproveAuto {
		atOnce, err := approvedAtOnce(tx.DB, sub, details.PlanID, tx.Actor.ID)
		if err != nil {
			return sub, err
		}
		if atOnce && sub.OpenApproval.HoldReason == "" {
			return s.editToAuto(tx, sub, party, details)
		}
	}
	return s.move(tx, sub, step{action: action, party: party, details: details, needsApproval: true, event: models.EventRequested})
}

// editToAuto asks of the request all that the product now asks of a new one, since no approver will look at it.
func (s *Service) editToAuto(tx *store.Tx, sub models.Subscription, party models.Party, details models.RequestDetails) (models.Subscription, error) {
	edited := sub
	edited.Terms = details
	if err := checkPair(edited, false); err != nil {
		return sub, err
	}
	if err := needConsent(sub.Product, models.Consent{AcceptTerms: !sub.TermsPending()}); err != nil {
		return sub, err
	}
	if _, err := cleanAnswers(sub.Product, details.Answers.Values()); err != nil {
		return sub, err
	}
	return s.move(tx, sub, step{action: models.ActEditToAuto, party: party, details: details})
}
