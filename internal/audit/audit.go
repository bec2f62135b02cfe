// Package audit reads the audit log. Entries are written by the transaction that makes the change.
package audit

import (
	"context"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Service holds the one use case.
type Service struct{ store *store.Store }

func New(db *store.Store) *Service { return &Service{store: db} }

// Filter narrows the log.
type Filter struct {
	models.ListQuery
	SubjectID string `query:"subject_id"`
	ActorID   string `query:"actor_id"`
	Action    string `query:"action"`
	Kind      string `query:"kind" doc:"The part of the action before its dot, such as subscription."`
}

var Listing = store.Listing{
	Search: []string{"[action]", "{actor_name}", "{subject_name}", "[subject_id]"},
	Order:  store.Orders{"at": "version", "action": "action"},
	Newest: "version",
}

// List returns all of the log to admins, and their products' part to providers.
func (s *Service) List(ctx context.Context, actor models.Actor, filter Filter) (models.Page[models.AuditEntry], error) {
	if err := actor.NeedProvider(); err != nil {
		return models.Page[models.AuditEntry]{}, err
	}
	query := permit.Managed(s.store.Read(ctx), actor, "product_id")
	query = store.WhereAny(query, "subject_id", filter.SubjectID)
	query = store.WhereAny(query, "actor_id", filter.ActorID)
	query = store.WhereAny(query, "action", filter.Action)
	if prefix := filter.Kind + "."; filter.Kind != "" {
		query = query.Where("substr(action, 1, ?) = ?", len(prefix), prefix)
	}
	return store.List[models.AuditEntry](query, Listing, filter.ListQuery)
}
