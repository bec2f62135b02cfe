package catalog

import (
	"cmp"
	"context"
	"errors"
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
	ID          string                          `json:"id" doc:"Optional, on create."`
	Name        models.Opt[string]              `json:"name" required:"create" example:"Partners"`
	Host        models.Opt[string]              `json:"host" doc:"The host name under which this Hub is served." example:"partners.example.com"`
	Color       models.Opt[string]              `json:"color" doc:"The accent colour, as #rrggbb."`
	Welcome     models.Opt[string]              `json:"welcome" doc:"Markdown for the top of the catalogue."`
	FooterLinks models.Opt[[]models.FooterLink] `json:"footer_links"`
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
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Portal, error) { return SavePortalIn(tx, id, in) })
}

// SavePortalIn is SavePortal inside a larger change. It writes nothing if nothing differs.
func SavePortalIn(tx *store.Tx, id string, in PortalInput) (portal models.Portal, err error) {
	if err := tx.Actor.NeedAdmin(); err != nil {
		return portal, err
	}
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
	changes := models.Diff(before, wire.NewPortal(portal))
	if len(changes) == 0 {
		return portal, nil
	}
	tx.Log(action, portal.ID, portal.Name, changes...)
	err = store.IfDuplicate(tx.Save(&portal).Error, "name", "A portal named %q already exists.", portal.Name)
	return portal, err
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
	in.Welcome.Apply(&portal.Welcome)
	return models.FirstError(models.CleanName("name", &portal.Name), models.CleanText("welcome", &portal.Welcome, maxWelcome), in.applyFooter(portal))
}

const (
	maxWelcome     = 5000
	maxFooterLinks = 20
)

// A path on this site, or a mail address.
var otherLink = regexp.MustCompile(`^(/([^/\\\s]\S*)?|mailto:\S+@\S+)$`)

func (in PortalInput) applyFooter(portal *models.Portal) error {
	if !in.FooterLinks.Set {
		return nil
	}
	links := slices.Clone(in.FooterLinks.Value)
	if len(links) > maxFooterLinks {
		return models.Invalid("footer_links", "footer_links has more than the limit of %d entries.", maxFooterLinks)
	}
	for i := range links {
		link := &links[i]
		err := models.FirstError(models.CleanName("label", &link.Label), models.CleanText("url", &link.URL, models.MaxURL))
		if err == nil && !otherLink.MatchString(link.URL) && models.CheckWebURL("url", link.URL) != nil {
			err = errors.New("url must start with https://, http://, mailto: or a slash")
		}
		if err != nil {
			return models.Invalid("footer_links", "footer_links, entry %d: %v", i+1, err)
		}
	}
	portal.Footer = nil
	if len(links) > 0 {
		portal.Footer = &models.Footer{Links: links}
	}
	return nil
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

func newPortal(tx *store.Tx, id string) (models.Portal, error) {
	portal := models.Portal{ID: cmp.Or(id, models.NewID()), CreatedAt: tx.Now}
	if err := models.CheckID("id", portal.ID); err != nil {
		return portal, err
	}
	taken := models.Duplicate("id", "A portal with the id %s already exists.", portal.ID)
	return portal, store.Refuse(tx.Model(&models.Portal{}).Where("id = ?", portal.ID), taken)
}
