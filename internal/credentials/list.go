package credentials

import (
	"context"
	"slices"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Filter narrows a list. Without an application or a subscription it holds the credentials of the actor's own teams.
type Filter struct {
	models.ListQuery
	ApplicationIDs []string              `query:"application_id"`
	AuthMethod     models.CredentialKind `query:"auth_method" doc:"API7's name for type."`
	PluginName     models.CredentialKind `query:"plugin_name" doc:"The same."`
	Labels         models.Labels         `query:"labels" doc:"labels[key]=value; all must match."`
	Type           models.CredentialKind `query:"type"`
	SubscriptionID string                `query:"subscription_id"`
}

var Listing = store.Listing{
	Search: []string{"{name}", "{prefix}", "{description}", "application_id IN (SELECT id FROM applications WHERE {name})"},
	Order:  store.Orders{"name": "lower(name)", "updated_at": "updated_at", "expires_at": store.Nullable("expires_at"), "last_used_at": store.Nullable("last_used_at")},
	Load:   withContext,
}

// List never holds a secret in the clear.
func (s *Service) List(ctx context.Context, actor models.Actor, filter Filter) (page models.Page[models.Credential], err error) {
	if err := models.FirstError(
		models.CheckFilter("type", models.CredentialKinds, filter.Type),
		models.CheckFilter("auth_method", models.CredentialKinds, filter.AuthMethod.Canonical()),
		models.CheckFilter("plugin_name", models.CredentialKinds, filter.PluginName.Canonical())); err != nil {
		return page, err
	}
	query, err := s.ofApplications(ctx, actor, filter.ApplicationIDs)
	if err != nil {
		return page, err
	}
	for _, kind := range []models.CredentialKind{filter.Type, filter.AuthMethod, filter.PluginName} {
		query = store.WhereAny(query, "kind", kind.Canonical())
	}
	query = store.WhereAny(store.WithLabels(query, filter.Labels), "subscription_id", filter.SubscriptionID)
	return store.List[models.Credential](query, Listing, filter.ListQuery)
}

func (s *Service) ofApplications(ctx context.Context, actor models.Actor, ids []string) (*gorm.DB, error) {
	query := s.store.Read(ctx).Model(&models.Credential{})
	ids = slices.DeleteFunc(models.Unique(ids), func(id string) bool { return id == "" })
	switch {
	case len(ids) == 0:
		return query.Where("application_id IN "+permit.MyApplications, actor.ID), nil
	case len(ids) > models.MaxPageSize:
		return nil, models.Invalid("application_id", "application_id has more than the limit of %d values.", models.MaxPageSize)
	}
	seen, err := store.Count(permit.Applications(s.store.Read(ctx), actor).Where("id IN ?", ids))
	if err == nil && seen < int64(len(ids)) {
		err = models.NotFound("Application")
	}
	return query.Where("application_id IN ?", ids), err
}

// Labels returns those in use on the credentials of the actor's own teams.
func (s *Service) Labels(ctx context.Context, actor models.Actor) (models.LabelValues, error) {
	query, err := s.ofApplications(ctx, actor, nil)
	if err != nil {
		return nil, err
	}
	return store.LabelsIn(query)
}
