package store

import (
	"context"
	"fmt"

	"github.com/pressly/goose/v3"

	"portico/migrations"
)

// LatestSchema is the number of this release's last migration. They are numbered without gaps.
func LatestSchema() int64 {
	// Reading an embedded folder cannot fail.
	files, _ := migrations.Files.ReadDir(".")
	return int64(len(files))
}

// NewerRelease refuses data that this release might misread or damage.
func NewerRelease(what string, schema int64) error {
	return fmt.Errorf("the %s was written by a newer release of Portico: it has schema version %d, and this release knows up to %d; run the newer release", what, schema, LatestSchema())
}

// migrate lets one process migrate while others that start with it wait.
func (s *Store) migrate(ctx context.Context, config Config, upTo int64) error {
	ctx = Patient(ctx)
	// Only reading the version needs no lock, and so no room on the disk.
	if upTo > 0 {
		unlock, err := s.lockSchema(ctx, config.SQLitePath)
		if err != nil {
			return fmt.Errorf("wait for other migrations: %w", err)
		}
		defer unlock()
	}
	dialect := goose.DialectSQLite3
	if s.Postgres {
		dialect = goose.DialectPostgres
	}
	migrator, err := goose.NewProvider(dialect, s.Writer, migrations.Files, goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	switch s.Schema, err = migrator.GetDBVersion(ctx); {
	case err != nil:
		return fmt.Errorf("read the schema version: %w", err)
	case s.Schema > LatestSchema():
		return NewerRelease("database", s.Schema)
	case s.Schema == 0 && (upTo == 0 || config.MustExist):
		return fmt.Errorf("%w of Portico's at %s: it holds no installation", ErrNoDatabase, config.Name())
	case upTo == 0:
		return nil
	case s.Schema < upTo:
		if _, err := migrator.UpTo(ctx, upTo); err != nil {
			return fmt.Errorf("migrate: %w", err)
		}
		s.New = s.Schema == 0
		s.Schema = upTo
	}
	return s.Jobs.Migrate(ctx)
}
