package subscriptions

import (
	"context"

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
	return s.cascade(tx, cascadeJob{ProductID: id, ActorID: tx.Actor.ID, ActorName: tx.Actor.Name})
}

// CascadeApplication follows the deletion of an application.
func (s *Service) CascadeApplication(tx *store.Tx, id string) error {
	return s.cascade(tx, cascadeJob{ApplicationID: id, ActorID: tx.Actor.ID, ActorName: tx.Actor.Name})
}

func (s *Service) workCascade(ctx context.Context, job cascadeJob) error {
	return s.store.Write(ctx, models.Portico, func(tx *store.Tx) error { return s.cascade(tx, job) })
}

func (s *Service) cascade(tx *store.Tx, job cascadeJob) error {
	query := tx.Where("application_id = ?", job.ApplicationID)
	if job.ProductID != "" {
		tx.Bulk = true
		query = tx.Where("product_id = ?", job.ProductID).Where(`EXISTS (SELECT 1 FROM products p WHERE p.id = product_id AND (p.status <> 'published'
			OR (p.visibility = 'teams' AND NOT EXISTS (SELECT 1 FROM product_grants g JOIN applications a ON a.team_id = g.team_id
				WHERE g.product_id = p.id AND a.id = application_id))))`)
	}
	subs, err := store.All[models.Subscription](store.WithDetails(query).Where("status NOT IN ('rejected', 'cancelled', 'retired')").Limit(cascadeBatch))
	if err != nil {
		return err
	}
	cause := models.Actor{Account: models.Account{ID: job.ActorID, Name: job.ActorName}}
	for _, sub := range subs {
		if _, err := s.settle(tx, sub, cause); err != nil {
			return err
		}
	}
	more := len(subs) == cascadeBatch
	if more {
		tx.Enqueue(job)
	}
	return tx.Model(&models.Product{}).Where("id = ? AND cascading <> ?", job.ProductID, more).UpdateColumn("cascading", more).Error
}
