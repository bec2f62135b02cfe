// Package subscriptions runs the lifecycle. Every change of a subscription goes
// through move, which consults the transition table.
package subscriptions

import (
	"cmp"

	"portico/internal/credentials"
	"portico/internal/jobs"
	"portico/internal/notify"
	"portico/internal/permit"
	"portico/internal/provision"
	"portico/internal/store"
	"portico/models"
)

// Service holds the use cases.
type Service struct {
	store       *store.Store
	notify      *notify.Service
	credentials *credentials.Service
}

// New registers the worker for cascades.
func New(db *store.Store, notifier *notify.Service, creds *credentials.Service) *Service {
	s := &Service{store: db, notify: notifier, credentials: creds}
	jobs.Handle(db.Jobs, s.workCascade)
	return s
}

// step is one transition with all that goes with it.
type step struct {
	action models.Action
	party  models.Party
	reason string
	// by takes the place of the transaction's actor.
	by models.Actor
	// effect runs once the table has allowed the action and the status is set.
	effect func() error
	// tell is sent afterwards, if it has an event. An effect may fill it in.
	tell *notify.Happening
}

// audited is what the timeline shows of a change.
type audited struct {
	Status models.Status `json:"status"`
	models.Terms
	ExpiresAt string `json:"expires_at"`
}

func auditedView(sub models.Subscription) audited {
	return audited{sub.Status, sub.Terms, models.Stamp(sub.ExpiresAt)}
}

// move applies one transition: one audit entry, one save, and its notices.
func (s *Service) move(tx *store.Tx, sub *models.Subscription, st step) error {
	next, err := models.Next(sub.Status, st.action, st.party)
	if err != nil {
		return err
	}
	before, actor := *sub, cmp.Or(st.by, tx.Actor)
	if st.tell == nil {
		st.tell = &notify.Happening{}
	}
	if next != sub.Status {
		sub.Status, sub.Reason = next, st.reason
	}
	if st.effect != nil {
		if err := st.effect(); err != nil {
			return err
		}
	}
	if next != before.Status && sub.OpenApproval != nil && sub.OpenApproval == before.OpenApproval {
		if st.tell.Approval, err = finish(tx, sub, models.ResultCancelled, actor, cmp.Or(st.reason, "The subscription is now "+string(next)+".")); err != nil {
			return err
		}
	}
	if next != before.Status && next != models.StatusSubscribed && (causesHold(next) || causesHold(before.Status)) {
		if err := hold(tx, *sub); err != nil {
			return err
		}
	}
	if next != before.Status && causesHold(next) {
		if err := outdateCause(tx, *sub); err != nil {
			return err
		}
	}
	if !sub.Status.Running() {
		sub.RemindAt, sub.Announcement = nil, nil
	}
	if (before.Status == models.StatusSubscribed) != (next == models.StatusSubscribed) || sub.PlanID != before.PlanID ||
		!models.SameMoment(sub.ExpiresAt, before.ExpiresAt) || st.action == models.ActAcceptChange {
		if err := provision.Mark(tx, sub); err != nil {
			return err
		}
	}
	tx.AccessChanged(models.ScopeApplication, sub.ApplicationID)
	tx.Audit(models.AuditEntry{
		Action: "subscription." + string(st.action), SubjectID: sub.ID, SubjectName: sub.Title(), ProductID: &sub.ProductID,
		ActorID: actor.ID, ActorName: actor.Name, ViaID: actor.ViaID, Reason: st.reason, Changes: changesOf(before, *sub),
	})
	if sub.UpdatedAt = tx.Now; st.tell.Event != "" {
		st.tell.Message = st.reason
		if err := s.notify.Subscription(tx, *sub, *st.tell); err != nil {
			return err
		}
	}
	return models.FirstError(s.notify.Announce(tx, sub), tx.Save(sub).Error)
}

// changesOf shows the terms asked for when a change has only been requested.
func changesOf(before, after models.Subscription) []models.Change {
	old := auditedView(before)
	if before.Status == models.StatusNone {
		old.Terms = models.Terms{}
	}
	if after.OpenApproval != nil && after.OpenApproval != before.OpenApproval {
		after.Terms = after.OpenApproval.Terms
	}
	return models.Diff(old, auditedView(after))
}

// finish closes the open approval.
func finish(tx *store.Tx, sub *models.Subscription, result models.Result, by models.Actor, reason string) (*models.Approval, error) {
	approval := sub.OpenApproval
	sub.OpenApproval = nil
	approval.Finish(result, by, reason, tx.Now)
	return approval, tx.Save(approval).Error
}

// load returns a subscription that has not ended, brought up to date, with the actor's side in it.
func (s *Service) load(tx *store.Tx, id string) (sub models.Subscription, party models.Party, err error) {
	if sub, err = store.One[models.Subscription](store.Whole(permit.EitherSide(tx.DB, tx.Actor)).Where("id = ?", id), "Subscription"); err != nil {
		return sub, 0, err
	}
	if err := s.settle(tx, &sub, models.Portico); err != nil {
		return sub, 0, err
	}
	if sub.Status.Ended() {
		return sub, 0, models.NotFound("Subscription")
	}
	party, err = permit.PartyTo(tx.DB, tx.Actor, sub)
	return sub, party, err
}

// settle stores what is already so: an expiry that has passed, or a cascade that
// has not reached this subscription yet. No action can slip in before a job.
func (s *Service) settle(tx *store.Tx, sub *models.Subscription, cause models.Actor) error {
	if sub.StatusAt(tx.Now) != sub.Status {
		expire := step{action: models.ActExpire, party: models.ByPortico, by: models.Portico, tell: &notify.Happening{Event: models.EventExpired}}
		if err := s.move(tx, sub, expire); err != nil {
			return err
		}
	}
	st := step{action: models.ActUnsubscribe, party: models.ByPortico, by: cause, tell: &notify.Happening{Event: models.EventUnsubscribed}}
	switch {
	case !models.Allowed(sub.Status, st.action, st.party):
		return nil
	case sub.Application.Deleted:
		st.reason, st.tell.Event = "The application was deleted.", models.EventCancelled
	case sub.Product.Status == models.ProductRetired:
		st.action, st.reason, st.tell.Event = models.ActRetire, "The product was retired.", models.EventRetired
	case sub.Product.Status != models.ProductPublished:
		st.reason = "The product was unpublished."
	case !sub.Product.OpenTo(sub.Application.TeamID):
		st.reason = "The team's access to the product was withdrawn."
	default:
		return nil
	}
	return s.move(tx, sub, st)
}
