package jobs

import (
	"context"
	"time"

	"github.com/riverqueue/river"
)

// HandleLong is Handle for work with time limits of its own, which may run for much longer than a job's time-out.
// It gives signs of life meanwhile, and so is still rescued soon after a crash.
func HandleLong[T Job](r *Runner, work func(context.Context, T) error) {
	river.AddWorker(r.workers, &longWorker[T]{worker[T]{work: work}, r})
}

type longWorker[T Job] struct {
	worker[T]
	runner *Runner
}

// Timeout is asked when a job starts, and by the rescuer, which leaves a job without a limit alone.
func (w *longWorker[T]) Timeout(job *river.Job[T]) time.Duration {
	const usual, none = 0, -1
	if job.AttemptedAt != nil && time.Since(*job.AttemptedAt) >= w.runner.rescueAfter {
		return usual
	}
	return none
}

func (w *longWorker[T]) Work(ctx context.Context, job *river.Job[T]) error {
	ctx, finish := context.WithCancel(ctx)
	defer finish()
	go w.runner.showLife(ctx, job.ID)
	return w.work(ctx, job.Args)
}

func (r *Runner) showLife(ctx context.Context, id int64) {
	beats := time.NewTicker(r.rescueAfter / 4)
	defer beats.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-beats.C:
		}
		// If these keep failing, the job is rescued and runs twice, as any job may.
		_, _ = r.writer.ExecContext(ctx, "UPDATE river_job SET attempted_at = "+sqlNow(r.postgres)+" WHERE id = $1 AND state = 'running'", id)
	}
}
