package subscriptions

import (
	"cmp"
	"strings"

	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

// DecideIn accepts or rejects the open approval of a subscription.
func (s *Service) DecideIn(tx *store.Tx, approval models.Approval, result models.Result, reason string) (models.Approval, error) {
	sub, party, err := s.load(tx, models.Deref(approval.SubscriptionID))
	if err != nil && models.KindOf(err) != models.KindNotFound {
		return approval, err
	}
	if sub.OpenApproval == nil {
		return approval, models.Conflict("The request is no longer open: the subscription's status is %s.", sub.Status)
	}
	accepted, change := result == models.ResultAccepted, approval.Event == models.ApproveChange
	decision := step{party: party, reason: reason}
	switch {
	case accepted && change:
		decision.action, decision.event = models.ActAcceptChange, models.EventAccepted
	case accepted:
		decision.action, decision.event = models.ActAccept, models.EventAccepted
	case change:
		decision.action, decision.event = models.ActRejectChange, models.EventRejected
	default:
		decision.action, decision.event = models.ActReject, models.EventRejected
	}
	if _, err := s.move(tx, sub, decision); err != nil {
		return approval, err
	}
	approval.Finish(result, tx.Actor, reason, tx.Now)
	return approval, nil
}

// endsApproval reports whether the step decides the open approval, replaces it, or makes it pointless by changing the status.
func (st step) endsApproval(from, to models.Status) bool {
	switch st.action {
	case models.ActAcceptChange, models.ActRejectChange, models.ActEdit, models.ActChange:
		return true
	}
	return to != from
}

// closeApproval returns the subscription's open approval as it has been closed.
func closeApproval(tx *store.Tx, sub models.Subscription, st step) (*models.Approval, error) {
	result, reason := models.ResultCancelled, st.reason
	switch st.action {
	case models.ActAccept, models.ActAcceptChange:
		result = models.ResultAccepted
	case models.ActReject, models.ActRejectChange:
		result = models.ResultRejected
	case models.ActEdit, models.ActChange:
		reason = "The request was edited."
	default:
		reason = cmp.Or(reason, "The subscription is now "+string(sub.Status)+".")
	}
	approval := *sub.OpenApproval
	approval.Finish(result, st.by, reason, tx.Now)
	err := tx.Save(&approval).Error
	return &approval, err
}

// openApproval also returns the token of its accept and reject URLs, if a webhook decides it.
func (s *Service) openApproval(tx *store.Tx, sub models.Subscription, terms models.Terms) (approval models.Approval, decisionToken string, err error) {
	applicant, err := requester(tx, sub.Application.TeamID)
	if err != nil {
		return approval, "", err
	}
	approval = models.Approval{
		ID: models.NewID(), Event: models.ApproveChange, Status: models.ApprovalPending, AppliedAt: tx.Now,
		SubscriptionID: &sub.ID, Terms: terms,
		ProductID: &sub.ProductID, ResourceID: sub.ProductID, ResourceName: sub.Product.Name,
		PortalID: sub.Product.PortalID, PortalName: sub.Product.Portal.Name,
		ApplicationID: &sub.ApplicationID, ApplicationName: sub.Application.Name,
		ApplicantID: applicant.ID, ApplicantName: applicant.Name, ApplicantEmail: applicant.Email,
	}
	if sub.Status == models.StatusWaiting {
		approval.Event = models.ApproveSubscription
		if err := noteHolds(tx, sub, &approval); err != nil {
			return approval, "", err
		}
		held, err := heldBefore(tx.DB, sub, applicant.ID)
		if err != nil {
			return approval, "", err
		}
		if held {
			approval.HoldReason = strings.TrimSpace(approval.HoldReason + "\nOn the version that it moves from, a subscription of this team or applicant was suspended or revoked.")
		}
	}
	if sub.Product.ApprovalMode == models.ApproveByWebhook {
		decisionToken = keyring.NewToken("")
		approval.DecisionDigest = new(s.store.Keys.Digest(keyring.ForLink, decisionToken))
	}
	err = tx.Create(&approval).Error
	return approval, decisionToken, err
}
