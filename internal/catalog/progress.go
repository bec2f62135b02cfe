package catalog

import (
	"context"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Progress is how far an approver has come towards a first allowed call, with the product that is furthest along.
type Progress struct {
	ProductID                                string
	Documented, Published, Subscribed, Keyed bool
	// Arrived says that a call has been allowed, or that a pushed gateway, whose calls Portico does not see, has a subscriber.
	Arrived bool
}

// Progress asks for no more than it needs: one query, once a call has been allowed.
func (s *Service) Progress(ctx context.Context, actor models.Actor) (p Progress, err error) {
	db := s.store.Read(ctx)
	if p.Arrived, err = store.Exists(permit.Managed(db.Table("product_usage"), actor, "product_id")); err != nil || p.Arrived {
		return p, err
	}
	const subscribed = "EXISTS (SELECT 1 FROM subscriptions WHERE product_id = products.id AND status = 'subscribed')"
	mine := permit.Managed(db.Model(&models.Product{}), actor, "id").Where("type = ? AND status <> 'retired'", models.ProductGateway).Session(&gorm.Session{})
	if p.Arrived, err = store.Exists(mine.Where("gateway_id IS NOT NULL AND " + subscribed)); err != nil || p.Arrived {
		return p, err
	}
	product, found, err := store.Maybe[models.Product](mine.Select("id", "status", "document_digest").Order(subscribed + " DESC, status DESC, created_at"))
	if err != nil || !found {
		return p, err
	}
	p.ProductID, p.Documented, p.Published = product.ID, product.DocumentDigest != "", product.Status == models.ProductPublished
	subscribers := db.Table("subscriptions").Where("product_id = ? AND status = 'subscribed'", product.ID).Session(&gorm.Session{})
	if p.Subscribed, err = store.Exists(subscribers); err != nil {
		return p, err
	}
	p.Keyed, err = store.Exists(subscribers.Where("EXISTS (SELECT 1 FROM credentials WHERE application_id = subscriptions.application_id)"))
	return p, err
}
