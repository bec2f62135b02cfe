package main_test

import (
	"os"
	"path/filepath"
	"testing"

	pt "portico/internal/portaltest"
)

func TestApplyNamesWhoWouldBreakAndCanRefuse(t *testing.T) {
	t.Parallel()
	p := pt.NewProcess(t, pt.SQLite.Migrated(t)).Start()
	write := func(name, content string) {
		pt.Must(t, os.WriteFile(filepath.Join(p.Dir, name), []byte(content), 0o600))
	}
	write("catalogue.yaml", `products:
  - {id: v1, name: Maps, status: published, openapi: maps.json, changelog_note: Less is more., sunset_at: 2040-01-31, successor_id: v2}
  - {id: v2, name: Maps, version: "2"}`)
	write("maps.json", `{"openapi": "3.1.0", "paths": {"/a": {"get": {}}, "/b": {"get": {}}}}`)
	p.Run("", "apply", "--fail-on-breaking", "catalogue.yaml")
	pt.Has(t, p.Run("", "apply", "catalogue.yaml"), "No changes.")
	dev := p.Subscriber("dev", "v1")
	p.Call("v1", dev.APIKey, "GET /b").Is(200)
	// Stopping writes the counts.
	p.Stop()

	write("maps.json", `{"openapi": "3.1.0", "paths": {"/a": {"get": {}}, "/c": {"get": {}}}}`)
	report := []string{"Maps 1.0: 2 changes, 1 breaking", "BREAKING  GET /b: removed", "other     GET /c: added", "affected  dev-app"}
	pt.Has(t, p.Run("", "apply", "--dry-run", "catalogue.yaml"), report...)
	pt.Has(t, p.Refuses("apply --dry-run --fail-on-breaking catalogue.yaml"), "breaking changes")
	pt.Has(t, p.Refuses("apply --fail-on-breaking catalogue.yaml"), "Nothing was changed")
	pt.Has(t, p.Run("", "apply", "catalogue.yaml"), "1 change made", "affected  dev-app")
	pt.Equal(t, "the note", p.Start().Admin.Get("/api_products/v1/changelog").List()[0].S("note"), "Less is more.")
}
