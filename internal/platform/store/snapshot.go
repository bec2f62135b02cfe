package store

import (
	"context"
	"database/sql"

	"gorm.io/gorm"
)

// Snapshot runs read-only queries that all see the same moment.
func (s *Store) Snapshot(ctx context.Context, read func(*gorm.DB) error) error {
	options := &sql.TxOptions{ReadOnly: true}
	if s.Postgres {
		options.Isolation = sql.LevelRepeatableRead
	}
	return s.Read(ctx).Transaction(read, options)
}
