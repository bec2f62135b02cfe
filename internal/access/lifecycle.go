package access

import (
	"strings"

	"gorm.io/gorm"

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
	// All callers get the same headers, so the successor is named only if it is as open as this product.
	open := db.Select("id", "portal_id").Where("status = 'published' AND (visibility = 'public' OR (visibility = 'logged_in' AND ?))", p.Visibility != models.VisiblePublic)
	successor, found, err := store.Maybe[models.Product](open.Preload("Portal", store.WithoutLogo).Where("id = ?", models.Deref(p.SuccessorID)))
	if found {
		link(successor.Portal, successor.ID, "successor-version")
	}
	lifecycle.Link = strings.Join(links, ", ")
	return lifecycle, err
}

// lifecycleFor tells a stranger nothing of a product that is not public.
func (p *product) lifecycleFor(outcome Outcome) *Lifecycle {
	subscriber := outcome == Allowed || outcome == RateLimited || outcome == QuotaUsed
	if subscriber || (p.Visibility == models.VisiblePublic && p.Status != models.ProductDraft) {
		return p.lifecycle
	}
	return nil
}
