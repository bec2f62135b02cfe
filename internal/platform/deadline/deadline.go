// Package deadline ends a request that gets no further. It differs from context.WithTimeout in that it stands
// still during what has a limit of its own: a client's upload, a call to another server.
package deadline

import (
	"context"
	"errors"
	"sync"
	"time"
)

// ErrPassed is the cause with which the request's context ends.
var ErrPassed = errors.New("the request's deadline has passed")

type key struct{}

type clock struct {
	limit time.Duration

	mu      sync.Mutex
	timer   *time.Timer
	end     time.Time
	pauses  int
	stopped bool
}

// Start returns a context that ends after the limit. Call stop when the request is over.
func Start(ctx context.Context, limit time.Duration) (_ context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	c := &clock{limit: limit, end: time.Now().Add(limit), timer: time.AfterFunc(limit, func() { cancel(ErrPassed) })}
	return context.WithValue(ctx, key{}, c), func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.stopped = true
		c.timer.Stop()
		cancel(nil)
	}
}

// Pause stops the clock, if the context has one. It starts again from zero when every pause has been resumed.
func Pause(ctx context.Context) (resume func()) {
	c, found := ctx.Value(key{}).(*clock)
	if !found {
		return func() {}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.pauses++
	c.timer.Stop()
	c.end = time.Time{}
	return sync.OnceFunc(c.resume)
}

func (c *clock) resume() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.pauses--
	c.leave(c.limit)
}

// Extend is for each step of a transaction. It leaves the request a sixth of its limit at least, so that work goes on for as long as it gets further.
func Extend(ctx context.Context) {
	if c, found := ctx.Value(key{}).(*clock); found {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.leave(c.limit / 6)
	}
}

// Renew starts the clock from zero.
func Renew(ctx context.Context) { Pause(ctx)() }

func (c *clock) leave(span time.Duration) {
	if c.pauses == 0 && !c.stopped && time.Until(c.end) < span {
		c.end = time.Now().Add(span)
		c.timer.Reset(span)
	}
}

// Passed reports that the deadline, and not a client that left, has ended the context.
func Passed(ctx context.Context) bool { return errors.Is(context.Cause(ctx), ErrPassed) }
