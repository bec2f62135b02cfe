package provider

import (
	"time"

	"portico/handlers/web"
	"portico/internal/catalog"
	"portico/models"
	view "portico/views/provider"
)

const deprecationTab = "/deprecation"

func mountDeprecation(r web.Routes) {
	r.GET(products+"/:id"+deprecationTab, withProduct(showDeprecation))
	r.POST(products+"/:id"+deprecationTab, func(c *web.Context) error {
		return edit(c, deprecationTab, "Saved.", func(p models.Product) catalog.Input {
			return catalog.Input{DeprecatedAt: postedDay(c, "deprecated_at", p.DeprecatedAt), SunsetAt: postedDay(c, "sunset_at", p.SunsetAt), SuccessorID: c.Sent("successor_id")}
		})
	})
}

// postedDay leaves a time of day that was set through the API, unless the day is changed.
func postedDay(c *web.Context, name string, stored *time.Time) models.Opt[string] {
	if stored != nil && c.Posted(name) == stored.Format(time.DateOnly) {
		return models.Opt[string]{}
	}
	return c.Sent(name)
}

func showDeprecation(c *web.Context, p view.Managed) error {
	q, err := web.Query[models.ListQuery](c)
	if err != nil {
		return err
	}
	moves, err := c.App.Subscriptions.Moves(c.Ctx, c.Actor, p.Product, q)
	if err != nil {
		return err
	}
	others, err := c.App.Catalog.Choices(c.Ctx, c.Actor)
	if err != nil {
		return err
	}
	return c.Page(view.ProductDeprecation(p, others, moves))
}
