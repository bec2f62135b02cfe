package provider

import (
	"github.com/a-h/templ"

	"portico/handlers/web"
	"portico/internal/catalog"
	"portico/internal/gateway"
	"portico/internal/gateway/probe"
	"portico/internal/gateway/recipes"
	"portico/models"
	view "portico/views/provider"
	"portico/views/ui"
)

const gateways = "/provider/gateways"

func mountGateways(r, admin web.Routes) {
	r.GET(products+"/:id/gateway", withProduct(showRecipes))
	r.POST(products+"/:id/gateway/probe", func(c *web.Context) error {
		tab := c.Under(products) + "/gateway"
		found, err := c.App.Probe.Run(c.Ctx, c.Actor, c.Param("id"), probe.Input{ServerURL: c.Posted("server_url")})
		if err != nil {
			return c.Back(tab, err, "")
		}
		return c.Show(tab, view.Probed(found))
	})
	admin.POST(products+"/:id/gateway", bindGateway)
	admin.GET(gateways, web.List(func(c *web.Context, q models.ListQuery) (models.Page[models.Gateway], error) {
		return c.App.Provision.Gateways(c.Ctx, c.Actor, web.Alphabetical(q))
	}, view.Gateways))
	admin.POST(gateways, createGateway)
	admin.GET(gateways+"/:id", func(c *web.Context) error {
		gateway, err := c.App.Provision.Gateway(c.Ctx, c.Actor, c.Param("id"))
		if err != nil {
			return err
		}
		bound, err := models.Every(func(q models.ListQuery) (models.Page[catalog.Offer], error) {
			return c.App.Catalog.List(c.Ctx, c.Actor, catalog.Filter{ListQuery: q, GatewayID: c.Param("id")})
		})
		if err != nil {
			return err
		}
		return c.Page(view.Gateway(gateway, bound))
	})
	admin.POST(gateways+"/:id", func(c *web.Context) error {
		_, err := c.App.Provision.UpdateGateway(c.Ctx, c.Actor, c.Param("id"), postedGateway(c))
		return c.Back(c.Here(), err, "Saved.")
	})
	admin.POST(gateways+"/:id/test", func(c *web.Context) error {
		check, err := c.App.Provision.TestConnection(c.Ctx, c.Actor, c.Param("id"))
		if err != nil {
			return err
		}
		return c.Show(c.Under(gateways), checked("", check))
	})
	admin.POST(gateways+"/:id/compare", func(c *web.Context) error {
		_, err := c.App.Provision.Compare(c.Ctx, c.Actor, c.Param("id"))
		return c.Back(c.Under(gateways), err, "The comparison has started.")
	})
	admin.POST(gateways+"/:id/delete", func(c *web.Context) error {
		return c.Onward(c.Under(gateways), c.App.Provision.DeleteGateway(c.Ctx, c.Actor, c.Param("id")), gateways, "The gateway is deleted.")
	})
}

func checked(prefix string, check gateway.Check) templ.Component {
	notices := []templ.Component{ui.Notice(ui.Bad, prefix+check.Message)}
	if check.OK {
		notices[0] = ui.Notice(ui.Good, prefix+check.Message)
	}
	for _, warning := range check.Warnings {
		notices = append(notices, ui.Notice(ui.Warn, warning))
	}
	return templ.Join(notices...)
}

func postedGateway(c *web.Context) gateway.GatewayInput {
	in := gateway.GatewayInput{Name: c.Sent("name"), Type: web.SentAs[models.GatewayType](c, "type"), URL: c.Sent("url")}
	if token := c.Posted("token"); token != "" {
		in.Token = models.Some(token)
	}
	return in
}

func createGateway(c *web.Context) error {
	gateway, secret, err := c.App.Provision.CreateGateway(c.Ctx, c.Actor, postedGateway(c))
	if err != nil || secret == "" {
		return c.Onward(gateways, err, gateways+"/"+gateway.ID, "The gateway is added. Test the connection.")
	}
	return c.Show(gateways+"/"+gateway.ID, signingSecret(secret))
}

func showRecipes(c *web.Context, p view.Managed) (err error) {
	var all []models.Gateway
	if c.Actor.IsAdmin() {
		all, err = models.Every(func(q models.ListQuery) (models.Page[models.Gateway], error) {
			return c.App.Provision.Gateways(c.Ctx, c.Actor, q)
		})
		if err != nil {
			return err
		}
	}
	texts, err := recipes.For(c.App.Site, p.Product)
	if err != nil {
		return err
	}
	return c.Page(view.ProductGateway(p, texts, all))
}

// bindGateway saves first: a gateway that is down, or not set up yet, must not block the binding.
func bindGateway(c *web.Context) error {
	product, err := c.App.Catalog.Update(c.Ctx, c.Actor, c.Param("id"), catalog.Input{GatewayID: c.Sent("gateway_id"), GatewayTarget: c.Sent("gateway_target")})
	if err != nil || product.GatewayID == nil {
		return c.Back(c.Here(), err, "The product is not bound to a gateway.")
	}
	check, err := c.App.Provision.CheckBinding(c.Ctx, c.Actor, product.ID)
	if err != nil {
		return err
	}
	return c.Show(c.Here(), checked("Saved. ", check))
}
