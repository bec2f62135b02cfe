package subscriptions

import (
	"portico/internal/notify"
	"portico/internal/store"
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
	st := step{action: models.ActReject, party: party, reason: reason, tell: &notify.Happening{Event: models.EventRejected}}
	switch {
	case accepted && change:
		st.action, st.tell.Event = models.ActAcceptChange, models.EventAccepted
	case accepted:
		st.action, st.tell.Event = models.ActAccept, models.EventAccepted
	case change:
		st.action = models.ActRejectChange
	}
	st.effect = func() (err error) {
		if st.tell.Approval, err = finish(tx, &sub, result, tx.Actor, reason); err != nil || !accepted {
			return err
		}
		if change {
			sub.Terms, sub.Step = approval.Terms, models.StepUpdated
			return nil
		}
		if err := liftHolds(tx, sub, approval); err != nil {
			return err
		}
		return s.activate(tx, &sub, true)
	}
	if err := s.move(tx, &sub, st); err != nil {
		return approval, err
	}
	return *st.tell.Approval, nil
}
