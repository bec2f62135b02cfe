package catalog

import (
	"bytes"
	"context"
	"net/http"
	"slices"

	"portico/internal/platform/store"
	"portico/models"
)

// Logo is a portal's image.
type Logo struct {
	LogoType string
	Logo     []byte
}

const maxLogoBytes = 256 << 10

// SetLogo takes a PNG, JPEG, GIF, WebP or SVG. No image removes the logo.
func (s *Service) SetLogo(ctx context.Context, actor models.Actor, id string, image []byte) (models.Portal, error) {
	if err := actor.NeedAdmin(); err != nil {
		return models.Portal{}, err
	}
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Portal, error) {
		portal, err := loadPortal(tx.DB, id)
		if err != nil {
			return portal, err
		}
		kind, err := logoType(image)
		if err != nil {
			return portal, err
		}
		tx.Log("portal.update", id, portal.Name, models.Change{Field: "logo", From: portal.LogoType, To: kind})
		portal.LogoType = kind
		return portal, tx.Exec("UPDATE portals SET logo = ?, logo_type = ?, updated_at = ? WHERE id = ?", image, kind, tx.Now, id).Error
	})
}

func logoType(image []byte) (string, error) {
	switch {
	case len(image) > maxLogoBytes:
		return "", models.TooLarge("The logo is larger than the limit of 256 KiB.")
	case len(image) > 0 && ImageType(image) == "":
		return "", models.Invalid("logo", "logo must be a PNG, JPEG, GIF, WebP or SVG image.")
	}
	return ImageType(image), nil
}

// ImageType goes by the content, and is empty for what is no image.
func ImageType(image []byte) string {
	switch kind := http.DetectContentType(image); {
	case slices.Contains([]string{"image/png", "image/jpeg", "image/gif", "image/webp"}, kind):
		return kind
	case bytes.Contains(image[:min(len(image), 1024)], []byte("<svg")):
		return "image/svg+xml"
	}
	return ""
}

// Logo is public.
func (s *Service) Logo(ctx context.Context, id string) (Logo, error) {
	return store.One[Logo](s.store.Read(ctx).Table("portals").Where("id = ? AND logo_type <> ''", id), "Logo")
}
