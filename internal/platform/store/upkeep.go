package store

import (
	"context"
)

// Prune deletes matching rows in short transactions, so that other writers get their turn.
// The key is the table's primary key, with commas if it has several columns.
func (s *Store) Prune(ctx context.Context, table, key, condition string, args ...any) error {
	const batch = 2000
	for ctx.Err() == nil {
		var deleted int64
		err := s.Record(ctx, func(tx *Tx) error {
			doomed := tx.Table(table).Select(key).Where(condition, args...).Limit(batch)
			result := tx.Exec("DELETE FROM "+table+" WHERE ("+key+") IN (?)", doomed)
			deleted = result.RowsAffected
			return result.Error
		})
		if err != nil || deleted < batch {
			return err
		}
	}
	return ctx.Err()
}

// Analyze keeps SQLite's query plans in step with the data. PostgreSQL does that by itself.
func (s *Store) Analyze(ctx context.Context) error {
	if s.Postgres {
		return nil
	}
	_, err := s.Writer.ExecContext(ctx, "PRAGMA optimize(0x10012)")
	return err
}
