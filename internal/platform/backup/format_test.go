package backup

import (
	"log/slog"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"portico/internal/platform/store"
)

func TestEveryTableIsBackedUpOrKnownToBeTransient(t *testing.T) {
	db, err := store.Open(t.Context(), store.Config{SQLitePath: filepath.Join(t.TempDir(), "db"), Secret: strings.Repeat("s", 32), Log: slog.Default()})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	existing, err := db.Read(t.Context()).Migrator().GetTables()
	if err != nil {
		t.Fatal(err)
	}
	existing = slices.DeleteFunc(existing, func(table string) bool {
		return slices.Contains([]string{"access_changes", "throttles", "leases", "usage_writers", "goose_db_version"}, table) || strings.HasPrefix(table, "river_") || strings.HasPrefix(table, "sqlite_")
	})
	if slices.Sort(existing); !slices.Equal(existing, slices.Sorted(slices.Values(tables))) {
		t.Errorf("the schema has %v, and backups take %v", existing, slices.Sorted(slices.Values(tables)))
	}
}
