package documents

import (
	"cmp"
	"context"
	"slices"

	"portico/internal/catalog"
	"portico/internal/reference/openapi"
	"portico/models"
)

// OperationFilter narrows one product's operations.
type OperationFilter struct {
	Search   string `query:"search" doc:"Words that must all be in the method, path, summary, operationId or tags."`
	Tag      string `query:"tag"`
	Page     int    `query:"page" positive:"true" doc:"From 1. Without page and page_size, all are listed."`
	PageSize int    `query:"page_size" positive:"true" doc:"At most 500."`
}

// Operations lists those of a product's document, without its webhooks.
func (s *Service) Operations(ctx context.Context, offer catalog.Offer, filter OperationFilter) (page models.Page[openapi.Operation], err error) {
	if filter.PageSize > models.MaxPageSize {
		return page, models.Invalid("page_size", "page_size must be between 1 and the limit of %d.", models.MaxPageSize)
	}
	if err := models.CleanText("search", &filter.Search, 200); err != nil {
		return page, err
	}
	if offer.DocumentDigest == "" && offer.Readable() {
		return page, nil
	}
	reference, err := s.Reference(ctx, offer)
	if err != nil {
		return page, err
	}
	found := slices.DeleteFunc(reference.Search(filter.Tag, filter.Search), func(o openapi.Operation) bool { return o.Webhook })
	if filter.Page+filter.PageSize == 0 {
		filter.PageSize = len(found)
	}
	return models.PageOf(found, filter.Page, cmp.Or(filter.PageSize, models.DefaultPageSize)), nil
}
