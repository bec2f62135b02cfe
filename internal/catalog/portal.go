package catalog

import (
	"bytes"
	"cmp"
	"context"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"gorm.io/gorm"

	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

// PortalInput creates or changes a portal.
type PortalInput struct {
	ID    string             `json:"id" doc:"Optional, on create."`
	Name  models.Opt[string] `json:"name" required:"create" example:"Partners"`
	Host  models.Opt[string] `json:"host" doc:"The host name under which this Hub is served." example:"partners.example.com"`
	Color models.Opt[string] `json:"color" doc:"The accent colour, as #rrggbb."`
}

// Portals lists them. Their names and hosts are public.
func (s *Service) Portals(ctx context.Context, q models.ListQuery) (models.Page[models.Portal], error) {
	listing := store.ByName
	listing.Load = store.WithoutLogo
	return store.List[models.Portal](s.store.Read(ctx), listing, q)
}

// Portal returns one.
func (s *Service) Portal(ctx context.Context, id string) (models.Portal, error) {
	return loadPortal(s.store.Read(ctx), id)
}

func loadPortal(db *gorm.DB, id string) (models.Portal, error) {
	return store.One[models.Portal](store.WithoutLogo(db).Where("id = ?", id), "Portal")
}

// PortalAt returns the portal with that host name, or else the first.
func (s *Service) PortalAt(ctx context.Context, host string) (models.Portal, error) {
	host = strings.TrimSuffix(strings.ToLower(models.Excerpt(host, 255)), ".")
	return store.One[models.Portal](store.WithoutLogo(s.store.Read(ctx)).Where("host = ? OR id = ?", host, models.DefaultPortalID).Order("id = 'default'"), "Portal")
}

var (
	hostPattern  = regexp.MustCompile(`^[a-z0-9]([a-z0-9-]*[a-z0-9])?(\.[a-z0-9]([a-z0-9-]*[a-z0-9])?)*$`)
	colorPattern = regexp.MustCompile(`^#[0-9a-f]{6}$`)
)

// SavePortal creates one if id is empty, and else changes the fields sent.
func (s *Service) SavePortal(ctx context.Context, actor models.Actor, id string, in PortalInput) (models.Portal, error) {
	if err := actor.NeedAdmin(); err != nil {
		return models.Portal{}, err
	}
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (portal models.Portal, err error) {
		action := "portal.update"
		if id == "" {
			action = "portal.create"
			portal, err = newPortal(tx, in.ID)
		} else {
			portal, err = loadPortal(tx.DB, id)
		}
		if err != nil {
			return portal, err
		}
		before := wire.NewPortal(portal)
		if err := in.applyTo(&portal); err != nil {
			return portal, err
		}
		if err := store.Refuse(tx.Model(&models.Portal{}).Where("host = ? AND id <> ?", portal.Host, portal.ID), models.Duplicate("host", "Another portal has that host.")); err != nil {
			return portal, err
		}
		if changes := models.Diff(before, wire.NewPortal(portal)); len(changes) > 0 {
			tx.Log(action, portal.ID, portal.Name, changes...)
		}
		err = store.IfDuplicate(tx.Save(&portal).Error, "name", "A portal named %q already exists.", portal.Name)
		return portal, err
	})
}

func (in PortalInput) applyTo(portal *models.Portal) error {
	in.Name.Apply(&portal.Name)
	in.Color.Apply(&portal.Color)
	portal.Color = strings.ToLower(strings.TrimSpace(portal.Color))
	if in.Host.Set {
		portal.Host = models.Nullable(strings.ToLower(strings.TrimSpace(in.Host.Value)))
	}
	switch {
	case portal.Host != nil && (!hostPattern.MatchString(*portal.Host) || len(*portal.Host) > 253):
		return models.Invalid("host", "host must be a host name such as partners.example.com, without a scheme, port or path.")
	case portal.Color != "" && !colorPattern.MatchString(portal.Color):
		return models.Invalid("color", "color must look like #4f46e5.")
	}
	return models.CleanName("name", &portal.Name)
}

// DeletePortal refuses the first portal, and one that has products.
func (s *Service) DeletePortal(ctx context.Context, actor models.Actor, id string) error {
	if err := actor.NeedAdmin(); err != nil {
		return err
	}
	return s.store.Write(ctx, actor, func(tx *store.Tx) error {
		portal, err := loadPortal(tx.DB, id)
		if err != nil {
			return err
		}
		if id == models.DefaultPortalID {
			return models.Conflict("The first portal cannot be deleted.")
		}
		if err := store.Refuse(tx.Model(&models.Product{}).Where("portal_id = ?", id), models.Conflict("The portal still has products.")); err != nil {
			return err
		}
		tx.Log("portal.delete", id, portal.Name)
		return tx.Delete(&portal).Error
	})
}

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
		kind, err := imageType(image)
		if err != nil {
			return portal, err
		}
		tx.Log("portal.update", id, portal.Name, models.Change{Field: "logo", From: portal.LogoType, To: kind})
		portal.LogoType = kind
		return portal, tx.Exec("UPDATE portals SET logo = ?, logo_type = ?, updated_at = ? WHERE id = ?", image, kind, tx.Now, id).Error
	})
}

func imageType(image []byte) (string, error) {
	switch kind := http.DetectContentType(image); {
	case len(image) == 0:
		return "", nil
	case len(image) > maxLogoBytes:
		return "", models.TooLarge("The logo is larger than the limit of 256 KiB.")
	case slices.Contains([]string{"image/png", "image/jpeg", "image/gif", "image/webp"}, kind):
		return kind, nil
	case bytes.Contains(image[:min(len(image), 1024)], []byte("<svg")):
		return "image/svg+xml", nil
	}
	return "", models.Invalid("logo", "logo must be a PNG, JPEG, GIF, WebP or SVG image.")
}

// Logo is public.
func (s *Service) Logo(ctx context.Context, id string) (Logo, error) {
	return store.One[Logo](s.store.Read(ctx).Table("portals").Where("id = ? AND logo_type <> ''", id), "Logo")
}

func newPortal(tx *store.Tx, id string) (models.Portal, error) {
	portal := models.Portal{ID: cmp.Or(id, models.NewID()), CreatedAt: tx.Now}
	if err := models.CheckID("id", portal.ID); err != nil {
		return portal, err
	}
	taken := models.Duplicate("id", "A portal with the id %s already exists.", portal.ID)
	return portal, store.Refuse(tx.Model(&models.Portal{}).Where("id = ?", portal.ID), taken)
}
