package portaltest

import (
	"context"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"portico/internal/platform/store"
	"portico/internal/portaltest/need"
)

// Migrating costs more than most tests, so each package does it once and its tests get copies.
var (
	sqliteTemplate = sync.OnceValues(func() ([]byte, error) {
		dir, err := os.MkdirTemp("", "portico-template-")
		if err != nil {
			return nil, err
		}
		defer os.RemoveAll(dir)
		path := filepath.Join(dir, "portico.db")
		if err := migrate(store.Config{SQLitePath: path, Secret: Secret}); err != nil {
			return nil, err
		}
		return os.ReadFile(path)
	})

	templateName     string
	postgresTemplate = sync.OnceValue(func() error {
		name, config, err := createDatabase("template1")
		if err != nil {
			return err
		}
		templateName = name
		return migrate(config)
	})
)

func migrate(config store.Config) error {
	config.Log, config.Timeouts = slog.New(slog.DiscardHandler), store.SameTimeouts(Never)
	config.Clock = func() time.Time { return Start }
	db, err := store.Open(context.Background(), config)
	if err != nil {
		return err
	}
	return db.Close()
}

// Migrated is Empty with today's schema.
func (db Database) Migrated(t testing.TB) store.Config {
	t.Helper()
	if db == Postgres {
		return borrowPostgres(t)
	}
	content, err := sqliteTemplate()
	Must(t, err)
	dir, err := os.MkdirTemp(need.Memory(), "portico-sqlite-")
	Must(t, err)
	t.Cleanup(func() { Must(t, os.RemoveAll(dir)) })
	config := store.Config{SQLitePath: filepath.Join(dir, "portico.db"), Secret: Secret}
	Must(t, os.WriteFile(config.SQLitePath, content, 0o600))
	return config
}
