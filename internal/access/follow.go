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
	// version is that of the latest change applied.
	version int64
	// lost is set from a failed poll until the next one that succeeds.
	lost bool
	// conn is the follower's own, so that a busy pool cannot hold back a revocation.
	conn *sql.Conn
}

func (f *follower) outOfTouch() time.Duration {
	return time.Since(f.started) - time.Duration(f.contact.Load())
}

func (f *follower) inContact() bool { return f.outOfTouch() <= f.maxStale }

// Answers reports whether checks are decided, from memory if need be.
func (c *Checker) Answers() bool { return c.inContact() }

func (c *Checker) startFollowing(ctx context.Context, maxStale time.Duration) error {
	c.started, c.maxStale = time.Now(), max(maxStale, 5*pollEvery)
	c.heard.Store(c.clock().UnixMicro())
	return c.store.Reader.QueryRowContext(ctx, "SELECT COALESCE(MAX(version), 0) FROM access_changes").Scan(&c.version)
}

// Run follows the record of changes until the context ends.
func (c *Checker) Run(ctx context.Context) {
	ticker := time.NewTicker(pollEvery)
	defer ticker.Stop()
	defer c.hangUp()
	for {
		err := c.poll(ctx)
		switch {
		case ctx.Err() != nil:
			return
		case err != nil && !c.lost:
			c.store.Log.Error("the access check lost its database and answers from memory", "for_at_most", c.maxStale.String(), "error", err)
		case err == nil && c.lost:
			c.store.Log.Info("the access check has its database back")
		}
		c.lost = err != nil
		if c.lost {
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

// positionQuery also asks whether the change that was applied last is still there. No version is used twice,
// so it is gone exactly when the database has gone back in time.
const positionQuery = `SELECT (SELECT COALESCE(MAX(version), 0) FROM access_changes),
	EXISTS (SELECT 1 FROM access_changes WHERE version = $1), rotations FROM write_lock`

// poll trusts nothing that it cached before a loss of contact: another server may answer now.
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
	var sameHistory bool
	var rotations int
	if err := c.conn.QueryRowContext(ctx, positionQuery, c.version).Scan(&version, &sameHistory, &rotations); err != nil {
		return err
	}
	if err := c.store.CheckRotations(rotations); err != nil {
		return err
	}
	now := c.clock().UnixMicro()
	switch {
	case c.version > 0 && !sameHistory:
		c.store.Log.Warn("the database has lost its latest changes, as after a fail-over; the access check starts afresh")
		c.invalidateAll()
	case c.lost, c.outOfTouch() > maxGap, now < c.heard.Load():
		c.invalidateAll()
	case version > c.version:
		if err := c.applyChanges(ctx, version); err != nil {
			return err
		}
	}
	c.version = version
	c.heard.Store(now)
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

// Prune deletes the changes that every process has seen or given up on. The one that followers stand at stays.
// It also forgets revoked tokens that have long expired.
func (c *Checker) Prune(ctx context.Context) error {
	if err := c.store.Prune(ctx, "revoked_tokens", "id", "expires_at < ?", c.store.Now().Add(-time.Hour)); err != nil {
		return err
	}
	const old = "version < (SELECT MAX(version) FROM access_changes WHERE created_at < ?)"
	return c.store.Prune(ctx, "access_changes", "version, scope, subject_id", old, c.store.Now().Add(-keepChanges))
}
