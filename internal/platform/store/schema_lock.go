package store

import (
	"context"
	"fmt"
)

// migrationLock is an arbitrary PostgreSQL advisory lock: "portico" in ASCII.
const migrationLock = 0x706f727469636f

func (s *Store) lockSchema(ctx context.Context, sqlitePath string) (unlock func(), err error) {
	if !s.Postgres {
		return lockFile(ctx, sqlitePath+"-migrating")
	}
	tx, err := s.Writer.BeginTx(ctx, nil)
	if err != nil {
		return nil, err
	}
	unlock = func() { _ = tx.Rollback() }
	if _, err := tx.ExecContext(ctx, fmt.Sprintf("SELECT pg_advisory_xact_lock(%d)", migrationLock)); err != nil {
		unlock()
		return nil, err
	}
	return unlock, nil
}
