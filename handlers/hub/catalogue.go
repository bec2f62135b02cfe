// Package hub serves the API Hub.
package hub

import (
	"portico/handlers/web"
	"portico/internal/catalog"
	"portico/internal/subscriptions"
	"portico/models"
	view "portico/views/hub"
	"portico/views/reference"
)

// Mount registers the pages. The description is that of Portico's own API.
func Mount(r web.Routes, description func() ([]byte, error)) {
	public := r.WithoutSecrets()
	public.GET("/", sourceFunc(portalHere).then(catalogue))
	mountReferences(public, description)
	mountDiscovery(public)
	r = r.SignedIn()
	r.GET("/subscribe", subscribeForm)
	r.POST("/subscribe", subscribe)
	r.GET("/subscriptions", web.List(func(c *web.Context, filter subscriptions.Filter) (models.Page[models.Subscription], error) {
		filter.Side, filter.Rough = models.ByTeam, true
		return c.App.Subscriptions.List(c.Ctx, c.Actor, filter)
	}, view.Subscriptions))
	r.GET("/subscriptions/:id/state", showState)
	r.POST("/subscriptions/:id/trial-key", issueTrialKey)
	MountSubscription(r, models.ByTeam)
	mountApplications(r)
	mountCredentials(r)
	mountUsage(r)
}

const (
	cardsPerPage    = 24
	operationsFound = 8
)

func catalogue(c *web.Context, source reference.Source) error {
	filter, err := web.Query[catalog.Filter](c)
	if err != nil {
		return err
	}
	filter.ListQuery, filter.PortalID, filter.Status = web.Alphabetical(filter.ListQuery), c.Portal.ID, models.ProductPublished
	filter.PageSize, filter.Newest = cardsPerPage, true
	page := view.CataloguePage{Source: source, Ticked: models.Unique(c.QueryParams()["product"])}
	if page.Products, err = c.App.Catalog.List(c.Ctx, c.Actor, filter); err != nil {
		return err
	}
	slugs := models.Map(page.Products.Items, func(offer catalog.Offer) string { return offer.Slug })
	if page.Versions, err = c.App.Catalog.Versions(c.Ctx, c.Actor, c.Portal.ID, slugs...); err != nil {
		return err
	}
	if page.Tags, err = c.App.Catalog.Tags(c.Ctx, c.Actor, c.Portal.ID); err != nil {
		return err
	}
	if q := web.First(operationsFound); len(filter.Search) > 1 && filter.Page <= 1 {
		q.Search = filter.Search
		if page.Operations, err = c.App.Catalog.SearchOperations(c.Ctx, c.Actor, c.Portal.ID, q); err != nil {
			return err
		}
		if page.Guides, err = c.App.Guides.SearchPortal(c.Ctx, c.Actor, c.Portal.ID, q.Search, operationsFound); err != nil {
			return err
		}
	}
	return c.Page(view.Catalogue(page))
}
