package provider

import (
	"slices"

	"portico/handlers/web"
	"portico/internal/applications"
	"portico/internal/catalog"
	"portico/internal/reports"
	"portico/models"
	view "portico/views/provider"
)

const products = "/provider/products"

func mountProducts(r web.Routes) {
	r.GET(products, web.List(func(c *web.Context, filter catalog.Filter) (models.Page[catalog.Offer], error) {
		filter.ListQuery, filter.Managed = web.Alphabetical(filter.ListQuery), true
		return c.App.Catalog.List(c.Ctx, c.Actor, filter)
	}, view.Products))
	r.GET("/provider/new-product", func(c *web.Context) error {
		portals, err := models.Every(func(q models.ListQuery) (models.Page[models.Portal], error) { return c.App.Catalog.Portals(c.Ctx, q) })
		if err != nil {
			return err
		}
		teams, err := c.MyTeams()
		if err != nil {
			return err
		}
		return c.Page(view.NewProduct(c.App.Catalog.Blank(), portals, teams))
	})
	r.POST(products, func(c *web.Context) error {
		product, err := c.App.Catalog.Create(c.Ctx, c.Actor, c.Posted("portal_id"), postedDetails(c))
		return c.Onward("/provider/new-product", err, products+"/"+product.ID+"/openapi", "The draft is created. Give it a document, then publish it.")
	})
	r.GET(products+"/:id", withProduct(showDetails))
	r.POST(products+"/:id", func(c *web.Context) error { return update(c, "", postedDetails(c), "Saved.") })
	r.POST(products+"/:id/status", setStatus)
	r.POST(products+"/:id/delete", func(c *web.Context) error {
		return c.Onward(c.Under(products), c.App.Catalog.Delete(c.Ctx, c.Actor, c.Param("id")), products, "The product is deleted.")
	})
	mountDocument(r)
	mountRevisions(r)
	mountUsage(r)
	mountDeprecation(r)
	mountGuides(r, products, ofProductGuides)
	r.GET(products+"/:id/subscribers", withProduct(showSubscribers))
}

func withProduct(show func(*web.Context, view.Managed) error) web.Handler {
	return func(c *web.Context) (err error) {
		var p view.Managed
		if p.Offer, err = c.App.Catalog.Managed(c.Ctx, c.Actor, c.Param("id")); err != nil {
			return err
		}
		if p.Subscribers, err = c.App.Catalog.Subscribers(c.Ctx, p.Offer); err != nil {
			return err
		}
		return show(c, p)
	}
}

// edit changes the product of the path and goes back to one of its tabs.
func edit(c *web.Context, tab, message string, change func(models.Product) catalog.Input) error {
	_, err := c.App.Catalog.Edit(c.Ctx, c.Actor, c.Param("id"), change)
	return c.Back(c.Under(products)+tab, err, message)
}

func update(c *web.Context, tab string, in catalog.Input, message string) error {
	return edit(c, tab, message, func(models.Product) catalog.Input { return in })
}

func postedDetails(c *web.Context) catalog.Input {
	return catalog.Input{
		Name: c.Sent("name"), Version: c.Sent("version"), Slug: c.Sent("slug"), Desc: c.Sent("desc"), Type: web.SentAs[models.ProductType](c, "type"),
		ServerURLs: models.Some(web.Lines(c.Posted("server_urls"), "\n")), Tags: models.Some(web.Lines(c.Posted("tags"), ",")),
		TeamID: c.Sent("team_id"), ProviderApplicationID: c.Sent("provider_application_id"),
	}
}

func showDetails(c *web.Context, p view.Managed) error {
	providers, err := models.Every(func(q models.ListQuery) (models.Page[models.Application], error) {
		return c.App.Applications.List(c.Ctx, c.Actor, applications.Filter{ListQuery: q, TeamID: p.TeamID})
	})
	if err != nil {
		return err
	}
	// One that was set through the API must not be unset just by saving.
	if id := p.ProviderApplicationID; id != nil && !slices.ContainsFunc(providers, func(a models.Application) bool { return a.ID == *id }) {
		providers = append(providers, models.Application{ID: *id, Name: "An application of another team"})
	}
	return c.Page(view.ProductDetails(p, providers))
}

var statusMessages = map[models.ProductStatus]string{
	models.ProductPublished: "The product is published.", models.ProductDraft: "The product is a draft again.", models.ProductRetired: "The product is retired.",
}

func setStatus(c *web.Context) error {
	product, err := c.App.Catalog.Update(c.Ctx, c.Actor, c.Param("id"), catalog.Input{Status: web.SentAs[models.ProductStatus](c, "status")})
	return c.Back(c.From(c.Under(products)), err, statusMessages[product.Status])
}

func showSubscribers(c *web.Context, p view.Managed) error {
	filter, err := subscriptionFilter(c)
	if err != nil {
		return err
	}
	filter.ProductID = p.ID
	page, err := c.App.Subscriptions.List(c.Ctx, c.Actor, filter)
	if err != nil {
		return err
	}
	calls, err := c.App.Reports.ProductChart(c.Ctx, c.Actor, p.ID, reports.Span(c.QueryParam("span")))
	if err != nil {
		return err
	}
	return c.Page(view.ProductSubscribers(p, page, calls))
}
