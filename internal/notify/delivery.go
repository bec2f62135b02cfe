package notify

import (
	"context"
	"time"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// DeliveryFilter narrows the delivery log.
type DeliveryFilter struct {
	models.ListQuery
	Status         models.DeliveryStatus `query:"status"`
	Channel        models.Channel        `query:"channel"`
	Event          models.Event          `query:"event"`
	SubscriptionID string                `query:"subscription_id"`
	ContactPointID string                `query:"contact_point_id"`
}

var DeliveryListing = store.Listing{
	Search: []string{"{target}", "{event}"},
	Order:  store.Orders{"event": "event", "status": "status", "updated_at": "updated_at"},
	Load:   func(db *gorm.DB) *gorm.DB { return db.Omit("notice") },
}

// Deliveries lists the log: all of it for admins, their products' part for providers.
func (s *Service) Deliveries(ctx context.Context, actor models.Actor, filter DeliveryFilter) (models.Page[models.Delivery], error) {
	if err := models.FirstError(actor.NeedProvider(),
		models.CheckFilter("status", models.DeliveryStatuses, filter.Status),
		models.CheckFilter("channel", []models.Channel{models.ByEmail, models.ByWebhook}, filter.Channel)); err != nil {
		return models.Page[models.Delivery]{}, err
	}
	query := permit.Managed(s.store.Read(ctx), actor, "product_id")
	query = store.WhereAny(query, "status", filter.Status)
	query = store.WhereAny(query, "channel", filter.Channel)
	query = store.WhereAny(query, "event", filter.Event)
	query = store.WhereAny(query, "subscription_id", filter.SubscriptionID)
	query = store.WhereAny(query, "contact_point_id", filter.ContactPointID)
	return store.List[models.Delivery](query, DeliveryListing, filter.ListQuery)
}

// Delivery returns one entry with its attempts.
func (s *Service) Delivery(ctx context.Context, actor models.Actor, id string) (models.Delivery, error) {
	return loadDelivery(s.store.Read(ctx), actor, id)
}

func loadDelivery(db *gorm.DB, actor models.Actor, id string) (models.Delivery, error) {
	if err := actor.NeedProvider(); err != nil {
		return models.Delivery{}, err
	}
	inOrder := func(db *gorm.DB) *gorm.DB { return db.Order("number") }
	return store.One[models.Delivery](permit.Managed(db, actor, "product_id").Preload("Log", inOrder).Where("id = ?", id), "Delivery")
}

// Prune deletes finished deliveries that were last touched before the cut-off.
func (s *Service) Prune(ctx context.Context, before time.Time) error {
	if err := s.pruneTeamMails(ctx); err != nil {
		return err
	}
	return s.store.Prune(ctx, "deliveries", "id", "created_at < ? AND updated_at < ? AND status <> 'pending'", before, before)
}
