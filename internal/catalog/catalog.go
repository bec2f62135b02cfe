// Package catalog holds the use cases for products and portals.
package catalog

import (
	"context"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/outbound"
	"portico/internal/platform/store"
	"portico/internal/subscriptions"
	"portico/models"
)

// Defaults are what a new product starts with.
type Defaults struct {
	ApprovalMode          models.ApprovalMode
	CredentialPolicy      models.CredentialPolicy
	SendCredentials       bool
	NoApplicationCreation bool
	// ApprovalWebhook says that the environment defines an approval contact point for products that name none.
	ApprovalWebhook bool
}

// Service holds the use cases.
type Service struct {
	// AfterSave runs once Create or Edit has committed. Package documents sets it, to fetch a new openapi_url.
	AfterSave func(context.Context, models.Actor, models.Product)

	store         *store.Store
	subscriptions *subscriptions.Service
	guard         outbound.Guard
	defaults      Defaults
}

func New(db *store.Store, subs *subscriptions.Service, guard outbound.Guard, defaults Defaults) *Service {
	return &Service{store: db, subscriptions: subs, guard: guard, defaults: defaults}
}

// Offer is a product as one actor stands to it.
type Offer struct {
	models.Product
	permit.Rights
	// Standing is the best status among the actor's subscriptions, or empty.
	Standing models.Status
}

// Filter narrows the list of products.
type Filter struct {
	models.ListQuery
	PortalID              string               `query:"portal_id"`
	Status                models.ProductStatus `query:"status"`
	Tag                   string               `query:"tag"`
	Slug                  string               `query:"slug"`
	SubscriptionStatus    string               `query:"subscription_status" doc:"For the caller's applications." oneof:"subscribed,wait_for_approval,unsubscribed"`
	ApplicationID         string               `query:"application_id" doc:"subscription_status, in the answer and as a filter, is then of this application alone."`
	Labels                models.Labels        `query:"labels" doc:"labels[key]=value; all must match."`
	ProviderApplicationID string               `query:"provider_application_id"`
	// Managed keeps to the products of which the actor is an approver.
	Managed bool
	// Newest keeps one version of each slug.
	Newest    bool
	GatewayID string
	IDs       []string
}

func whole(db *gorm.DB) *gorm.DB {
	return db.Preload("Portal", store.WithoutLogo).Preload("Tags").Preload("Grants").Preload("Notifications")
}

var Listing = store.Listing{
	Search: []string{"[sort_name]", "{slug}", "{description}", "id IN (SELECT product_id FROM product_tags WHERE {tag})"},
	Order:  store.Orders{"name": "sort_key", "updated_at": "updated_at"},
	Load:   whole,
}

// List returns the products that the actor may see.
func (s *Service) List(ctx context.Context, actor models.Actor, filter Filter) (page models.Page[Offer], err error) {
	if err := models.FirstError(models.CheckFilter("status", models.ProductStatuses, filter.Status),
		models.CheckFilter("subscription_status", []string{"subscribed", "wait_for_approval", "unsubscribed"}, filter.SubscriptionStatus)); err != nil {
		return page, err
	}
	db := s.store.Read(ctx)
	if filter.ApplicationID != "" {
		if _, err := permit.Application(db, actor, filter.ApplicationID); err != nil {
			return page, err
		}
	}
	query := store.WithLabels(permit.Products(db, actor), filter.Labels)
	if filter.Managed {
		query = permit.Managed(query, actor, "id")
	}
	query = store.WhereAny(query, "portal_id", filter.PortalID)
	query = store.WhereAny(query, "status", filter.Status)
	query = store.WhereAny(query, "slug", filter.Slug)
	query = store.WhereAny(query, "gateway_id", filter.GatewayID)
	query = store.WhereAny(query, "id", filter.IDs...)
	if id := filter.ProviderApplicationID; id != "" {
		query = query.Where("provider_application_id IN (?)", permit.Applications(db, actor).Select("id").Where("id = ?", id))
	}
	if filter.Tag != "" {
		query = query.Where("id IN (SELECT product_id FROM product_tags WHERE tag = ?)", filter.Tag)
	}
	mine := s.subscriptions.Mine(ctx, actor, filter.ApplicationID).Select("product_id")
	switch models.Status(filter.SubscriptionStatus) {
	case "":
	case models.StatusSubscribed:
		query = query.Where("id IN (?)", mine.Where(store.Subscribed, s.store.Now()))
	case models.StatusWaiting:
		query = query.Where("id IN (?)", mine.Where("status = 'wait_for_approval'"))
	default:
		query = query.Where("id NOT IN (?)", mine.Where(store.Live))
	}
	if query, err = Listing.MatchWords(query, filter.Search); err != nil {
		return page, err
	}
	if filter.Newest {
		query = newestOnly(query)
	}
	filter.Search = ""
	products, err := store.List[models.Product](query, Listing, filter.ListQuery)
	if err != nil {
		return page, err
	}
	page.Paging = products.Paging
	page.Items, err = s.offers(ctx, actor, filter.ApplicationID, products.Items...)
	return page, err
}

// offers gives the standing of one application if one is named, and else of all that the actor has.
func (s *Service) offers(ctx context.Context, actor models.Actor, applicationID string, products ...models.Product) ([]Offer, error) {
	ids := models.Map(products, func(p models.Product) string { return p.ID })
	standing, err := s.subscriptions.Standing(ctx, actor, applicationID, ids)
	if err != nil {
		return nil, err
	}
	rights, err := permit.RightsOver(s.store.Read(ctx), actor, ids, s.store.Now())
	if err != nil {
		return nil, err
	}
	return models.Map(products, func(p models.Product) Offer {
		return Offer{Product: p, Rights: rights[p.ID], Standing: standing[p.ID]}
	}), nil
}

// Get returns one product that the actor may see, in the given portal if one is named.
func (s *Service) Get(ctx context.Context, actor models.Actor, portalID, id string) (Offer, error) {
	product, err := load(store.WhereAny(s.store.Read(ctx), "portal_id", portalID), actor, id)
	if err != nil {
		return Offer{}, err
	}
	offers, err := s.offers(ctx, actor, "", product)
	if err != nil {
		return Offer{}, err
	}
	return offers[0], nil
}

func load(db *gorm.DB, actor models.Actor, id string) (models.Product, error) {
	return store.One[models.Product](whole(permit.Products(db, actor)).Where("id = ?", id), "Product")
}

// Managed is Get for the product's approvers.
func (s *Service) Managed(ctx context.Context, actor models.Actor, id string) (Offer, error) {
	offer, err := s.Get(ctx, actor, "", id)
	if err == nil && !offer.Manages() {
		err = permit.ErrNotApprover
	}
	return offer, err
}

// ManagedIn is Managed inside a change.
func ManagedIn(tx *store.Tx, id string) (models.Product, error) {
	product, err := load(tx.DB, tx.Actor, id)
	if err != nil {
		return product, err
	}
	manages, err := permit.Manages(tx.DB, tx.Actor, id)
	if err == nil && !manages {
		err = permit.ErrNotApprover
	}
	return product, err
}

// Tags lists the tags of the published products that the actor may see in a portal.
// It hops from tag to tag through the index, so its cost does not grow with the products.
func (s *Service) Tags(ctx context.Context, actor models.Actor, portalID string) (tags []string, err error) {
	db := s.store.Read(ctx)
	shown := permit.Products(db, actor).Select("1").Where("products.id = t.product_id AND portal_id = ? AND status = 'published'", portalID)
	err = db.Raw(`WITH RECURSIVE names (tag) AS (
			SELECT min(tag) FROM product_tags
			UNION ALL SELECT (SELECT min(tag) FROM product_tags WHERE tag > names.tag) FROM names WHERE tag IS NOT NULL)
		SELECT tag FROM names WHERE (SELECT 1 FROM product_tags t WHERE t.tag = names.tag AND (?) = 1 LIMIT 1) = 1`, shown).Scan(&tags).Error
	return tags, err
}

// Labels returns those in use on the products that the actor sees.
func (s *Service) Labels(ctx context.Context, actor models.Actor) (models.LabelValues, error) {
	return store.LabelsIn(permit.Products(s.store.Read(ctx), actor))
}

// Choices lists every product that the actor manages, with no more than it takes to name it.
func (s *Service) Choices(ctx context.Context, actor models.Actor) ([]models.Product, error) {
	return store.All[models.Product](permit.Managed(s.store.Read(ctx), actor, "id").Select("id", "name", "version").Order("sort_key"))
}

// Callable returns the products to which an application is subscribed now, with no more than it takes to call them.
func (s *Service) Callable(ctx context.Context, actor models.Actor, applicationID string) ([]Offer, error) {
	db := s.store.Read(ctx)
	subscribed := permit.EitherSide(db.Model(&models.Subscription{}), actor).Select("product_id").
		Where("application_id = ?", applicationID).Where(store.Subscribed, s.store.Now())
	needed := db.Select("id", "name", "version", "auth", "server_urls", "document_digest")
	products, err := store.All[models.Product](needed.Where("id IN (?)", subscribed).Order("sort_key"))
	if err != nil {
		return nil, err
	}
	return s.offers(ctx, actor, applicationID, products...)
}
