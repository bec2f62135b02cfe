package gateway

import (
	"context"

	"portico/internal/platform/jobs"
	"portico/internal/platform/store"
	"portico/models"
)

// markJob walks the running subscriptions of an application, a team or a product.
type markJob struct {
	Scope models.AccessScope `json:"scope"`
	ID    string             `json:"id"`
	After string             `json:"after"`
	// Adds says that the change takes nothing away.
	Adds bool `json:"adds,omitempty"`
}

func (markJob) Kind() string { return "mark" }

func (markJob) Queue() jobs.Queue { return jobs.Upkeep }

// Changed records that something on which access depends has changed for an
// application, a team or a product: for the access check at once, and for
// gateways in batches, the first of them in this transaction.
func Changed(tx *store.Tx, scope models.AccessScope, id string) error {
	tx.AccessChanged(scope, id)
	return markBatch(tx, markJob{Scope: scope, ID: id})
}

// Amended is Changed for what takes no access away, such as a new credential or a plan's rate. Its pushes let removals go first.
func Amended(tx *store.Tx, scope models.AccessScope, id string) error {
	tx.AccessChanged(scope, id)
	return markBatch(tx, markJob{Scope: scope, ID: id, Adds: true})
}

func (s *Service) workMark(ctx context.Context, job markJob) error {
	return s.store.Write(ctx, models.Portico, func(tx *store.Tx) error { return markBatch(tx, job) })
}

var markScopes = map[models.AccessScope]string{
	models.ScopeApplication: "application_id = ?",
	models.ScopeTeam:        "application_id IN (SELECT id FROM applications WHERE team_id = ?)",
	models.ScopeProduct:     "product_id = ?",
}

// fewPushes are over within a second.
const fewPushes = 10

func markBatch(tx *store.Tx, job markJob) error {
	if used, err := store.Exists(tx.Model(&models.Gateway{})); err != nil || !used {
		return err
	}
	subs, err := store.All[models.Subscription](tx.Preload("Product").Where(markScopes[job.Scope], job.ID).
		Where("status = 'subscribed' AND id > ?", job.After).
		Where(`(EXISTS (SELECT 1 FROM products p WHERE p.id = product_id AND p.gateway_id IS NOT NULL)
			OR EXISTS (SELECT 1 FROM placements WHERE subscription_id = subscriptions.id))`).
		Order("id").Limit(batch))
	if err != nil {
		return err
	}
	// An application's subscriptions share one push to each gateway.
	tx.Bulk = tx.Bulk || (job.Scope != models.ScopeApplication && (len(subs) > fewPushes || job.After != ""))
	for _, sub := range subs {
		if err := markUpdated(tx, sub, !job.Adds); err != nil {
			return err
		}
	}
	if len(subs) == batch {
		job.After = subs[batch-1].ID
		tx.Enqueue(job)
	}
	return nil
}
