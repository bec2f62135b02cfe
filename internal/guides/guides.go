// Package guides holds the use cases for the Markdown pages of products and portals, and their images.
package guides

import (
	"context"

	"gorm.io/gorm"

	"portico/internal/catalog"
	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Service holds the use cases.
type Service struct {
	store   *store.Store
	catalog *catalog.Service
}

func New(db *store.Store, products *catalog.Service) *Service {
	return &Service{store: db, catalog: products}
}

// Owner is a product if it names one, and else a portal.
type Owner struct{ PortalID, ProductID string }

func (o Owner) rows(db *gorm.DB) *gorm.DB {
	if o.ProductID != "" {
		return db.Where("product_id = ?", o.ProductID)
	}
	return db.Where("portal_id = ?", o.PortalID)
}

func (o Owner) columns() (portalID, productID *string) {
	if o.ProductID != "" {
		return nil, &o.ProductID
	}
	return &o.PortalID, nil
}

// mayRead opens a portal's guides to all, and a product's to whoever may read its reference.
func (s *Service) mayRead(ctx context.Context, actor models.Actor, owner Owner) error {
	if owner.ProductID == "" {
		_, err := s.catalog.Portal(ctx, owner.PortalID)
		return err
	}
	offer, err := s.catalog.Get(ctx, actor, owner.PortalID, owner.ProductID)
	if err == nil && !offer.Readable() {
		return permit.ErrSubscribersOnly
	}
	return err
}

// Shelf is an owner's guides in their order, and its images, both without their content.
type Shelf struct {
	Guides []models.Guide
	Images []models.GuideImage
}

// Shelf lists what an owner has.
func (s *Service) Shelf(ctx context.Context, actor models.Actor, owner Owner) (Shelf, error) {
	if err := s.mayRead(ctx, actor, owner); err != nil {
		return Shelf{}, err
	}
	return shelfOf(s.store.Read(ctx), owner)
}

// ShelfOf is Shelf for a product that has been loaded. It is empty for whoever may not read it.
func (s *Service) ShelfOf(ctx context.Context, offer catalog.Offer) (Shelf, error) {
	if !offer.Readable() {
		return Shelf{}, nil
	}
	return shelfOf(s.store.Read(ctx), Owner{ProductID: offer.ID})
}

func shelfOf(db *gorm.DB, owner Owner) (shelf Shelf, err error) {
	if shelf.Guides, err = store.All[models.Guide](owner.rows(db).Omit("body").Order("position")); err != nil {
		return shelf, err
	}
	shelf.Images, err = store.All[models.GuideImage](owner.rows(db).Omit("content").Order("name"))
	return shelf, err
}

// Get returns one guide.
func (s *Service) Get(ctx context.Context, actor models.Actor, owner Owner, slug string) (models.Guide, error) {
	if err := s.mayRead(ctx, actor, owner); err != nil {
		return models.Guide{}, err
	}
	return load(s.store.Read(ctx), owner, slug)
}

func load(db *gorm.DB, owner Owner, slug string) (models.Guide, error) {
	return store.One[models.Guide](owner.rows(db).Where("slug = ?", slug), "Guide")
}

var listing = store.Listing{Search: []string{"{title}", "{body}"}}

func found(query *gorm.DB, search string, limit int) ([]models.Guide, error) {
	query, err := listing.MatchWords(query.Model(&models.Guide{}), search)
	if err != nil {
		return nil, err
	}
	product := func(db *gorm.DB) *gorm.DB { return db.Select("id", "name", "version", "deprecated_at", "sunset_at") }
	return store.All[models.Guide](query.Omit("body").Preload("Product", product).Order("product_id IS NOT NULL, product_id, position").Limit(limit))
}

// Search finds an owner's guides that hold every word.
func (s *Service) Search(ctx context.Context, actor models.Actor, owner Owner, search string) ([]models.Guide, error) {
	if err := s.mayRead(ctx, actor, owner); err != nil {
		return nil, err
	}
	return found(owner.rows(s.store.Read(ctx)), search, MaxGuides)
}

// SearchPortal is Search through a portal's own guides and those of its published products that the actor may read.
func (s *Service) SearchPortal(ctx context.Context, actor models.Actor, portalID, search string, limit int) ([]models.Guide, error) {
	return found(s.store.Read(ctx).Where("(portal_id = ? OR product_id IN (?))", portalID, s.catalog.Readable(ctx, actor, portalID)), search, limit)
}
