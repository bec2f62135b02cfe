// Package hub serves the API Hub.
package hub

import (
	"slices"

	"portico/handlers/web"
	"portico/internal/catalog"
	"portico/internal/subscriptions"
	"portico/models"
	view "portico/views/hub"
)

// Mount registers the pages. The description is that of Portico's own API.
func Mount(r web.Routes, description func() ([]byte, error)) {
	r.GET("/", catalogue)
	r.GET("/products/:id", showProduct)
	mountReferences(r, description)
	r = r.SignedIn()
	r.GET("/subscribe", subscribeForm)
	r.POST("/subscribe", subscribe)
	r.GET("/subscriptions", web.List(func(c *web.Context, filter subscriptions.Filter) (models.Page[models.Subscription], error) {
		filter.Side, filter.Rough = models.ByTeam, true
		return c.App.Subscriptions.List(c.Ctx, c.Actor, filter)
	}, view.Subscriptions))
	r.GET("/subscriptions/:id/state", showState)
	MountSubscription(r, models.ByTeam)
	mountApplications(r)
	mountCredentials(r)
}

const (
	cardsPerPage    = 24
	operationsFound = 8
)

func catalogue(c *web.Context) error {
	filter, err := web.Query[catalog.Filter](c)
	if err != nil {
		return err
	}
	// A portal that has no host name of its own is reached by its id.
	if id := c.QueryParam("portal"); id != "" {
		if c.Portal, err = c.App.Catalog.Portal(c.Ctx, id); err != nil {
			return err
		}
	}
	filter.ListQuery, filter.PortalID, filter.Status = web.Alphabetical(filter.ListQuery), c.Portal.ID, models.ProductPublished
	filter.PageSize = cardsPerPage
	page := view.CataloguePage{Ticked: models.Unique(c.QueryParams()["product"])}
	if page.Products, err = c.App.Catalog.List(c.Ctx, c.Actor, filter); err != nil {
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
	}
	return c.Page(view.Catalogue(page))
}

// offerHere is the product of the path, unless it belongs to a portal that has another host.
func offerHere(c *web.Context) (catalog.Offer, error) {
	offer, err := c.App.Catalog.Get(c.Ctx, c.Actor, "", c.Param("id"))
	elsewhere := offer.PortalID != c.Portal.ID && (offer.Portal.Host != nil || c.Portal.ID != models.DefaultPortalID)
	if err == nil && elsewhere && !offer.Manages {
		err = models.NotFound("Product")
	}
	return offer, err
}

func showProduct(c *web.Context) (err error) {
	var page view.ProductPage
	if page.Offer, err = offerHere(c); err != nil {
		return err
	}
	if page.DocumentDigest != "" && page.Readable() {
		if page.Source, err = sourceOf(c, page.Offer); err != nil {
			return err
		}
		if page.Operations, err = operationsOf(c, page.Source); err != nil {
			return err
		}
	}
	if c.Actor.SignedIn() {
		page.Subscriptions, err = c.App.Subscriptions.List(c.Ctx, c.Actor, subscriptions.Filter{ListQuery: web.First(8), ProductID: page.ID, Side: models.ByTeam})
		if err != nil {
			return err
		}
	}
	versions, err := c.App.Catalog.List(c.Ctx, c.Actor, catalog.Filter{ListQuery: web.First(50), PortalID: page.PortalID, Slug: page.Slug, Status: models.ProductPublished})
	if err != nil {
		return err
	}
	page.Versions = slices.DeleteFunc(versions.Items, func(other catalog.Offer) bool { return other.ID == page.ID })
	return c.Page(view.Product(page))
}
