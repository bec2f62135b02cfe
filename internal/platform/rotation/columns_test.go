package rotation

import (
	"log/slog"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"portico/internal/platform/store"
)

func TestEverySealedOrHashedColumnIsRotated(t *testing.T) {
	db, err := store.Open(t.Context(), store.Config{SQLitePath: filepath.Join(t.TempDir(), "db"), Secret: strings.Repeat("s", 32), Log: slog.Default()})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	var existing []string
	err = db.Read(t.Context()).Raw(`SELECT t.name || '.' || c.name FROM sqlite_master t, pragma_table_info(t.name) c
		WHERE t.type = 'table' AND (c.type = 'BYTEA' OR c.name LIKE '%digest') ORDER BY 1`).Scan(&existing).Error
	if err != nil {
		t.Fatal(err)
	}
	// These are written apart, or have nothing to do with the master secret.
	known := []string{"installations.former_keys", "installations.signing_key", "documents.content", "guide_images.content", "portals.logo", "products.document_digest",
		"kept_documents.content", "kept_documents.digest", "products.staged_digest", "revisions.digest",
		"acceptances.terms_digest", "products.terms_digest", "subscriptions.accepted_digest", "terms_texts.digest"}
	for _, c := range sealedColumns {
		known = append(known, c.table+"."+c.name)
	}
	for _, c := range digestColumns {
		known = append(known, c.table+"."+c.name)
	}
	if slices.Sort(known); !slices.Equal(existing, known) {
		t.Errorf("the schema has %v, and a rotation knows %v", existing, known)
	}
}
