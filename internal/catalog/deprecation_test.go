package catalog_test

import (
	"testing"
	"time"

	pt "portico/internal/portaltest"
)

func TestSubscribersAreToldOfADeprecationAndItsSunset(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		const day, v1 = 24 * time.Hour, "/api_products/v1"
		box := pt.NewMailbox(t, pt.MailServer{})
		e := pt.New(t, db, box.Use)
		dev := e.Subscriber("dev", e.Product("v1"))
		dev.Subscribe(dev.Application("second"), "v1")
		e.Product("v2", pt.J{"status": "draft"})
		mailsAfter := func(wait time.Duration) string {
			e.Advance(wait)
			e.Settle()
			return box.Subjects()
		}
		mailsAfter(0)
		pt.Equal(t, "a header before", e.Gate("v1", dev.APIKey).Header.Get("Link"), "")

		for cause, body := range map[string]pt.J{
			"must be a date": {"sunset_at": "01/02/2031"}, "not be before": {"deprecated_at": "2031-01-02", "sunset_at": "2031-01-01"},
			"another of your products": {"successor_id": "v1"},
		} {
			e.Admin.Do("PATCH", v1, body).Is(400, cause)
		}
		product := e.Admin.Patch(v1, pt.J{"deprecated_at": "2030-03-01", "sunset_at": "2030-05-13T11:30:00+02:00", "successor_id": "v2"})
		e.Admin.Do("PATCH", "/api_products/v2", pt.J{"successor_id": "v1"}).Is(400, "itself succeeds")
		pt.Equal(t, "when it is set", mailsAfter(0), "dev@example.com: API Deprecated: v1")
		e.Admin.Do("PUT", v1, product).Is(200)

		header := e.Gate("v1", dev.APIKey).Is(200).Header
		pt.Equal(t, "headers", []string{header.Get("Deprecation"), header.Get("Sunset")}, []string{"@1898553600", "Mon, 13 May 2030 09:30:00 GMT"})
		pt.Has(t, header.Get("Link"), "<"+e.URL+`/products/v1>; rel="deprecation"`, `rel="sunset"`)
		pt.Lacks(t, header.Get("Link")+e.Visitor().Get("/products/v1").Says("deprecated since 1 March 2030", "13 May 2030").Body, "/products/v2")
		pt.Equal(t, "a successor that a developer may not see", dev.Get(v1).S("successor_id"), "")
		e.Admin.Patch("/api_products/v2", pt.J{"status": "published"})
		pt.Has(t, e.Gate("v1", dev.APIKey).Header.Get("Link"), `/products/v2>; rel="successor-version"`)
		e.Visitor().Get("/products/v1").Says("The new version is v2 1.0")
		e.Admin.Patch(v1, pt.J{"visibility": "logged_in"})
		pt.Equal(t, "to a stranger", e.Gate("v1", "wrong").Header.Get("Sunset"), "")

		const reminder = "dev@example.com: API Sunset Approaching: v1"
		pt.Equal(t, "by days before the sunset", []string{mailsAfter(29 * day), mailsAfter(day), mailsAfter(22 * day), mailsAfter(day), mailsAfter(8 * day)},
			[]string{"", reminder, "", reminder, ""})
		e.Gate("v1", dev.APIKey).Is(200)

		e.Admin.Delete("/api_products/v2")
		pt.Equal(t, "the successor", e.Admin.Patch(v1, pt.J{"deprecated_at": nil, "sunset_at": nil}).S("successor_id"), "")
		pt.Equal(t, "once it is taken back", mailsAfter(0)+e.Gate("v1", dev.APIKey).Header.Get("Link"), "")
	})
}
