package subscriptions

import (
	"cmp"
	"time"

	"portico/internal/gateway"
	"portico/internal/notify"
	"portico/internal/platform/store"
	"portico/models"
)

// step is one transition, as its caller asks for it.
type step struct {
	action models.Action
	// party is the actor's side, which the transition table checks.
	party  models.Party
	reason string
	// by is whom the audit entry names, if not the transaction's actor.
	by models.Actor
	// event is what people and contact points are told. Without one nobody is.
	event models.Event

	// details are those of a request, an edit or a change. With needsApproval, an approval is opened for them.
	details       models.RequestDetails
	needsApproval bool
	// passed are the steps that the request has behind it, for ActAcceptStep.
	passed []models.Approval
	// expiresAt is for ActSetExpiry.
	expiresAt *time.Time
}

// move applies one transition, and returns the subscription as it has been saved.
// Its audit entry and its jobs commit with it; nothing is sent before that.
func (s *Service) move(tx *store.Tx, before models.Subscription, st step) (models.Subscription, error) {
	st.by = cmp.Or(st.by, tx.Actor)

	// The table says whether this party may do this now, and which status follows.
	status, err := models.Next(before.Status, st.action, st.party)
	if err != nil {
		return before, err
	}
	sub := before
	if status != before.Status {
		sub.Status, sub.Reason = status, st.reason
	}

	// The open approval ends if the step decides it, replaces it or makes it pointless.
	var closed *models.Approval
	if result, reason := st.ending(models.Deref(sub.OpenApproval), before.Status, status); sub.OpenApproval != nil && result != "" {
		closed, sub.OpenApproval = new(*sub.OpenApproval), nil
		closed.Finish(result, st.by, reason, tx.Now)
		if err := tx.Save(closed).Error; err != nil {
			return before, err
		}
	}

	// Then comes what only this action does, such as starting a term.
	sub, err = s.carryOut(tx, sub, st, closed)
	if err != nil {
		return before, err
	}
	if !sub.Status.Running() {
		sub.RemindAt = nil
	}
	if !sub.Announcement.Fits(sub.Status) {
		sub.Announcement = nil
	}

	// People are told of the approval that the step opens, or else of the one that it has closed.
	told := notify.SubscriptionEvent{Event: st.event, Message: st.reason, Approval: closed}
	if st.needsApproval {
		opened, decisionToken, err := s.openApproval(tx, sub, st)
		if err != nil {
			return before, err
		}
		sub.OpenApproval = &opened
		told.Approval, told.DecisionToken, told.LaterStep = &opened, decisionToken, len(st.passed) > 0
	}

	// After a suspension or a revocation, the team's next requests for this product wait for a decision.
	if err := updateHolds(tx, before.Status, sub); err != nil {
		return before, err
	}

	// The access check sees the change at the commit, and a gateway when its push arrives.
	tx.AccessChanged(models.ScopeApplication, sub.ApplicationID)
	if concernsGateways(before, sub, st.action) {
		if err := gateway.Mark(tx, &sub); err != nil {
			return before, err
		}
	}

	tx.Audit(auditEntry(before, sub, st))
	sub.UpdatedAt = tx.Now
	if told.Event != "" {
		if err := s.notify.Moved(tx, &sub, told); err != nil {
			return before, err
		}
	}
	// If carryOut has activated the subscription, that is announced now, unless Mark has made it wait for a gateway.
	if err := s.notify.Announce(tx, &sub); err != nil {
		return before, err
	}
	if err := tx.Save(&sub).Error; err != nil {
		return before, err
	}
	if sub.KeyLine != nil && status != before.Status {
		return passOnKeys(tx, sub)
	}
	return sub, nil
}

func concernsGateways(before, after models.Subscription, action models.Action) bool {
	gainsOrLoses := (before.Status == models.StatusSubscribed) != (after.Status == models.StatusSubscribed)
	newDetails := after.PlanID != before.PlanID || action == models.ActAcceptChange
	return gainsOrLoses || newDetails || !models.SameMoment(after.ExpiresAt, before.ExpiresAt)
}

// audited is what the timeline shows of a change.
type audited struct {
	Status models.Status `json:"status"`
	models.RequestDetails
	ExpiresAt string `json:"expires_at"`
}

func (a audited) withoutAnswers() audited {
	a.Answers = ""
	return a
}

func auditEntry(before, after models.Subscription, st step) models.AuditEntry {
	from := audited{before.Status, before.Terms, models.Stamp(before.ExpiresAt)}
	to := audited{after.Status, after.Terms, models.Stamp(after.ExpiresAt)}
	if before.Status == models.StatusNone {
		from.RequestDetails = models.RequestDetails{}
	}
	// It shows the details asked for, though they are not in force yet.
	if st.needsApproval && st.action != models.ActAcceptStep {
		to.RequestDetails = st.details
	}
	changes := append(models.Diff(from.withoutAnswers(), to.withoutAnswers()), answerChanges(after.Product, from.Answers, to.Answers)...)
	if st.action == models.ActAcceptStep {
		changes = append(changes, models.Change{Field: "step", From: before.OpenApproval.StepName, To: after.OpenApproval.StepName})
	}
	return models.AuditEntry{
		Action: "subscription." + string(st.action), SubjectID: after.ID, SubjectName: after.Title(), ProductID: &after.ProductID,
		ActorID: st.by.ID, ActorName: st.by.Name, ViaID: st.by.ViaID, Reason: st.reason, Changes: changes,
	}
}
