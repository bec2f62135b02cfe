package access

import (
	"context"
	"database/sql"
	"sync/atomic"
	"time"

	"portico/models"
)

const (
	pollEvery = 100 * time.Millisecond
	// A process that was out of touch for longer than maxGap starts afresh, so changes need not be kept for much longer.
	maxGap      = time.Minute
	keepChanges = time.Hour
)

// follower applies the access changes that other processes commit.
type follower struct {
	started  time.Time
	maxStale time.Duration
	// contact is when the last successful poll began, counted from started.
	contact atomic.Int64
	version int64
	// conn is the follower's own, so that a busy pool cannot hold back a revocation.
	conn *sql.Conn
}

func (f *follower) outOfTouch() time.Duration {
	return time.Since(f.started) - time.Duration(f.contact.Load())
}

func (f *follower) inContact() bool { return f.outOfTouch() <= f.maxStale }

func (c *Checker) startFollowing(ctx context.Context, maxStale time.Duration) error {
	c.started, c.maxStale = time.Now(), max(maxStale, 5*pollEvery)
	return c.store.Reader.QueryRowContext(ctx, "SELECT version FROM write_lock").Scan(&c.version)
}

// Run follows the record of changes until the context ends.
func (c *Checker) Run(ctx context.Context) {
	ticker := time.NewTicker(pollEvery)
	defer ticker.Stop()
	defer c.hangUp()
	for lost := false; ; {
		err := c.poll(ctx)
		switch {
		case ctx.Err() != nil:
			return
		case err != nil && !lost:
			c.store.Log.Error("the access check lost its database and answers from memory", "for_at_most", c.maxStale.String(), "error", err)
		case err == nil && lost:
			c.store.Log.Info("the access check has its database back")
		}
		if lost = err != nil; lost {
			c.hangUp()
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}

func (f *follower) hangUp() {
	if f.conn != nil {
		_ = f.conn.Close()
		f.conn = nil
	}
}

func (c *Checker) poll(ctx context.Context) (err error) {
	ctx, cancel := context.WithTimeout(ctx, c.store.Timeouts.Lookup)
	defer cancel()
	began := time.Since(c.started)
	if c.conn == nil {
		if c.conn, err = c.store.Reader.Conn(ctx); err != nil {
			return err
		}
	}
	var version int64
	if err := c.conn.QueryRowContext(ctx, "SELECT version FROM write_lock").Scan(&version); err != nil {
		return err
	}
	switch {
	// A lower version is a database that went back in time: a fail-over or a restore.
	case version < c.version, c.outOfTouch() > maxGap:
		c.invalidateAll()
	case version > c.version:
		if err := c.applyChanges(ctx, version); err != nil {
			return err
		}
	}
	c.version = version
	c.contact.Store(int64(began))
	return nil
}

func (c *Checker) applyChanges(ctx context.Context, upTo int64) error {
	rows, err := c.conn.QueryContext(ctx, "SELECT subject_id FROM access_changes WHERE version > $1 AND version <= $2", c.version, upTo)
	if err != nil {
		return err
	}
	defer rows.Close()
	var changes []models.AccessChange
	for rows.Next() {
		var change models.AccessChange
		if err := rows.Scan(&change.SubjectID); err != nil {
			return err
		}
		changes = append(changes, change)
	}
	if len(changes) > 0 {
		c.invalidate(changes)
	}
	return rows.Err()
}

// Prune deletes the changes that every process has seen or given up on.
func (c *Checker) Prune(ctx context.Context) error {
	return c.store.Prune(ctx, "access_changes", "version, scope, subject_id", "created_at < ?", c.store.Now().Add(-keepChanges))
}
