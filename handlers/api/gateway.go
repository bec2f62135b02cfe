package api

import (
	"strings"

	"portico/internal/gateway"
	"portico/internal/gateway/recipes"
	"portico/internal/wire"
	"portico/models"
)

func mountGateways(api routes) {
	r := api.in("Gateways", "/gateways")
	get(r, "", "List gateways", func(c call, q models.ListQuery) (list[wire.Gateway], error) {
		page, err := c.Provision.Gateways(c.ctx, c.actor, q)
		if err != nil {
			return list[wire.Gateway]{}, err
		}
		return pageOf(page, wire.NewGateway), nil
	})
	create(r, "", "Add a gateway", func(c call, in gateway.GatewayInput) (wire.Gateway, error) {
		gateway, secret, err := c.Provision.CreateGateway(c.ctx, c.actor, in)
		created := wire.NewGateway(gateway)
		created.Secret = secret
		return created, err
	})
	get(r, "/:id", "Get a gateway", func(c call, _ none) (wire.Gateway, error) {
		gateway, err := c.Provision.Gateway(c.ctx, c.actor, c.id())
		if err != nil {
			return wire.Gateway{}, err
		}
		return wire.NewGateway(gateway), nil
	})
	change(r, "/:id", "Change a gateway", func(c call, in gateway.GatewayInput) (wire.Gateway, error) {
		gateway, err := c.Provision.UpdateGateway(c.ctx, c.actor, c.id(), in)
		if err != nil {
			return wire.Gateway{}, err
		}
		return wire.NewGateway(gateway), nil
	})
	remove(r, "/:id", "Delete a gateway", func(c call) error { return c.Provision.DeleteGateway(c.ctx, c.actor, c.id()) })
	post(r, "/:id/test", "Test the connection", func(c call, _ none) (gateway.Check, error) {
		return c.Provision.TestConnection(c.ctx, c.actor, c.id())
	})
	post(r, "/:id/compare", "Look for drift and repair it", func(c call, _ none) (wire.Gateway, error) {
		gateway, err := c.Provision.Compare(c.ctx, c.actor, c.id())
		if err != nil {
			return wire.Gateway{}, err
		}
		return wire.NewGateway(gateway), nil
	})
}

type recipe struct {
	Gateway  string `json:"gateway"`
	Language string `json:"language"`
	Text     string `json:"text"`
}

func recipeOf(c call, _ none) (recipe, error) {
	product, err := c.Catalog.Managed(c.ctx, c.actor, c.id())
	if err != nil {
		return recipe{}, err
	}
	all, err := recipes.For(c.Site, product.Product)
	if err != nil {
		return recipe{}, err
	}
	var names []string
	for _, r := range all {
		if strings.EqualFold(r.Name, c.param("gateway")) {
			return recipe{r.Name, r.Language, r.Text}, nil
		}
		names = append(names, strings.ToLower(r.Name))
	}
	return recipe{}, models.CheckOneOf("gateway", c.param("gateway"), names...)
}
