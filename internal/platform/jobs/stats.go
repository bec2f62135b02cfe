package jobs

import (
	"context"
	"database/sql"
	"errors"
	"time"
)

// Backlog is the unfinished work of one queue.
type Backlog struct {
	Depth int64
	// Age is how long the longest-due job has been due.
	Age time.Duration
}

const unfinished = `state IN ('available', 'running', 'retryable', 'scheduled')`

// NoneOf is the SQL condition that no job of that kind is unfinished.
func NoneOf(job Job) string {
	return "NOT EXISTS (SELECT 1 FROM river_job WHERE kind = '" + job.Kind() + "' AND " + unfinished + ")"
}

const ofKind = `queue LIKE $1 || '%'`

// ReadBacklog counts the queues of all destinations together. It takes any pool that can read.
func ReadBacklog(ctx context.Context, db *sql.DB, queue Queue) (backlog Backlog, err error) {
	err = db.QueryRowContext(ctx, `SELECT count(*) FROM river_job WHERE `+ofKind+` AND `+unfinished, queue).Scan(&backlog.Depth)
	if err != nil {
		return backlog, err
	}
	var due time.Time
	err = db.QueryRowContext(ctx, `SELECT scheduled_at FROM river_job WHERE `+ofKind+` AND state = 'available' ORDER BY scheduled_at LIMIT 1`, queue).Scan(&due)
	if errors.Is(err, sql.ErrNoRows) {
		return backlog, nil
	}
	backlog.Age = max(time.Since(due), 0)
	return backlog, err
}

// Stored is an unfinished job in a form that does not depend on the database.
type Stored struct {
	StoredKind     string   `json:"kind"`
	StoredQueue    Queue    `json:"queue"`
	Args           string   `json:"args"`
	StoredPriority Priority `json:"priority,omitempty"`
}

// ReadUnfinished passes every unfinished job to visit, oldest first.
func ReadUnfinished(ctx context.Context, tx *sql.Tx, postgres bool, visit func(Stored) error) error {
	args := "json(args)"
	if postgres {
		args = "args::text"
	}
	rows, err := tx.QueryContext(ctx, `SELECT kind, queue, priority, `+args+` FROM river_job WHERE `+unfinished+` ORDER BY id`)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var job Stored
		if err := rows.Scan(&job.StoredKind, &job.StoredQueue, &job.StoredPriority, &job.Args); err != nil {
			return err
		}
		if err := visit(job); err != nil {
			return err
		}
	}
	return rows.Err()
}

// Job makes the stored job ready to be enqueued again.
func (s Stored) Job() Job { return restored{s} }

type restored struct{ stored Stored }

func (r restored) Kind() string                 { return r.stored.StoredKind }
func (r restored) Queue() Queue                 { return r.stored.StoredQueue }
func (r restored) Priority() Priority           { return r.stored.StoredPriority }
func (r restored) MarshalJSON() ([]byte, error) { return []byte(r.stored.Args), nil }
