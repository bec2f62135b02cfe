package store

import (
	"context"
	"sync/atomic"
	"time"

	"portico/models"
)

// probeEvery is how soon an idle process finds out that SQLite's disk is full.
const probeEvery = 5 * time.Second

// health is what the latest transactions say about writing.
type health struct {
	// refusal is ErrReadOnly or ErrDiskFull from a write that failed so, until a probe succeeds.
	refusal atomic.Pointer[models.Error]
	// The rest belongs to Watch.
	probed   time.Time
	reported *models.Error
}

func (h *health) note(err error) {
	if cause := Outage(err); cause == ErrReadOnly || cause == ErrDiskFull {
		h.refusal.Store(cause)
	}
}

// Refusal says why the database takes no writes, or nil if it is not known to refuse them.
func (s *Store) Refusal() *models.Error {
	if s.Postgres && s.pool.ReadOnly() {
		return ErrReadOnly
	}
	return s.health.refusal.Load()
}

// Ready returns nil if the database answers and takes writes.
func (s *Store) Ready(ctx context.Context) *models.Error {
	ctx, cancel := context.WithTimeout(ctx, s.Timeouts.Lookup)
	defer cancel()
	var version int64
	if s.Reader.QueryRowContext(ctx, "SELECT version FROM write_lock").Scan(&version) != nil {
		return ErrUnreachable
	}
	return s.Refusal()
}

// Watch finds out when the database stops taking writes and when it takes them again, and logs both. One caller calls it every second.
func (s *Store) Watch(ctx context.Context) error {
	err := s.probe(ctx)
	refusal := s.Refusal()
	if refusal != s.health.reported && refusal != nil {
		s.Log.Error("the database takes no writes", "cause", refusal.Message)
	} else if refusal != s.health.reported {
		s.Log.Info("the database takes writes again")
	}
	s.health.reported = refusal
	if refusal != nil {
		return nil //nolint:nilerr // The probe failed by that refusal, which is logged once above.
	}
	return err
}

func (s *Store) probe(ctx context.Context) error {
	if s.Postgres {
		if err := s.pool.Recover(ctx); err != nil || s.pool.ReadOnly() {
			return err
		}
	}
	// PostgreSQL's connections ask by themselves. A disk shows only when it is written to.
	if s.health.refusal.Load() == nil && (s.Postgres || time.Since(s.health.probed) < probeEvery) {
		return nil
	}
	s.health.probed = time.Now()
	if err := s.Record(ctx, touch); err != nil {
		return err
	}
	s.health.refusal.Store(nil)
	return nil
}

// touch writes a page and changes nothing. It takes two steps, because SQLite skips a write of the same bytes.
func touch(tx *Tx) error {
	if err := tx.Exec("UPDATE write_lock SET version = version + 1").Error; err != nil {
		return err
	}
	return tx.Exec("UPDATE write_lock SET version = version - 1").Error
}
