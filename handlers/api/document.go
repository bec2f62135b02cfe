package api

import (
	"strings"

	"portico/handlers/web"
	"portico/internal/documents"
	"portico/internal/reference/openapi"
	"portico/internal/reports"
	"portico/internal/wire"
	"portico/models"
)

func mountDocument(r routes) {
	put(r, "/:id/openapi", "Upload a product's OpenAPI document, or a zip of its files", ofProduct(uploadDocument))
	remove(r, "/:id/openapi", "Remove a product's OpenAPI document", inPortal(func(c call) error { return c.Documents.Detach(c.ctx, c.actor, c.id()) }))
	post(r, "/:id/openapi/refresh", "Fetch a product's openapi_url now", ofProduct(func(c call, _ none) (uploadedProduct, error) {
		outcome, err := c.Documents.Refresh(c.ctx, c.actor, c.id())
		if err != nil {
			return uploadedProduct{}, err
		}
		return c.uploadedProduct(outcome)
	}))
	get(r, "/:id/operations", "List a product's operations", listOperations)
}

// documentFile is a file that takes documentOptions in the query.
type documentFile file

type documentOptions struct {
	Root string `query:"root" doc:"In a zip, the file to start from. By default, the shallowest with an openapi or swagger key."`
	publishOptions
}

type publishOptions struct {
	DryRun bool   `query:"dry_run" json:"dry_run" doc:"Change nothing, and answer what would change and for whom."`
	Note   string `query:"note" json:"note" doc:"For the changelog and the mail. Markdown, up to 2,000 characters."`
	Notify *bool  `query:"notify" json:"notify" doc:"With false, no team is mailed about breaking changes."`
}

// bindOptions lets no slip in the spelling of dry_run publish a document.
func bindOptions[T any](c call) (options T, err error) {
	query := c.QueryParams()
	if query.Has("dry-run") || query.Has("dryRun") || (query.Has("dry_run") && strings.TrimSpace(query.Get("dry_run")) == "") {
		return options, models.Invalid("dry_run", "dry_run must be written dry_run=true or dry_run=false.")
	}
	return web.Bind[T](query, "query")
}

func (o publishOptions) publishing() documents.Publishing {
	return documents.Publishing{DryRun: o.DryRun, Note: o.Note, Quiet: o.Notify != nil && !*o.Notify}
}

type uploadedProduct struct {
	wire.Product
	Warnings    []string                `json:"warnings" doc:"Flaws that did not stop the import."`
	Changes     []models.DocumentChange `json:"changes" doc:"From the document before it, the breaking ones first: one for each operation of each cause. Up to 1,000."`
	Causes      []models.ChangeCause    `json:"causes" doc:"Each change once, with the operations that it touches. Up to 1,000."`
	Affected    []reports.Caller        `json:"affected" doc:"The subscriptions that called a broken operation in the last 30 days."`
	Unknown     []reports.Caller        `json:"unknown" doc:"The subscriptions of which Portico cannot tell that they are safe."`
	Compared    bool                    `json:"compared" doc:"If false, there may be more changes."`
	NotCompared string                  `json:"not_compared" doc:"What was not compared and why, or empty."`
}

func uploadDocument(c call, content documentFile) (uploadedProduct, error) {
	options, err := bindOptions[documentOptions](c)
	if err != nil {
		return uploadedProduct{}, err
	}
	outcome, err := c.Documents.Attach(c.ctx, c.actor, c.id(), content, options.Root, options.publishing())
	if err != nil {
		return uploadedProduct{}, err
	}
	return c.uploadedProduct(outcome)
}

func (c call) uploadedProduct(o documents.Outcome) (uploadedProduct, error) {
	product, err := c.product(c.id(), nil)
	return uploadedProduct{
		Product: product, Warnings: models.NonNil(o.Warnings), Changes: o.Causes.ByOperation(), Causes: models.NonNil(o.Causes),
		Affected: models.NonNil(o.Affected), Unknown: models.NonNil(o.Unknown), Compared: o.NotCompared == "", NotCompared: o.NotCompared,
	}, err
}

func listOperations(c call, filter documents.OperationFilter) (list[wire.Operation], error) {
	offer, err := c.Catalog.Get(c.ctx, c.actor, c.portalID(), c.id())
	if err != nil {
		return list[wire.Operation]{}, err
	}
	page, err := c.Documents.Operations(c.ctx, offer, filter)
	if err != nil {
		return list[wire.Operation]{}, err
	}
	return pageOf(page, func(o openapi.Operation) wire.Operation {
		return wire.Operation{Anchor: o.Anchor, Method: o.Method, Path: o.Path, Summary: o.Summary, Tags: models.NonNil(o.Tags), Deprecated: o.Deprecated}
	}), nil
}
