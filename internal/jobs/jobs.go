// Package jobs is the only package that knows River.
package jobs

import (
	"context"
	"database/sql"
	"errors"
	"log/slog"
	"math"
	"slices"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	"github.com/riverqueue/river/rivermigrate"
)

// Queue keeps one kind of work from holding up another.
type Queue string

const (
	Mail     Queue = "mail"
	Webhooks Queue = "webhooks"
	Gateways Queue = "gateways"
	Upkeep   Queue = "upkeep"
)

// Queues lists every queue.
var Queues = []Queue{Mail, Webhooks, Gateways, Upkeep}

// Job is the arguments of one job. They are stored as JSON and hold no secret.
type Job interface {
	Kind() string
	Queue() Queue
}

// Runner enqueues jobs and, once started, works them.
type Runner struct {
	reader   *sql.DB
	postgres bool
	driver   *peeking
	workers  *river.Workers
	client   *river.Client[*sql.Tx]
	log      *slog.Logger
}

// New starts nothing. The timeout bounds one run of a job.
func New(reader, writer *sql.DB, postgres bool, timeout time.Duration, log *slog.Logger) (*Runner, error) {
	r := &Runner{reader: reader, postgres: postgres, driver: &peeking{Driver: riversqlite.New(writer)}, workers: river.NewWorkers(), log: slog.New(warningsOnly{log.Handler()})}
	if postgres {
		r.driver.Driver = riverdatabasesql.New(writer)
	}
	var err error
	r.client, err = river.NewClient[*sql.Tx](r.driver, &river.Config{
		Logger:  r.log,
		Workers: r.workers,
		Queues: map[string]river.QueueConfig{
			string(Mail):     {MaxWorkers: 8},
			string(Webhooks): {MaxWorkers: 200},
			string(Gateways): {MaxWorkers: 100},
			string(Upkeep):   {MaxWorkers: 2},
		},
		// A restore enqueues jobs without having their workers.
		SkipUnknownJobCheck:  true,
		PollOnly:             true,
		FetchCooldown:        20 * time.Millisecond,
		FetchPollInterval:    100 * time.Millisecond,
		JobTimeout:           timeout,
		RescueStuckJobsAfter: timeout + 5*time.Second,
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
			params[i] = river.InsertManyParams{Args: job, InsertOpts: &river.InsertOpts{Queue: string(job.Queue())}}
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
	return r.client.Start(ctx)
}

// Stop gives running jobs a moment, then puts them back for the next start.
func (r *Runner) Stop(ctx context.Context) error { return r.client.Stop(ctx) }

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

func (w *worker[T]) Work(ctx context.Context, job *river.Job[T]) error {
	err := w.work(ctx, job.Args)
	if errors.Is(err, ErrBusy) {
		// The longer a job has waited the less often it asks, so a stuck backlog stays cheap.
		return Again(jitter(min(max(time.Since(job.CreatedAt)/4, 400*time.Millisecond), 30*time.Second)))
	}
	return err
}

func (w *worker[T]) NextRetry(job *river.Job[T]) time.Time {
	return time.Now().Add(Backoff(job.Attempt, time.Second/2))
}

type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}
