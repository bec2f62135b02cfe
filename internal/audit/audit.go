// Package audit reads the audit log. Entries are written by the transaction that makes the change.
package audit

import (
	"context"
	"time"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Service holds the use cases.
type Service struct{ store *store.Store }

func New(db *store.Store) *Service { return &Service{store: db} }

// Filter narrows the log.
type Filter struct {
	models.ListQuery
	SubjectID string `query:"subject_id"`
	ActorID   string `query:"actor_id"`
	Action    string `query:"action"`
	Kind      string `query:"kind" doc:"The part of the action before its dot, such as subscription."`
	From      string `query:"from" doc:"The first day, such as 2030-01-31, in UTC."`
	To        string `query:"to" doc:"The last day."`
}

var Listing = store.Listing{
	Search: []string{"[action]", "{actor_name}", "{subject_name}", "[subject_id]"},
	Order:  store.Orders{"at": "version", "action": "action"},
	Newest: "version",
}

// List returns all of the log to admins, and their products' part to providers.
func (s *Service) List(ctx context.Context, actor models.Actor, filter Filter) (models.Page[models.AuditEntry], error) {
	query, err := s.filtered(ctx, actor, filter)
	if err != nil {
		return models.Page[models.AuditEntry]{}, err
	}
	return store.List[models.AuditEntry](query, Listing, filter.ListQuery)
}

// Each passes every match to visit, oldest first, in bounded memory.
func (s *Service) Each(ctx context.Context, actor models.Actor, filter Filter, visit func(models.AuditEntry) error) error {
	query, err := s.filtered(ctx, actor, filter)
	if err != nil {
		return err
	}
	if query, err = Listing.Match(query, filter.Search); err != nil {
		return err
	}
	return store.Each(ctx, query, visit)
}

func (s *Service) filtered(ctx context.Context, actor models.Actor, filter Filter) (*gorm.DB, error) {
	if err := actor.NeedProvider(); err != nil {
		return nil, err
	}
	from, err := models.ParseDay("from", filter.From)
	if err != nil {
		return nil, err
	}
	to, err := models.ParseDay("to", filter.To)
	if err != nil {
		return nil, err
	}
	query := permit.Managed(s.store.Read(ctx), actor, "product_id")
	query = store.WhereAny(query, "subject_id", filter.SubjectID)
	query = store.WhereAny(query, "actor_id", filter.ActorID)
	query = store.WhereAny(query, "action", filter.Action)
	if prefix := filter.Kind + "."; filter.Kind != "" {
		query = query.Where("substr(action, 1, ?) = ?", len(prefix), prefix)
	}
	if filter.From != "" {
		query = query.Where("at >= ?", from)
	}
	if filter.To != "" {
		query = query.Where("at <= ?", to.Add(24*time.Hour-time.Microsecond))
	}
	return query, nil
}
