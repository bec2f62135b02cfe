package jobs

import (
	"context"
	"database/sql"
	"errors"
	"strings"
	"time"

	"github.com/riverqueue/river"
)

// Queue keeps one kind of work from holding up another.
type Queue string

const (
	Mail        Queue = "mail"
	Webhooks    Queue = "webhooks"
	Gateways    Queue = "gateways"
	Comparisons Queue = "comparisons"
	Clients     Queue = "clients"
	Documents   Queue = "documents"
	Upkeep      Queue = "upkeep"
)

// Queues lists every kind of queue.
var Queues = []Queue{Mail, Webhooks, Gateways, Comparisons, Clients, Documents, Upkeep}

const (
	pollEvery = 100 * time.Millisecond
	// idleFor is how long a destination's queue is polled after its last job.
	idleFor = time.Minute
)

// For is the queue of one destination, so that a slow one holds up only its own jobs.
// The destination is a UUID, or lower-case words with hyphens between.
func (q Queue) For(destination string) Queue {
	if destination == "" {
		return q
	}
	return q + "_" + Queue(destination)
}

// Width says how many of a destination's jobs one process runs at once.
type Width func(ctx context.Context, destination string) (int, error)

// Fixed is the same Width for every destination.
func Fixed(width int) Width {
	return func(context.Context, string) (int, error) { return width, nil }
}

// PerDestination has the runner work the queues that For makes of one kind.
func (r *Runner) PerDestination(kind Queue, width Width) { r.widths[kind] = width }

// dispatch has River work a destination's queue from its first job until it has been idle for a while.
// What fails, as when the database is away, is tried again at the next turn.
func (r *Runner) dispatch(ctx context.Context) {
	lastBusy := map[Queue]time.Time{}
	turns := time.NewTicker(pollEvery)
	defer turns.Stop()
	for ctx.Err() == nil {
		for _, queue := range r.queuesWithJobs(ctx) {
			_, open := lastBusy[queue]
			// River can report a queue as added without having started it. That one counts as idle, and so is opened anew.
			_, polled := r.driver.polled.Load(string(queue))
			if (open && polled) || (!open && r.open(ctx, queue)) {
				lastBusy[queue] = time.Now()
			}
		}
		for queue, last := range lastBusy {
			if time.Since(last) > idleFor {
				delete(lastBusy, queue)
				r.close(ctx, queue)
			}
		}
		select {
		case <-ctx.Done():
		case <-turns.C:
		}
	}
}

// queuesWithJobs hops from one name to the next in the index, so that a long backlog costs no more than a short one.
func (r *Runner) queuesWithJobs(ctx context.Context) (queues []Queue) {
	began := time.Now()
	for after := ""; ; {
		var next sql.NullString
		if err := r.driver.nextQueue.QueryRowContext(ctx, after).Scan(&next); err != nil {
			return queues
		}
		if !next.Valid {
			r.driver.scanned.Store(&began)
			return queues
		}
		r.driver.sight(Queue(next.String))
		queues = append(queues, Queue(next.String))
		after = next.String
	}
}

func (r *Runner) open(ctx context.Context, queue Queue) (opened bool) {
	kind, destination, own := strings.Cut(string(queue), "_")
	widthOf := r.widths[Queue(kind)]
	if !own || widthOf == nil || !r.close(ctx, queue) {
		return false
	}
	r.driver.polled.Delete(string(queue))
	width, err := widthOf(ctx, destination)
	// A fetch costs much the same for one job as for many, so a wide queue lets several slots come free first.
	config := river.QueueConfig{MaxWorkers: width, FetchCooldown: time.Duration(max(width, 5)) * time.Millisecond}
	return err == nil && r.client.Queues().Add(string(queue), config) == nil
}

// close waits only briefly for a job that has just begun. A queue left half closed, or half opened, is closed before it is opened again.
func (r *Runner) close(ctx context.Context, queue Queue) (closed bool) {
	ctx, cancel := context.WithTimeout(ctx, pollEvery)
	defer cancel()
	err := r.client.Queues().Remove(ctx, string(queue))
	return err == nil || errors.Is(err, &river.QueueNotFoundError{})
}
