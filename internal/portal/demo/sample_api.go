package demo

import (
	"context"
	"regexp"
	"strconv"

	"portico/internal/portal"
	"portico/models"
)

var pathParameter = regexp.MustCompile(`\\\{[^/]*?\\\}`)

// Answer is the sample API: it gives the first response that the product's document shows for the operation.
func Answer(ctx context.Context, app *portal.Portal, productID, method, path string) (status int, body string, err error) {
	offer, err := app.Catalog.Get(ctx, models.Portico, "", productID)
	if err != nil {
		return 0, "", err
	}
	reference, err := app.Catalog.Reference(ctx, offer)
	if err != nil {
		return 0, "", err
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
				if len(response.Contents) > 0 && len(response.Contents[0].Examples) > 0 {
					body = response.Contents[0].Examples[0].Text
				}
				return status, body, err
			}
		}
	}
	return 0, "", models.NotFound("Operation")
}
