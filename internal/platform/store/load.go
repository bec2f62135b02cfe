package store

import (
	"context"
	"errors"
)

// ErrNotEmpty refuses to load over data.
var ErrNotEmpty = errors.New("the database is not empty: restore needs a new one, so choose another PORTICO_DATA_DIR or PORTICO_DATABASE_URL")

// Load gives an empty database the schema of the given version and fills it, in one transaction without a time limit.
func Load(ctx context.Context, config Config, schema int64, fill func(*Tx) error) (err error) {
	ctx = Patient(ctx)
	s, err := connect(ctx, config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	// Asked before migrating too, so that a refusal leaves even the schema alone.
	if s.Read(ctx).Migrator().HasTable("audit_entries") {
		if err := Refuse(s.Read(ctx).Table("audit_entries"), ErrNotEmpty); err != nil {
			return err
		}
	}
	if err := s.migrate(ctx, config, schema); err != nil {
		return err
	}
	if s.Schema != schema {
		return errors.New("the database has a newer schema than the backup: restore into one that Portico has never opened")
	}
	err = s.transact(ctx, nil, func(tx *Tx) error {
		// Every change is audited, so a database without entries holds nothing of anybody's.
		if err := errors.Join(tx.Exec("UPDATE write_lock SET version = version").Error, Refuse(tx.Table("audit_entries"), ErrNotEmpty)); err != nil {
			return err
		}
		return fill(tx)
	})
	if err != nil {
		return err
	}
	return s.write.WithContext(ctx).Exec("ANALYZE").Error
}
