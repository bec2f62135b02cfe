package documents_test

import (
	"fmt"
	"testing"

	pt "portico/internal/portaltest"
)

func TestANoteOnADraftsRevisionErasesAndRevealsNothing(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		openShop(e, pt.J{"status": "draft"})
		e.Admin.Do("PUT", shopPath, shop("/stock", "/store")).Is(200)
		e.Admin.Patch("/api_products/shop", pt.J{"status": "published"})
		const revision = "/api_products/shop/revisions/2"
		pt.Has(t, fmt.Sprint(e.Admin.Patch(revision, pt.J{"note": "First release"})), "/stock")
		pt.Has(t, fmt.Sprint(e.Admin.Get("/api_products/shop/revisions")), "/stock", "removed the operation")

		visitor := e.Visitor()
		pt.Lacks(t, visitor.Get("/products/shop/changelog").Says("First release").Body, "/stock")
		pt.Has(t, visitor.Get("/products/shop").Body, "/changelog")
		e.Admin.Patch(revision, pt.J{"note": ""})
		pt.Equal(t, "entries without the note", e.Admin.Get("/api_products/shop/changelog").S("total"), "0")
	})
}
