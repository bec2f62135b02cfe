package subscriptions

import (
	"context"
	"errors"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/jobs"
	"portico/internal/platform/store"
	"portico/models"
)

// cascadeBatch bounds the memory of a cascade and the time for which it keeps other writers waiting.
const cascadeBatch = 50

// cascadeJob ends the subscriptions of one product or one application that have lost their ground.
type cascadeJob struct {
	ProductID     string `json:"product_id,omitempty"`
	ApplicationID string `json:"application_id,omitempty"`
	ActorID       string `json:"actor_id"`
	ActorName     string `json:"actor_name"`
}

func (cascadeJob) Kind() string      { return "cascade" }
func (cascadeJob) Queue() jobs.Queue { return jobs.Upkeep }

// CascadeProduct follows unpublishing, retiring or withdrawing a grant. Access
// ends with the caller's commit; the records follow in batches, the first one now.
func (s *Service) CascadeProduct(tx *store.Tx, id string) error {
	return s.beginCascade(tx, cascadeJob{ProductID: id, ActorID: tx.Actor.ID, ActorName: tx.Actor.Name})
}

// CascadeApplication follows the deletion of an application.
func (s *Service) CascadeApplication(tx *store.Tx, id string) error {
	return s.beginCascade(tx, cascadeJob{ApplicationID: id, ActorID: tx.Actor.ID, ActorName: tx.Actor.Name})
}

// beginCascade leaves even the first batch to the job if a row fails, so that no row keeps access from ending.
func (s *Service) beginCascade(tx *store.Tx, job cascadeJob) error {
	failure, err := tx.Try(func() error { return s.cascade(tx, job) })
	if err != nil || failure == nil {
		return err
	}
	return continueCascade(tx, job, true)
}

func (s *Service) workCascade(ctx context.Context, job cascadeJob) error {
	failure := s.store.Write(ctx, models.Portico, func(tx *store.Tx) error { return s.cascade(tx, job) })
	if failure == nil || store.Outage(failure) != nil {
		return failure
	}
	// Some row fails. The others are ended now, and the job comes back for that one.
	end := func(tx *store.Tx, sub models.Subscription) error {
		_, err := s.settle(tx, sub, job.cause())
		return err
	}
	return errors.Join(failure, s.drain(ctx, "cascade", job.groundless, end))
}

func (job cascadeJob) cause() models.Actor {
	return models.Actor{Account: models.Account{ID: job.ActorID, Name: job.ActorName}}
}

// groundless selects the subscriptions that are still to be ended.
func (job cascadeJob) groundless(db *gorm.DB) *gorm.DB {
	db = db.Where("status NOT IN ('rejected', 'cancelled', 'retired')")
	if job.ProductID == "" {
		return db.Where("application_id = ?", job.ApplicationID)
	}
	open := permit.OpenToSQL("SELECT team_id FROM applications WHERE applications.id = subscriptions.application_id")
	return db.Where("product_id = ?", job.ProductID).
		Where("EXISTS (SELECT 1 FROM products WHERE products.id = subscriptions.product_id AND NOT " + open + ")")
}

func (s *Service) cascade(tx *store.Tx, job cascadeJob) error {
	tx.Bulk = tx.Bulk || job.ProductID != ""
	subs, err := store.All[models.Subscription](store.WithDetails(job.groundless(tx.DB)).Limit(cascadeBatch))
	if err != nil {
		return err
	}
	for _, sub := range subs {
		if _, err := s.settle(tx, sub, job.cause()); err != nil {
			return err
		}
	}
	return continueCascade(tx, job, len(subs) == cascadeBatch)
}

func continueCascade(tx *store.Tx, job cascadeJob, more bool) error {
	if more {
		tx.Enqueue(job)
	}
	return tx.Model(&models.Product{}).Where("id = ? AND cascading <> ?", job.ProductID, more).UpdateColumn("cascading", more).Error
}
