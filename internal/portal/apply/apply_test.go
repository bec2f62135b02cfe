package apply_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	applying "portico/internal/portal/apply"
	pt "portico/internal/portaltest"
	"portico/models"
)

func TestMain(m *testing.M) { pt.Main(m) }

// apply runs the manual's example with some of its text replaced, and returns the actions or the error.
func apply(e *pt.Env, dryRun bool, replacements ...string) string {
	dir := e.T.TempDir()
	pt.Must(e.T, os.CopyFS(filepath.Join(dir, "guides"), os.DirFS("../../../docs/examples/guides")))
	for _, name := range []string{"catalogue.yaml", "maps.yaml"} {
		content, err := os.ReadFile("../../../docs/examples/" + name)
		pt.Must(e.T, err)
		pt.Must(e.T, os.WriteFile(filepath.Join(dir, name), []byte(strings.NewReplacer(replacements...).Replace(string(content))), 0o600))
	}
	result, err := e.App.Apply.Apply(e.T.Context(), filepath.Join(dir, "catalogue.yaml"), applying.Options{DryRun: dryRun})
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(models.Map(result.Changes, func(entry models.AuditEntry) string { return entry.Action }))
}

// Catalogue: the same file is applied twice.
func TestApplyingTwiceChangesNothing(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		const all = "[contact_point.create product.create guide.create product.document]"
		pt.Equal(t, "dry run", apply(e, true), all)
		pt.Equal(t, "after the dry run", e.Count("products")+e.Count("contact_points"), 0)
		pt.Equal(t, "first run", apply(e, false), all)
		dev := e.Subscriber("dev", "maps", pt.J{"plan_id": "pro"})
		before, entries := e.Admin.Get("/api_products/maps"), e.Count("audit_entries")
		pt.Equal(t, "version and count", before.S("version")+" "+before.S("api_count"), "1.0 1")
		e.Advance(1e9)
		pt.Equal(t, "second run", apply(e, false), "[]")
		pt.Equal(t, "found by slug and version", apply(e, false, "id: maps\n    ", ""), "[]")
		pt.Equal(t, "nothing changed", []any{e.Admin.Get("/api_products/maps"), e.Count("audit_entries")}, []any{before, entries})

		pt.Equal(t, "a dry unpublishing", apply(e, true, "published", "draft"), "[product.unpublish subscription.unsubscribe]")
		e.Gate("maps", dev.APIKey).Is(200)
		pt.Has(t, apply(e, false, "id: pro", "id: plus"), "Pro is in use")
	})
}

func TestAFaultyFileChangesNothingAndNamesItsLine(t *testing.T) {
	t.Setenv("PORTICO_TEST_HOOK", "http://127.0.0.1:1/hook")
	webhook := "type: email\n    addresses: [api-team@example.com]"
	for _, db := range pt.Databases() {
		e := pt.New(t, db)
		for want, replacement := range map[string][]string{
			`line 16: Unknown key "term_dys"`:        {"term_days", "term_dys"},
			`line 18: Unknown key "quotas"`:          {"quota:", "quotas:"},
			"line 18: quota must be a whole number":  {"1000", "1e3x"},
			"line 10: status must be one of":         {"published", "live"},
			"line 12: tags must be a list":           {"[location]", "location"},
			`line 16: The key "name" stands twice`:   {"term_days", "name"},
			"line 23: guides must name a folder":     {"guides: guides", "guides: missing"},
			"line 14: missing.yaml":                  {"maps.yaml", "missing.yaml"},
			"line 14: maps.yaml: Error on line 3":    {"title: Maps", "title: a: b"},
			"use openapi_url":                        {"maps.yaml", "https://example.com/maps.yaml"},
			"line 20: notifications names":           {"contact_point_id: API team", "contact_point_id: Nobody"},
			"line 8: This entry is the same":         {"products:\n", "products:\n  - {id: maps, name: Maps}\n"},
			"line 3: url uses ${PORTICO_TEST_UNSET}": {webhook, "url: ${PORTICO_TEST_UNSET}"},
		} {
			pt.Has(t, apply(e, false, replacement...), want)
		}
		pt.Equal(t, "stored", e.Count("products")+e.Count("contact_points"), 0)
		apply(e, false, webhook, "url: ${PORTICO_TEST_HOOK}")
		pt.Equal(t, "from the environment", e.Admin.Get("/contact_points").Pluck("url"), []string{"http://127.0.0.1:1/hook"})
		pt.Equal(t, "again", apply(e, false, webhook, "url: ${PORTICO_TEST_HOOK}"), "[]")
	}
}

func TestAProductNamesAnOAuthServerOfTheSameFile(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		added := []string{"products:\n", `dcr_providers:
  - {name: Company, issuer: "https://id.example.com", audience: api, headers: {Authorization: "Bearer sample"}}
products:
  - {id: tolls, name: Tolls, auth: {dcr: {dcr_provider_id: Company}}}
`}
		pt.Has(t, apply(e, false, added...), "dcr_provider.create")
		pt.Equal(t, "the server", e.Admin.Get("/api_products/tolls").S("auth.dcr.dcr_provider_id"), e.Admin.Get("/dcr_providers").List()[0].ID())
		pt.Equal(t, "second run", apply(e, false, added...), "[]")
	})
}

func applyFile(e *pt.Env, path string) string {
	result, err := e.App.Apply.Apply(e.T.Context(), path, applying.Options{})
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(models.Count(len(result.Changes), "change"), result.Warnings)
}

func TestReferencesAreFollowedInsideTheCataloguesFolderOnly(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		pt.Equal(t, "first run", applyFile(e, "testdata/multi-file/catalogue.yaml"), "2 changes[]")
		pt.Equal(t, "second run", applyFile(e, "testdata/multi-file/catalogue.yaml"), "0 changes[]")
		pt.Equal(t, "operations", e.Admin.Get("/api_products/multi-file/operations").Pluck("anchor"), []string{"listBooks", "lend"})
		e.Visitor().Get("/products/multi-file/operations/lend").Says("/loans?branch=string", "isbn", "No such book")

		outer := t.TempDir()
		dir := filepath.Join(outer, "catalogue")
		pt.Must(t, os.CopyFS(dir, os.DirFS("testdata/multi-file")))
		pt.Must(t, os.WriteFile(filepath.Join(outer, "outside.yaml"), []byte("get: {summary: Leaked}"), 0o600))
		pt.Must(t, os.Symlink("../outside.yaml", filepath.Join(dir, "link.yaml")))
		pt.Must(t, os.WriteFile(filepath.Join(dir, "openapi.yaml"), []byte("openapi: 3.0.0\npaths: {/a: {$ref: ../outside.yaml}, /b: {$ref: link.yaml}, /c: {$ref: '"+outer+"/outside.yaml'}}"), 0o600))
		pt.Has(t, applyFile(e, filepath.Join(dir, "catalogue.yaml")), "1 change", "leads out of the folder")
		pt.Lacks(t, e.Admin.Do("GET", "/api_products/multi-file", nil).Body, "Leaked")
	})
}

func TestCataloguesAsPeopleWriteThem(t *testing.T) {
	t.Parallel()
	for file, want := range map[string]string{"apply-missing-type.yaml": "2 changes", "apply-value-spaces.json": "2 changes", "apply-cp932.json": "Save it as UTF-8"} {
		pt.Has(t, applyFile(pt.New(t, pt.SQLite), "testdata/"+file), want)
	}
}

func TestTheCatalogueHasOneCardForEachProductInNaturalOrder(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		applyFile(e, "testdata/catalogue-order.yaml")
		page := e.Visitor().Get("/").Says()
		pt.Equal(t, "cards", page.Words(".product-card h2"), "Écoles publiques Parcels Weather forecast zebra crossing")
		pt.Equal(t, "versions", page.Words(".product-card .versions a"), "v1 v2 v9 v10")
		pt.Equal(t, "the card leads to the newest", page.Find(".product-card h2 a").Eq(1).AttrOr("href", ""), "/products/parcels-v10")
		pt.Equal(t, "several words", e.Visitor().Get("/?search=weather+rain").Words(".product-card h2"), "Weather forecast")
		pt.Equal(t, "without the accent", e.Visitor().Get("/?search=ecoles").Words(".product-card h2"), "Écoles publiques")
		e.Admin.Patch("/api_products/parcels-v10", pt.J{"visibility": "logged_in"})
		pt.Equal(t, "the newest that the visitor sees", e.Visitor().Get("/").Find(".product-card h2 a").Eq(1).AttrOr("href", ""), "/products/parcels-v9")
	})
}

func TestAPortalIsAppliedWithItsGuides(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		added := []string{"products:\n", `portals:
  - {id: maps, name: Partners, welcome: Hello, footer_links: [{label: Terms, url: /guides/first-call}], guides: guides}
  - {name: Main Portal, color: "#112233"}
products:
  - {id: tolls, name: Tolls, portal_id: maps, status: published}
`}
		pt.Has(t, apply(e, false, added...), "portal.create guide.create portal.update product.create")
		e.Visitor().Get("/?portal=maps").Says("Hello", "Your first tile", "Tolls", "Terms")
		pt.Equal(t, "second run", apply(e, false, added...), "[]")
	})
}

func TestTheManualsApprovalsApplyOnceTheirTeamsExist(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		manual, err := os.ReadFile("../../../docs/approvals.md")
		pt.Must(t, err)
		path := filepath.Join(t.TempDir(), "catalogue.yaml")
		pt.Must(t, os.WriteFile(path, []byte(strings.TrimPrefix(strings.Split(string(manual), "```")[1], "yaml\n")), 0o600))
		e.Developer("dev").Create("/teams", pt.J{"name": "Security"})
		pt.Has(t, applyFile(e, path), `No team with a provider in it is named "Security"`)

		provider := e.Account("provider", "provider")
		security, sales := provider.Create("/teams", pt.J{"name": "Security"}).ID(), provider.Create("/teams", pt.J{"name": "Sales"}).ID()
		applyFile(e, path)
		pt.Has(t, fmt.Sprint(e.Admin.Get("/api_products/maps")), security, sales, "Your company", "30 days")
	})
}

func TestAStepKeepsItsTeamWhenTheTeamsProviderLeaves(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		apply := func(product string) string {
			path := filepath.Join(t.TempDir(), "catalogue.yaml")
			file := "products: [{id: " + product + ", name: " + product + ", approval_steps: [{name: Review, team_id: Security}]}]"
			pt.Must(t, os.WriteFile(path, []byte(file), 0o600))
			return applyFile(e, path)
		}
		security := e.Account("leaver", "provider").Create("/teams", pt.J{"name": "Security"}).ID()
		apply("maps")
		e.Admin.Patch("/developers/leaver", pt.J{"disabled": true})
		pt.Lacks(t, apply("maps"), "Security")
		pt.Has(t, apply("new"), `Nobody in the team "Security" can decide`)

		e.Account("namesake", "provider").Create("/teams", pt.J{"name": "Security"})
		for _, product := range []string{"maps", "new"} {
			pt.Has(t, apply(product), `Several teams are named "Security"`)
		}
		pt.Has(t, fmt.Sprint(e.Admin.Get("/api_products/maps")["approval_steps"]), security)
	})
}

func TestAFirstPlanWarnsOfThoseWhoHaveNone(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	e.Subscriber("dev", e.Product("maps"))
	file := filepath.Join(t.TempDir(), "catalogue.yaml")
	pt.Must(t, os.WriteFile(file, []byte("products: [{id: maps, plans: [{id: free}]}]"), 0o600))
	result, err := e.App.Apply.Apply(t.Context(), file, applying.Options{})
	pt.Must(t, err)
	pt.Has(t, strings.Join(result.Warnings, "\n"), "1 subscription with no plan")
}
