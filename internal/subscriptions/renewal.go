package subscriptions

import (
	"context"
	"time"

	"portico/internal/platform/store"
	"portico/models"
)

// renewalWindow is how long before its expiry a subscription in auto mode renews at once.
const renewalWindow = 30 * 24 * time.Hour

// RenewalInput asks for a new term.
type RenewalInput struct {
	Reason string `json:"reason" doc:"Optional. Both sides see it."`
	models.Consent
}

// AskToRenew opens an approval, unless the subscription renews at once.
func (s *Service) AskToRenew(ctx context.Context, actor models.Actor, id string, in RenewalInput) (models.Subscription, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Subscription, error) {
		sub, party, err := s.load(tx, id)
		if err != nil {
			return sub, err
		}
		if _, err := models.Next(sub.Status, models.ActAskRenewal, party); err != nil {
			return sub, err
		}
		switch {
		case sub.Product.TermDays == 0 || sub.ExpiresAt == nil:
			return sub, models.Conflict("The subscription has no term, so there is nothing to renew.")
		case sub.OpenApproval != nil:
			return sub, models.Conflict("A request for this subscription waits for a decision already.")
		}
		if err := models.CleanText("reason", &in.Reason, models.MaxNote); err != nil {
			return sub, err
		}
		if sub, err = acceptTerms(tx, sub, party, in.Consent); err != nil {
			return sub, err
		}
		atOnce, err := approvedAtOnce(tx.DB, sub, sub.PlanID, actor.ID)
		if err != nil {
			return sub, err
		}
		st := step{action: models.ActAskRenewal, party: party, reason: in.Reason}
		if atOnce && sub.ExpiresAt.Sub(tx.Now) <= renewalWindow {
			st.event = models.EventRenewed
			return s.move(tx, sub, st)
		}
		st.event, st.details, st.needsApproval = models.EventRequested, sub.Terms, true
		if sub, err = s.move(tx, sub, st); err != nil || in.Reason == "" {
			return sub, err
		}
		// It comes after the approval, to whose conversation it belongs.
		_, err = AddMessage(tx, sub, models.FromTeam, in.Reason)
		return sub, err
	})
}
