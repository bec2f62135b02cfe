package catalog

import (
	"context"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Readable is a query for the ids of a portal's published products whose reference and guides the actor may read.
func (s *Service) Readable(ctx context.Context, actor models.Actor, portalID string) *gorm.DB {
	readable := permit.Readable(s.store.Read(ctx), actor, s.store.Now())
	return store.WhereAny(readable, "portal_id", portalID).Select("id").Where("status = 'published'")
}

var operationListing = store.Listing{
	Search:   []string{"[words]"},
	Newest:   "product_id",
	Tiebreak: "position",
	Load: func(db *gorm.DB) *gorm.DB {
		return db.Preload("Product", func(db *gorm.DB) *gorm.DB { return db.Select("id", "name", "version", "deprecated_at", "sunset_at") })
	},
}

func (s *Service) readableOperations(ctx context.Context, actor models.Actor, portalID string) *gorm.DB {
	return s.store.Read(ctx).Where("product_id IN (?)", s.Readable(ctx, actor, portalID).Where("indexed"))
}

// SearchOperations finds operations that hold every word, in the published references that the actor may read.
func (s *Service) SearchOperations(ctx context.Context, actor models.Actor, portalID string, q models.ListQuery) (models.Page[models.Operation], error) {
	query, err := operationListing.MatchWords(s.readableOperations(ctx, actor, portalID), q.Search)
	if err != nil {
		return models.Page[models.Operation]{}, err
	}
	q.Search, q.Direction = "", "asc"
	return store.List[models.Operation](query, operationListing, q)
}

// Anchors returns the first operations that the actor may read in a portal, with no more than it takes to link to them.
func (s *Service) Anchors(ctx context.Context, actor models.Actor, portalID string, limit int) ([]models.Operation, error) {
	return store.All[models.Operation](s.readableOperations(ctx, actor, portalID).Select("product_id", "anchor").Order("product_id, position").Limit(limit))
}

// Versions returns, for each slug, the published versions that the actor may see in a portal, the oldest first.
func (s *Service) Versions(ctx context.Context, actor models.Actor, portalID string, slugs ...string) (map[string][]models.Product, error) {
	products, err := store.All[models.Product](permit.Products(s.store.Read(ctx), actor).Select("id", "name", "slug", "version").
		Where("portal_id = ? AND status = 'published' AND slug IN ?", portalID, slugs).Order("version_key, id"))
	versions := map[string][]models.Product{}
	for _, product := range products {
		versions[product.Slug] = append(versions[product.Slug], product)
	}
	return versions, err
}

// newestOnly keeps one version of each slug among the products that the query finds.
func newestOnly(query *gorm.DB) *gorm.DB {
	query = query.Session(&gorm.Session{})
	return query.Where(`NOT EXISTS (SELECT 1 FROM (?) newer WHERE newer.portal_id = products.portal_id AND newer.slug = products.slug
		AND (newer.version_key, newer.id) > (products.version_key, products.id))`, query.Select("id", "portal_id", "slug", "version_key"))
}
