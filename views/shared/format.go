package shared

import (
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

func expiryField(at *time.Time) ui.Field {
	field := ui.Field{Name: "expires_at", Label: "Expires (UTC)", Type: "datetime-local", Hint: "Leave it empty for no expiry."}
	if at != nil {
		field.Value = at.UTC().Format("2006-01-02T15:04")
	}
	return field
}
