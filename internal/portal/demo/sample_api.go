package demo

import (
	"context"
	"regexp"
	"strconv"

	"portico/internal/portal"
	"portico/internal/reference/openapi"
	"portico/models"
)

var pathParameter = regexp.MustCompile(`\\\{[^/]*?\\\}`)

// Answer is the sample API: it gives the first response that the product's document shows for the operation, in the type that is accepted.
func Answer(ctx context.Context, app *portal.Portal, productID, method, path, accept string) (status int, content openapi.Content, err error) {
	offer, err := app.Catalog.Get(ctx, models.Portico, "", productID)
	if err != nil {
		return 0, content, err
	}
	reference, err := app.Documents.Reference(ctx, offer)
	if err != nil {
		return 0, content, err
	}
	for _, operation := range reference.Operations {
		if operation.Webhook || operation.Method != method {
			continue
		}
		if matches, _ := regexp.MatchString("^"+pathParameter.ReplaceAllString(regexp.QuoteMeta(operation.Path), "[^/]+")+"$", path); !matches {
			continue
		}
		detail, err := reference.Detail(operation.Anchor)
		for _, response := range detail.Responses {
			if status, _ := strconv.Atoi(response.Status); status >= 200 && status < 300 {
				return status, response.Content(accept), err
			}
		}
	}
	return 0, content, models.NotFound("Operation")
}
