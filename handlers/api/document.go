package api

import (
	"portico/handlers/web"
	"portico/internal/catalog"
	"portico/internal/reference/openapi"
	"portico/internal/wire"
	"portico/models"
)

func mountDocument(r routes) {
	put(r, "/:id/openapi", "Upload a product's OpenAPI document, or a zip of its files", ofProduct(uploadDocument))
	remove(r, "/:id/openapi", "Remove a product's OpenAPI document", inPortal(func(c call) error { return c.Catalog.Detach(c.ctx, c.actor, c.id()) }))
	post(r, "/:id/openapi/refresh", "Fetch a product's openapi_url now", ofProduct(func(c call, _ none) (uploadedProduct, error) {
		warnings, err := c.Catalog.Refresh(c.ctx, c.actor, c.id())
		if err != nil {
			return uploadedProduct{}, err
		}
		return c.uploadedProduct(warnings)
	}))
	get(r, "/:id/operations", "List a product's operations", listOperations)
}

// documentFile is a file that takes documentOptions in the query.
type documentFile file

type documentOptions struct {
	Root string `query:"root" doc:"In a zip, the file to start from. By default, the shallowest with an openapi or swagger key."`
}

type uploadedProduct struct {
	wire.Product
	Warnings []string `json:"warnings" doc:"Flaws that did not stop the import."`
}

func uploadDocument(c call, content documentFile) (uploadedProduct, error) {
	options, err := web.Bind[documentOptions](c.QueryParams(), "query")
	if err != nil {
		return uploadedProduct{}, err
	}
	warnings, err := c.Catalog.Attach(c.ctx, c.actor, c.id(), content, options.Root)
	if err != nil {
		return uploadedProduct{}, err
	}
	return c.uploadedProduct(warnings)
}

func (c call) uploadedProduct(warnings []string) (uploadedProduct, error) {
	product, err := c.product(c.id(), nil)
	return uploadedProduct{product, models.NonNil(warnings)}, err
}

func listOperations(c call, filter catalog.OperationFilter) (list[wire.Operation], error) {
	offer, err := c.Catalog.Get(c.ctx, c.actor, c.portalID(), c.id())
	if err != nil {
		return list[wire.Operation]{}, err
	}
	page, err := c.Catalog.Operations(c.ctx, offer, filter)
	if err != nil {
		return list[wire.Operation]{}, err
	}
	return pageOf(page, func(o openapi.Operation) wire.Operation {
		return wire.Operation{Anchor: o.Anchor, Method: o.Method, Path: o.Path, Summary: o.Summary, Tags: models.NonNil(o.Tags), Deprecated: o.Deprecated}
	}), nil
}
