// Package approvals is the approvers' inbox: requests, changes and sign-ups.
package approvals

import (
	"context"
	"encoding/json"

	"gorm.io/gorm"

	"portico/internal/accounts"
	"portico/internal/permit"
	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/internal/subscriptions"
	"portico/models"
)

// Service holds the use cases.
type Service struct {
	store         *store.Store
	subscriptions *subscriptions.Service
	accounts      *accounts.Service
}

func New(db *store.Store, subs *subscriptions.Service, people *accounts.Service) *Service {
	return &Service{store: db, subscriptions: subs, accounts: people}
}

// Filter narrows the list.
type Filter struct {
	models.ListQuery
	Event          models.ApprovalEvent  `query:"event"`
	Status         models.ApprovalStatus `query:"status"`
	Result         models.Result         `query:"result"`
	ProductID      string                `query:"api_product_id"`
	SubscriptionID string                `query:"subscription_id"`
	Turn           string                `query:"turn" doc:"Whose turn it is." oneof:"approver,team"`
}

func (f Filter) check() error {
	return models.FirstError(
		models.CheckFilter("turn", []string{"approver", "team"}, f.Turn),
		models.CheckFilter("event", models.ApprovalEvents, f.Event),
		models.CheckFilter("status", []models.ApprovalStatus{models.ApprovalPending, models.ApprovalFinished}, f.Status),
		models.CheckFilter("result", []models.Result{models.ResultAccepted, models.ResultRejected, models.ResultCancelled}, f.Result),
	)
}

func withProduct(db *gorm.DB) *gorm.DB {
	return db.Preload("Subscription.Product", func(db *gorm.DB) *gorm.DB { return db.Omit("description", "terms_text") })
}

var Listing = store.Listing{
	Search: []string{"{resource_name}", "{application_name}", "{applicant_name}", "[applicant_email]"},
	Order: store.Orders{
		"applied_at": "applied_at", "operated_at": store.Nullable("operated_at"),
		"resource_name": "lower(resource_name)", "applicant_name": "lower(applicant_name)", "operator_name": "lower(operator_name)",
	},
	Newest: "applied_at",
	Load:   withProduct,
}

// List returns the approvals of the actor's products as they are now, so that waiting requests follow a product to a new team.
func (s *Service) List(ctx context.Context, actor models.Actor, filter Filter) (models.Page[models.Approval], error) {
	if err := actor.NeedProvider(); err != nil {
		return models.Page[models.Approval]{}, err
	}
	if err := filter.check(); err != nil {
		return models.Page[models.Approval]{}, err
	}
	query := permit.Approvals(s.store.Read(ctx), actor)
	query = store.WhereAny(query, "event", filter.Event)
	query = store.WhereAny(query, "status", filter.Status)
	query = store.WhereAny(query, "result", filter.Result)
	query = store.WhereAny(query, "product_id", filter.ProductID)
	query = store.WhereAny(query, "subscription_id", filter.SubscriptionID)
	if filter.Turn != "" {
		query = query.Where("waits_for_team = ?", filter.Turn == "team")
	}
	return store.List[models.Approval](query, Listing, filter.ListQuery)
}

// Waiting counts what waits for the actor, up to a hundred.
func (s *Service) Waiting(ctx context.Context, actor models.Actor) (int64, error) {
	query := permit.Approvals(s.store.Read(ctx).Model(&models.Approval{}), actor).Where("status = 'pending'")
	count, _, err := store.CountUpTo(query, 100)
	return count, err
}

// Get returns one approval to an approver.
func (s *Service) Get(ctx context.Context, actor models.Actor, id string) (models.Approval, error) {
	return load(withProduct(s.store.Read(ctx)), actor, id)
}

func load(db *gorm.DB, actor models.Actor, id string) (models.Approval, error) {
	if err := actor.NeedProvider(); err != nil {
		return models.Approval{}, err
	}
	return store.One[models.Approval](permit.Approvals(db, actor).Where("id = ?", id), "Approval")
}

// Decision is what may come with one.
type Decision struct {
	Reason   string          `json:"reason" doc:"Optional. Both sides see it."`
	Metadata json.RawMessage `json:"metadata" doc:"A text, or any JSON value, of up to 8 KiB. It is kept for approvers and webhooks."`
}

const maxMetadata = 8 << 10

// Decide accepts or rejects. The first decision wins; every later one is a conflict.
func (s *Service) Decide(ctx context.Context, actor models.Actor, id string, result models.Result, reason string) (models.Approval, error) {
	return s.DecideWith(ctx, actor, id, result, Decision{Reason: reason})
}

// DecideWith is Decide with metadata.
func (s *Service) DecideWith(ctx context.Context, actor models.Actor, id string, result models.Result, in Decision) (models.Approval, error) {
	if len(in.Metadata) > maxMetadata {
		return models.Approval{}, models.Invalid("metadata", "metadata is larger than the limit of 8 KiB.")
	}
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Approval, error) {
		approval, err := load(tx.DB, actor, id)
		if err != nil {
			return approval, err
		}
		if len(in.Metadata) > 0 {
			approval.Metadata = string(in.Metadata)
			if err := tx.Model(&approval).Update("metadata", approval.Metadata).Error; err != nil {
				return approval, err
			}
		}
		return s.decide(tx, approval, result, in.Reason)
	})
}

func (s *Service) decide(tx *store.Tx, approval models.Approval, result models.Result, reason string) (models.Approval, error) {
	if err := checkDecision(approval, result, &reason); err != nil {
		return approval, err
	}
	if approval.Event == models.ApproveRegistration {
		return s.accounts.DecideSignupIn(tx, approval, result, reason)
	}
	return s.subscriptions.DecideIn(tx, approval, result, reason)
}

func checkDecision(approval models.Approval, result models.Result, reason *string) error {
	return models.FirstError(
		models.CheckOneOf("result", result, models.ResultAccepted, models.ResultRejected),
		models.CleanText("reason", reason, models.MaxNote),
		approval.NeedOpen(),
	)
}

// DecideMany decides each on its own: one that somebody else was quicker on holds up no other.
func (s *Service) DecideMany(ctx context.Context, actor models.Actor, bulk subscriptions.Bulk, result models.Result) ([]subscriptions.Decided, error) {
	return bulk.Each(actor, "approvals", func(id, reason string) error {
		_, err := s.Decide(ctx, actor, id, result, reason)
		return err
	})
}

// DecideByToken serves the accept_url and reject_url of an approval webhook.
func (s *Service) DecideByToken(ctx context.Context, token string, result models.Result, reason string) (models.Approval, error) {
	digest, oldest := s.store.Keys.Digest(keyring.ForLink, token), s.store.Now().Add(-models.DecisionURLLifetime)
	find := func(db *gorm.DB) (models.Approval, error) {
		return store.One[models.Approval](db.Where("decision_digest = ? AND applied_at > ?", digest, oldest), "Unexpired decision URL")
	}
	// Anybody can call this, so a wrong token is refused without taking the write lock.
	if approval, err := find(s.store.Read(ctx)); err != nil {
		return approval, err
	}
	return store.Change(ctx, s.store, models.SystemActor("Approval webhook"), func(tx *store.Tx) (models.Approval, error) {
		approval, err := find(tx.DB)
		if err != nil {
			return approval, err
		}
		return s.decide(tx, approval, result, reason)
	})
}
