// Package jobs is the only package that knows River.
package jobs

import (
	"context"
	"database/sql"
	"log/slog"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	"github.com/riverqueue/river/rivermigrate"
)

// Job is the arguments of one job. They are stored as JSON and hold no secret.
type Job interface {
	Kind() string
	Queue() Queue
}

// Priority orders the jobs of one queue, the lowest first.
type Priority int

const (
	Urgent Priority = iota + 1
	Soon
	Routine
	Idle
)

// Prioritised is a Job that may be less than Urgent.
type Prioritised interface{ Priority() Priority }

// Runner enqueues jobs and, once started, works them.
type Runner struct {
	reader, writer *sql.DB
	// rescueAfter is how long a running job may show no sign of life.
	rescueAfter time.Duration
	postgres    bool
	driver      *peeking
	workers     *river.Workers
	client      *river.Client[*sql.Tx]
	log         *slog.Logger

	widths       map[Queue]Width
	stopDispatch func()
}

// New starts nothing. The timeout bounds one run of a job.
func New(reader, writer *sql.DB, postgres bool, timeout time.Duration, log *slog.Logger) (*Runner, error) {
	r := &Runner{reader: reader, writer: writer, postgres: postgres, driver: &peeking{Driver: riversqlite.New(writer)}, workers: river.NewWorkers(), log: slog.New(warningsOnly{log.Handler()})}
	r.widths, r.stopDispatch = map[Queue]Width{}, func() {}
	r.rescueAfter = timeout + 5*time.Second
	if postgres {
		r.driver.Driver = riverdatabasesql.New(writer)
	}
	var err error
	r.client, err = river.NewClient[*sql.Tx](r.driver, &river.Config{
		Logger:  r.log,
		Workers: r.workers,
		Queues: map[string]river.QueueConfig{
			string(Mail):     {MaxWorkers: 8},
			string(Webhooks): {MaxWorkers: 16},
			string(Gateways): {MaxWorkers: 4},
			string(Upkeep):   {MaxWorkers: 2},
		},
		// A restore enqueues jobs without having their workers.
		SkipUnknownJobCheck:  true,
		PollOnly:             true,
		FetchCooldown:        20 * time.Millisecond,
		FetchPollInterval:    pollEvery,
		JobTimeout:           timeout,
		RescueStuckJobsAfter: r.rescueAfter,
		SoftStopTimeout:      3 * time.Second,
		// Workers keep their own schedules. River only retries what Portico itself
		// failed at, such as a lost database, and must never give that up.
		MaxAttempts:                 math.MaxInt16,
		CompletedJobRetentionPeriod: time.Minute,
	})
	return r, err
}

// Migrate brings River's own tables up to date.
func (r *Runner) Migrate(ctx context.Context) error {
	migrator, err := rivermigrate.New(r.driver.Driver, &rivermigrate.Config{Logger: r.log})
	if err != nil {
		return err
	}
	_, err = migrator.Migrate(ctx, rivermigrate.DirectionUp, nil)
	return err
}

// Insert enqueues in the caller's transaction, so a rollback drops the jobs.
func (r *Runner) Insert(ctx context.Context, tx *sql.Tx, jobs []Job) error {
	for some := range slices.Chunk(jobs, 1000) {
		params := make([]river.InsertManyParams, len(some))
		for i, job := range some {
			r.driver.sight(job.Queue())
			params[i] = river.InsertManyParams{Args: job, InsertOpts: &river.InsertOpts{Queue: string(job.Queue())}}
			if job, ok := job.(Prioritised); ok {
				params[i].InsertOpts.Priority = int(job.Priority())
			}
		}
		if _, err := r.client.InsertManyFastTx(ctx, tx, params); err != nil {
			return err
		}
	}
	return nil
}

// Start works jobs until Stop.
func (r *Runner) Start(ctx context.Context) error {
	if err := r.driver.prepare(ctx, r.reader, r.postgres); err != nil {
		return err
	}
	if err := r.client.Start(ctx); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	var dispatching sync.WaitGroup
	dispatching.Go(func() { r.dispatch(ctx) })
	r.stopDispatch = func() {
		cancel()
		dispatching.Wait()
	}
	return nil
}

// Stop gives running jobs a moment, then puts them back for the next start.
func (r *Runner) Stop(ctx context.Context) error {
	r.stopDispatch()
	return r.client.Stop(ctx)
}

// Handle registers the function that works one kind of job. Jobs run at least once.
func Handle[T Job](r *Runner, work func(context.Context, T) error) {
	river.AddWorker(r.workers, &worker[T]{work: work})
}

// Again, returned by a worker, runs the job again after the wait.
func Again(wait time.Duration) error { return river.JobSnooze(wait) }

// Backoff is the wait after the given number of failures: unit, doubling, at most 64 units.
func Backoff(failures int, unit time.Duration) time.Duration {
	return unit << min(max(failures-1, 0), 6)
}

// MaxAttempts is the first try and five retries, for webhooks and gateways alike.
const MaxAttempts = 6

type worker[T Job] struct {
	river.WorkerDefaults[T]
	work func(context.Context, T) error
}

func (w *worker[T]) Work(ctx context.Context, job *river.Job[T]) error { return w.work(ctx, job.Args) }

func (w *worker[T]) NextRetry(job *river.Job[T]) time.Time {
	return time.Now().Add(Backoff(job.Attempt, time.Second/2))
}

type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}
