package store

import (
	"context"
	"errors"
	"time"
)

type urgentKey struct{}

// Urgent marks a use case that takes access away. It passes the others that wait in this process, and a long one gives way to it.
func Urgent(ctx context.Context) context.Context { return context.WithValue(ctx, urgentKey{}, true) }

func urgent(ctx context.Context) bool { return ctx.Value(urgentKey{}) != nil }

const (
	// urgentLock is an advisory lock that nobody waits for. Holding it shows other processes that an urgent use case waits.
	urgentLock = migrationLock + 2
	lookEvery  = 100 * time.Millisecond
	// timesToGiveWay lets a long use case finish although suspensions keep coming.
	timesToGiveWay = 10
)

var errGaveWay = errors.New("the transaction gave way to an urgent one")

func (s *Store) showUrgency(tx *Tx) error {
	if !s.Postgres {
		return nil
	}
	return tx.Exec("SELECT pg_advisory_xact_lock_shared(?)", int64(urgentLock)).Error
}

// GiveWay is for a long use case to call between its steps. If an urgent one waits, it returns an error, on which Write
// rolls back and runs the use case anew. That must therefore change nothing outside its transaction.
func (s *Store) GiveWay(tx *Tx) error {
	if !tx.mayGiveWay || time.Since(tx.looked) < lookEvery {
		return nil
	}
	tx.looked = time.Now()
	if len(s.urgentTurn) > 0 {
		return errGaveWay
	}
	if !s.Postgres {
		return nil
	}
	elsewhere := tx.Table("pg_locks").Where("locktype = 'advisory' AND (classid::bigint << 32 | objid::bigint) = ?", int64(urgentLock)).
		Where("database = (SELECT oid FROM pg_database WHERE datname = current_database())")
	return Refuse(elsewhere, errGaveWay)
}
