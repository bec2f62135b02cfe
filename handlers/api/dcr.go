package api

import (
	"portico/internal/dcr"
	"portico/internal/wire"
	"portico/models"
)

func mountDCRProviders(api routes) {
	r := api.in("OAuth servers", "/dcr_providers")
	get(r, "", "List the outside OAuth servers", func(c call, q models.ListQuery) (list[wire.DCRProvider], error) {
		page, err := c.DCR.List(c.ctx, c.actor, q)
		if err != nil {
			return list[wire.DCRProvider]{}, err
		}
		return pageOf(page, wire.NewDCRProvider), nil
	})
	create(r, "", "Add an OAuth server", saveDCRProvider)
	get(r, "/:id", "Get an OAuth server", func(c call, _ none) (wire.DCRProvider, error) {
		provider, err := c.DCR.Get(c.ctx, c.actor, c.id())
		if err != nil {
			return wire.DCRProvider{}, err
		}
		return wire.NewDCRProvider(provider), nil
	})
	change(r, "/:id", "Change an OAuth server", saveDCRProvider)
	remove(r, "/:id", "Delete an OAuth server", func(c call) error { return c.DCR.Delete(c.ctx, c.actor, c.id()) })
	post(r, "/:id/test", "Read an OAuth server's configuration and keys", func(c call, _ none) (dcr.ServerTest, error) {
		return c.DCR.Test(c.ctx, c.actor, c.id())
	})
}

func saveDCRProvider(c call, in dcr.ProviderInput) (wire.DCRProvider, error) {
	provider, err := c.DCR.Save(c.ctx, c.actor, c.id(), in)
	if err != nil {
		return wire.DCRProvider{}, err
	}
	return wire.NewDCRProvider(provider), nil
}
