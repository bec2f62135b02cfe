// Package subscriptions runs the lifecycle. Every transition goes
// through move, which consults the transition table.
package subscriptions

import (
	"gorm.io/gorm"

	"portico/internal/credentials"
	"portico/internal/notify"
	"portico/internal/permit"
	"portico/internal/platform/jobs"
	"portico/internal/platform/store"
	"portico/models"
)

// Service holds the use cases.
type Service struct {
	store       *store.Store
	notify      *notify.Service
	credentials *credentials.Service
}

// New registers the workers.
func New(db *store.Store, notifier *notify.Service, creds *credentials.Service) *Service {
	s := &Service{store: db, notify: notifier, credentials: creds}
	jobs.Handle(db.Jobs, s.workCascade)
	jobs.Handle(db.Jobs, s.workFirstPlan)
	return s
}

// load returns a subscription that has not ended, brought up to date, with the actor's side in it.
func (s *Service) load(tx *store.Tx, id string) (models.Subscription, models.Party, error) {
	sub, err := s.loadAny(tx, permit.EitherSide(tx.DB, tx.Actor), id)
	if err != nil {
		return sub, 0, err
	}
	party, err := permit.PartyTo(tx.DB, tx.Actor, sub)
	return sub, party, err
}

// loadAny is load for a caller that has checked the permission, or put it into the query.
func (s *Service) loadAny(tx *store.Tx, query *gorm.DB, id string) (models.Subscription, error) {
	sub, err := store.OneWithDetails(query.Where("id = ?", id))
	if err != nil {
		return sub, err
	}
	sub, err = s.settle(tx, sub, models.Portico)
	if err == nil && sub.Status.Ended() {
		err = models.NotFound("Subscription")
	}
	return sub, err
}

// settle stores what is already so: an expiry that has passed, or a cascade that
// has not reached this subscription yet. No action can slip in before a job.
func (s *Service) settle(tx *store.Tx, sub models.Subscription, cause models.Actor) (_ models.Subscription, err error) {
	if sub.StatusAt(tx.Now) != sub.Status {
		sub, err = s.move(tx, sub, step{action: models.ActExpire, party: models.ByPortico, by: models.Portico, event: models.EventExpired})
		if err != nil {
			return sub, err
		}
	}
	end := step{action: models.ActUnsubscribe, party: models.ByPortico, by: cause, event: models.EventUnsubscribed}
	switch {
	case !models.Allowed(sub.Status, end.action, end.party):
		return sub, nil
	case sub.Application.Deleted:
		end.reason, end.event = "The application was deleted.", models.EventCancelled
	case sub.Product.Status == models.ProductRetired:
		end.action, end.reason, end.event = models.ActRetire, "The product was retired.", models.EventRetired
	case sub.Product.Status != models.ProductPublished:
		end.reason = "The product was unpublished."
	case !permit.OpenTo(sub.Product, sub.Application.TeamID):
		end.reason = "The team's access to the product was withdrawn."
	default:
		return sub, nil
	}
	return s.move(tx, sub, end)
}
