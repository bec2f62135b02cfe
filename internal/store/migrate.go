package store

import (
	"context"
	"fmt"

	"github.com/pressly/goose/v3"

	"portico/migrations"
)

// migrationLock is an arbitrary PostgreSQL advisory lock: "portico" in ASCII.
const migrationLock = 0x706f727469636f

func (s *Store) migrator() (*goose.Provider, error) {
	dialect := goose.DialectSQLite3
	if s.Postgres {
		dialect = goose.DialectPostgres
	}
	return goose.NewProvider(dialect, s.Writer, migrations.Files, goose.WithDisableGlobalRegistry(true))
}

// SchemaVersion is the number of the last migration that this release knows.
func (s *Store) SchemaVersion() (int64, error) {
	migrator, err := s.migrator()
	if err != nil {
		return 0, err
	}
	sources := migrator.ListSources()
	return sources[len(sources)-1].Version, nil
}

// migrate lets one process migrate while others that start with it wait.
func (s *Store) migrate(ctx context.Context, sqlitePath string) error {
	unlock, err := s.lockSchema(ctx, sqlitePath)
	if err != nil {
		return fmt.Errorf("wait for other migrations: %w", err)
	}
	defer unlock()
	migrator, err := s.migrator()
	if err != nil {
		return err
	}
	stored, known, err := migrator.GetVersions(ctx)
	if err != nil {
		return fmt.Errorf("read the schema version: %w", err)
	}
	if stored > known {
		return fmt.Errorf("the database was written by a newer release of Portico: it has schema version %d, and this release knows up to %d; run the newer release", stored, known)
	}
	if _, err := migrator.Up(ctx); err != nil {
		return fmt.Errorf("migrate: %w", err)
	}
	return s.Jobs.Migrate(ctx)
}

func (s *Store) lockSchema(ctx context.Context, sqlitePath string) (unlock func(), err error) {
	if !s.Postgres {
		return lockFile(ctx, sqlitePath+"-migrating")
	}
	tx, err := s.Writer.BeginTx(ctx, nil)
	if err != nil {
		return nil, err
	}
	unlock = func() { _ = tx.Rollback() }
	if _, err := tx.ExecContext(ctx, fmt.Sprintf("SET LOCAL idle_in_transaction_session_timeout = 0; SELECT pg_advisory_xact_lock(%d)", migrationLock)); err != nil {
		unlock()
		return nil, err
	}
	return unlock, nil
}

// Analyze keeps SQLite's query plans in step with the data. PostgreSQL does that by itself.
func (s *Store) Analyze(ctx context.Context) error {
	if s.Postgres {
		return nil
	}
	_, err := s.Writer.ExecContext(ctx, "PRAGMA optimize(0x10012)")
	return err
}
