package subscriptions

import (
	"time"

	"portico/internal/platform/store"
	"portico/models"
)

// carryOut does what is particular to an action. The subscription has its new status already,
// and closed is the approval that an acceptance has ended.
func (s *Service) carryOut(tx *store.Tx, sub models.Subscription, st step, closed *models.Approval) (models.Subscription, error) {
	switch st.action {
	case models.ActRequest, models.ActEdit:
		sub.Terms = st.details
	case models.ActAutoApprove, models.ActGrant:
		return s.activate(tx, sub, false)
	case models.ActEditToAuto:
		sub.Terms = st.details
		return s.activate(tx, sub, false)
	case models.ActAccept:
		if err := liftHolds(tx, sub, *closed); err != nil {
			return sub, err
		}
		return s.activate(tx, sub, true)
	case models.ActChange:
		if !st.needsApproval {
			sub.Terms, sub.Step = st.details, models.StepUpdated
		}
	case models.ActAcceptChange:
		sub.Terms, sub.Step = closed.Terms, models.StepUpdated
	case models.ActSetPlan:
		return setPlan(tx, sub, st.details.PlanID)
	case models.ActResume:
		return resume(tx, sub)
	case models.ActAskRenewal:
		if !st.needsApproval {
			return renew(sub, tx.Now)
		}
	case models.ActRenew, models.ActAcceptRenewal:
		return renew(sub, tx.Now)
	case models.ActSetExpiry:
		if err := models.CleanFuture("expires_at", st.expiresAt, tx.Now); err != nil {
			return sub, err
		}
		sub.SetExpiry(st.expiresAt)
		sub.Step = models.StepUpdated
	}
	return sub, nil
}

// activate starts the term and follows the product's credential policy.
func (s *Service) activate(tx *store.Tx, sub models.Subscription, approved bool) (models.Subscription, error) {
	samePair := tx.Where("application_id = ? AND product_id = ? AND subscribed_at IS NOT NULL", sub.ApplicationID, sub.ProductID)
	previous, _, err := store.Maybe[models.Subscription](samePair.Order("id DESC"))
	if err != nil {
		return sub, err
	}
	// Leaving and coming back must not lengthen a term.
	end := previous.ExpiresAt
	if end == nil || models.Passed(end, tx.Now) {
		end = sub.Product.TermEnd(tx.Now)
	}
	sub.SetExpiry(end)
	// The request may be older than the product's first plan.
	sub.PlanID = planOrFirst(sub.Product, sub.PlanID)
	sub.SubscribedAt, sub.Step = &tx.Now, models.StepAccepted

	credentialID, err := s.credentials.Issue(tx, sub)
	if err != nil {
		return sub, err
	}
	sub.Announcement = &models.Announcement{CredentialID: credentialID, Approved: approved}
	return sub, nil
}

func resume(tx *store.Tx, sub models.Subscription) (models.Subscription, error) {
	if !sub.Application.Active {
		return sub, models.Conflict("The subscription stays suspended while its application is inactive.")
	}
	sub.Step = models.StepResumed
	return sub, release(tx, sub)
}

func renew(sub models.Subscription, now time.Time) (models.Subscription, error) {
	end := sub.Product.TermEnd(now)
	if end == nil {
		return sub, models.Conflict("The product has no term, so there is nothing to renew.")
	}
	if sub.ExpiresAt != nil && sub.ExpiresAt.After(*end) {
		end = sub.ExpiresAt
	}
	sub.SetExpiry(end)
	sub.Step = models.StepUpdated
	return sub, nil
}
