package handlers_test

import (
	"regexp"
	"testing"
	"time"

	pt "portico/internal/portaltest"
)

func TestTheAuditLogIsInSentences(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		s := newShowcase(t, db)
		admin := s.SignIn(pt.AdminEmail)
		log := admin.Get("/provider/audit?page_size=500").Says("Sample Admin approved Web Shop → Payments 3.1.", "Plan: Standard → Volume", "Granted teams: Storefront", "Gateway: Edge")
		pt.Equal(t, "what is not in a reader's words", regexp.MustCompile(`[a-z]+_[a-z]+\b:|wait_for|[0-9a-f]{12}|did “|.{0,30}\{"`).FindAllString(log.Words(".log"), -1), nil)
		admin.Get(log.Find(".sentence a:contains('Web Shop → Payments')").AttrOr("href", "")).Says("Timeline")

		s.Advance(24 * time.Hour)
		s.Product("later", pt.J{"name": "=Later"})
		admin = s.SignIn(pt.AdminEmail)
		pt.Equal(t, "a range", admin.Get("/provider/audit?from=2030-03-15&to=2030-03-15").Words(".sentence"), "Sample Admin created the product =Later 1.0.")
		pt.Lacks(t, admin.Get("/provider/audit.csv?to=2030-03-14").Is(200, "subscription.accept").Body, "Later")
		admin.Get("/provider/audit.csv?from=2030-03-15").Is(200, ",product.create,later,'=Later 1.0,")
		admin.Get("/provider/audit.csv?from=soon").Is(400)
	})
}

func TestANewInstallationShowsTheWayToItsFirstCall(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		admin := e.SignIn(pt.AdminEmail)
		next := func() string { return admin.Get("/provider").Find(".checklist .primary").AttrOr("href", "none") }
		pt.Equal(t, "at first", next(), "/provider/new-product")
		e.Product("maps", pt.J{"status": "draft"})
		pt.Equal(t, "with a product", next(), "/provider/products/maps/openapi")
		e.Admin.Do("PUT", "/api_products/maps/openapi", pt.Read(t, "../docs/examples/maps.yaml")).Is(200)
		e.Admin.Patch("/api_products/maps", pt.J{"status": "published"})
		pt.Equal(t, "once it is published", next(), "/subscribe?product=maps")
		dev := e.Subscriber("dev", "maps")
		pt.Equal(t, "with a key", next(), "/provider/products/maps/gateway")
		e.Gate("maps", dev.APIKey).Is(200)
		e.Settle()
		pt.Equal(t, "after a call", next(), "none")
	})
}
