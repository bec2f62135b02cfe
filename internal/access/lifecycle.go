package access

import (
	"strings"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Lifecycle is the values of the headers that say that a product is ending. Any may be empty but Link.
type Lifecycle struct{ Deprecation, Sunset, Link string }

func loadLifecycle(db *gorm.DB, site models.Site, p models.Product) (lifecycle *Lifecycle, err error) {
	if !p.Ending() {
		return lifecycle, nil
	}
	portal, err := store.One[models.Portal](store.WithoutLogo(db).Where("id = ?", p.PortalID), "Portal")
	if err != nil {
		return nil, err
	}
	var links []string
	link := func(portal models.Portal, id, relation string) {
		links = append(links, "<"+site.In(portal).URL("/products/"+id)+`>; rel="`+relation+`"; type="text/html"`)
	}
	lifecycle = &Lifecycle{}
	lifecycle.Deprecation, lifecycle.Sunset = p.EndingHeaders()
	if p.DeprecatedAt != nil {
		link(portal, p.ID, "deprecation")
	}
	if p.SunsetAt != nil {
		link(portal, p.ID, "sunset")
	}
	named := permit.SuccessorForCallers(db, p).Select("id", "portal_id").Preload("Portal", store.WithoutLogo)
	successor, found, err := store.Maybe[models.Product](named)
	if found {
		link(successor.Portal, successor.ID, "successor-version")
	}
	lifecycle.Link = strings.Join(links, ", ")
	return lifecycle, err
}

// lifecycleFor tells a stranger nothing of a product that is not public.
func (p *product) lifecycleFor(outcome Outcome) *Lifecycle {
	subscriber := outcome == Allowed || outcome == RateLimited || outcome == QuotaUsed
	if subscriber || permit.EndingIsPublic(&p.Product) {
		return p.lifecycle
	}
	return nil
}
