package jobs

import (
	"context"
	"database/sql"
	"sync"
	"sync/atomic"
	"time"

	"github.com/riverqueue/river/riverdriver"
)

// peeking asks a prepared, read-only query whether any job is due before River
// tries to claim some. River polls each queue ten times a second, and on SQLite
// its own statement would keep an idle process at a tenth of a core.
type peeking struct {
	riverdriver.Driver[*sql.Tx]
	due, nextQueue *sql.Stmt
	// polled holds the names of the queues that River has asked about.
	polled sync.Map
	// sighted holds, by a queue's name, when it was last known to have a job. scanned is when all queues were last looked at.
	sighted sync.Map
	scanned atomic.Pointer[time.Time]
}

// trustFor is how long a sighting, or a look at all queues, counts.
const trustFor = 3 * pollEvery

func (p *peeking) sight(queue Queue) { p.sighted.Store(string(queue), time.Now()) }

// surelyIdle spares an idle queue its query. A job that this process inserts is sighted at once, and any other at the next look.
// If the looking stalls, every queue asks for itself.
func (p *peeking) surelyIdle(queue string) bool {
	if scanned := p.scanned.Load(); scanned == nil || time.Since(*scanned) > trustFor {
		return false
	}
	at, sighted := p.sighted.Load(queue)
	return !sighted || time.Since(at.(time.Time)) > trustFor
}

// sqlNow is the present in the form of River's columns.
func sqlNow(postgres bool) string {
	if postgres {
		return "now()"
	}
	return "datetime('now', 'subsec')"
}

func (p *peeking) prepare(ctx context.Context, reader *sql.DB, postgres bool) (err error) {
	p.due, err = reader.PrepareContext(ctx, "SELECT EXISTS (SELECT 1 FROM river_job WHERE state = 'available' AND queue = $1 AND scheduled_at <= "+sqlNow(postgres)+")")
	if err != nil {
		return err
	}
	p.nextQueue, err = reader.PrepareContext(ctx, "SELECT min(queue) FROM river_job WHERE state = 'available' AND queue > $1")
	return err
}

func (p *peeking) GetExecutor() riverdriver.Executor {
	return peekingExecutor{p.Driver.GetExecutor(), p}
}

type peekingExecutor struct {
	riverdriver.Executor
	driver *peeking
}

func (e peekingExecutor) JobGetAvailable(ctx context.Context, params *riverdriver.JobGetAvailableParams) (*riverdriver.JobGetAvailableResult, error) {
	e.driver.polled.Store(params.Queue, true)
	if e.driver.surelyIdle(params.Queue) {
		return &riverdriver.JobGetAvailableResult{}, nil
	}
	var due bool
	if err := e.driver.due.QueryRowContext(ctx, params.Queue).Scan(&due); err != nil || !due {
		// A database that is away is reported once by the access check, not at every poll.
		return &riverdriver.JobGetAvailableResult{}, nil //nolint:nilerr
	}
	return e.Executor.JobGetAvailable(ctx, params)
}
