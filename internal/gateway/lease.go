package gateway

import (
	"context"
	"errors"
	"time"

	"portico/internal/platform/jobs"
	"portico/internal/platform/store"
)

// A lease keeps two processes from pushing the same thing at once. It uses the wall clock, as jobs do,
// and outlasts its job, so it passes on only when its holder has finished or is dead.

var errLeased = errors.New("another push holds the lease")

func (s *Service) takeLease(tx *store.Tx, name string) error {
	now := time.Now().UTC()
	taken := tx.Exec(`INSERT INTO leases (name, holder, expires_at) VALUES (?, ?, ?)
		ON CONFLICT (name) DO UPDATE SET holder = excluded.holder, expires_at = excluded.expires_at WHERE leases.expires_at < ?`,
		name, tx.Version, now.Add(s.store.Timeouts.Job+5*time.Second), now)
	if taken.Error == nil && taken.RowsAffected == 0 {
		return errLeased
	}
	return taken.Error
}

func releaseLease(tx *store.Tx, name string, holder int64) error {
	return tx.Exec("DELETE FROM leases WHERE name = ? AND holder = ?", name, holder).Error
}

// awaitLease asks often at first, so as to get in before the holder's next push. After a while it puts the job back.
func (s *Service) awaitLease(ctx context.Context, name string, since time.Time) error {
	for time.Since(since) < s.store.Timeouts.Job/12 {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(min(3*time.Millisecond+time.Since(since)/50, time.Second)):
		}
		held, err := store.Exists(s.store.Read(ctx).Table("leases").Where("name = ? AND expires_at >= ?", name, time.Now().UTC()))
		if err != nil || !held {
			return err
		}
	}
	return jobs.Again(0)
}
