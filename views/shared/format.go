package shared

import (
	"cmp"
	"context"
	"time"

	"portico/models"
	"portico/views/ui"
)

// ProductURL leads to the product's own portal if that is not the present one. The portal must be loaded.
func ProductURL(ctx context.Context, product models.Product) string {
	if frame := ui.In(ctx); product.PortalID != frame.Portal.ID {
		return frame.Site.In(product.Portal).URL("/products/" + product.ID)
	}
	return "/products/" + product.ID
}

func wholeMinutes(at *time.Time) *time.Time {
	if at == nil {
		return nil
	}
	return new(at.Truncate(time.Minute))
}

var termLabels = map[string]string{"plan_id": "Plan", "expires_at": "Expires", "usage_frequency": "Frequency"}

// readable gives a change of terms the words and dates of a page.
func readable(change models.Change) models.Change {
	for _, value := range []*string{&change.From, &change.To} {
		if at, err := time.Parse(time.RFC3339, *value); err == nil && change.Field == "expires_at" {
			*value = at.Format("2 Jan 2006, 15:04 UTC")
		}
	}
	change.Field = cmp.Or(termLabels[change.Field], ui.Words(change.Field))
	return change
}
