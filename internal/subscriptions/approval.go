package subscriptions

import (
	"cmp"
	"strings"

	"portico/internal/notify"
	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

// decisions are the actions that end a request of each kind.
var decisions = map[models.ApprovalEvent]struct{ accept, reject models.Action }{
	models.ApproveSubscription: {models.ActAccept, models.ActReject},
	models.ApproveChange:       {models.ActAcceptChange, models.ActRejectChange},
	models.ApproveRenewal:      {models.ActAcceptRenewal, models.ActRejectRenewal},
}

// DecideIn accepts or rejects the open approval of a subscription. The caller has checked that it is the actor's to decide.
func (s *Service) DecideIn(tx *store.Tx, approval models.Approval, result models.Result, reason string) (models.Approval, error) {
	sub, err := s.loadAny(tx, tx.DB, models.Deref(approval.SubscriptionID))
	if err != nil && models.KindOf(err) != models.KindNotFound {
		return approval, err
	}
	if sub.OpenApproval == nil {
		return approval, models.Conflict("The request is no longer open: the subscription's status is %s.", sub.Status)
	}
	passed, err := passedIn(tx.DB, approval)
	if err != nil {
		return approval, err
	}
	if err := needFreshEyes(tx, sub, passed); err != nil {
		return approval, err
	}
	passed = append(passed, approval)
	decision := step{party: models.ByApprover, reason: reason}
	switch {
	case result != models.ResultAccepted:
		decision.action, decision.event = decisions[approval.Event].reject, models.EventRejected
	case nextStep(sub.Product.ApprovalSteps, passed) >= 0:
		decision.action, decision.event = models.ActAcceptStep, models.EventRequested
		decision.details, decision.needsApproval, decision.passed = approval.Terms, true, passed
	default:
		decision.action, decision.event = decisions[approval.Event].accept, models.EventAccepted
	}
	if sub, err = s.move(tx, sub, decision); err != nil {
		return approval, err
	}
	approval.Finish(result, tx.Actor, reason, tx.Now)
	approval.NextID = models.Deref(sub.OpenApproval).ID
	if decision.action != models.ActAcceptRenewal {
		return approval, nil
	}
	// The mail about the approval has said it to people.
	return approval, s.notify.Subscription(tx, sub, notify.SubscriptionEvent{Event: models.EventRenewed, Message: reason, Unmailed: true})
}

// ending says how the step ends an open approval: by deciding it, by replacing it, or by making it pointless. The result is empty if it stays open.
func (st step) ending(open models.Approval, from, to models.Status) (result models.Result, reason string) {
	switch decision := decisions[open.Event]; {
	case st.action == decision.accept, st.action == models.ActAcceptStep:
		return models.ResultAccepted, st.reason
	case st.action == decision.reject:
		return models.ResultRejected, st.reason
	case st.action == models.ActEdit, st.action == models.ActChange:
		return models.ResultCancelled, "The request was edited."
	case st.action == models.ActRenew && open.Event == models.ApproveRenewal:
		return models.ResultCancelled, "The subscription was renewed directly."
	case to != from:
		return models.ResultCancelled, cmp.Or(st.reason, "The subscription is now "+string(to)+".")
	}
	return "", ""
}

// openApproval also returns the token of its accept and reject URLs, if a webhook decides it. That is only ever the first step.
func (s *Service) openApproval(tx *store.Tx, sub models.Subscription, st step) (approval models.Approval, decisionToken string, err error) {
	approval = models.Approval{
		ID: models.NewID(), Status: models.ApprovalPending, AppliedAt: tx.Now, RemindAt: reminderAfter(sub.Product, tx.Now),
		SubscriptionID: &sub.ID, Terms: st.details,
		ProductID: &sub.ProductID, ResourceID: sub.ProductID, ResourceName: sub.Product.Name,
		PortalID: sub.Product.PortalID, PortalName: sub.Product.Portal.Name,
		ApplicationID: &sub.ApplicationID, ApplicationName: sub.Application.Name,
	}
	if err := st.setOrigin(tx, sub, &approval); err != nil {
		return approval, "", err
	}
	placeInSteps(&approval, sub.Product.ApprovalSteps, st.passed)
	if approval.Event != models.ApproveChange {
		if err := noteHolds(tx, sub, &approval); err != nil {
			return approval, "", err
		}
		held, err := heldBefore(tx.DB, sub, approval.ApplicantID)
		if err != nil {
			return approval, "", err
		}
		if held {
			approval.HoldReason = strings.TrimSpace(approval.HoldReason + "\nOn the version that it moves from, a subscription of this team or applicant was suspended or revoked.")
		}
	}
	if len(st.passed) == 0 && sub.Product.ModeOf(st.details.PlanID) == models.ApproveByWebhook {
		decisionToken = keyring.NewToken("")
		approval.DecisionDigest = new(s.store.Keys.Digest(keyring.ForLink, decisionToken))
	}
	err = tx.Create(&approval).Error
	return approval, decisionToken, err
}

// setOrigin says who asks for what: the same as in the step before, or else the actor.
func (st step) setOrigin(tx *store.Tx, sub models.Subscription, approval *models.Approval) error {
	if len(st.passed) > 0 {
		last := st.passed[len(st.passed)-1]
		approval.Event, approval.RoundID = last.Event, cmp.Or(last.RoundID, last.ID)
		approval.ApplicantID, approval.ApplicantName, approval.ApplicantEmail = last.ApplicantID, last.ApplicantName, last.ApplicantEmail
		return nil
	}
	applicant, err := requester(tx, sub.Application.TeamID)
	approval.Event, approval.RoundID = models.ApproveChange, approval.ID
	approval.ApplicantID, approval.ApplicantName, approval.ApplicantEmail = applicant.ID, applicant.Name, applicant.Email
	if sub.Status == models.StatusWaiting {
		approval.Event = models.ApproveSubscription
	} else if st.action == models.ActAskRenewal {
		approval.Event = models.ApproveRenewal
	}
	return err
}
