package jobs

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"
)

// ErrBusy, returned by a worker, puts its job back without counting an attempt.
var ErrBusy = errors.New("the destination is busy")

const (
	// A lane that cannot turn over once in this time is congested.
	patience = 400 * time.Millisecond
	maxWait  = 5 * time.Second
)

// Lanes limits how many jobs call one destination at once. Jobs for a slow
// destination step aside, so that they never occupy the workers others need.
type Lanes struct {
	mu    sync.Mutex
	lanes map[string]*lane
}

type lane struct {
	slots     chan struct{}
	finished  atomic.Int64
	congested atomic.Bool
}

// Run calls work in one of the destination's width slots, or returns ErrBusy.
func (l *Lanes) Run(ctx context.Context, destination string, width int, work func() error) error {
	lane := l.lane(destination, width)
	if !lane.enter(ctx) {
		return ErrBusy
	}
	started := time.Now()
	defer func() {
		lane.congested.Store(time.Since(started) > patience)
		lane.finished.Add(1)
		<-lane.slots
	}()
	return work()
}

func (l *Lanes) lane(destination string, width int) *lane {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.lanes == nil {
		l.lanes = map[string]*lane{}
	}
	if l.lanes[destination] == nil {
		l.lanes[destination] = &lane{slots: make(chan struct{}, width)}
	}
	return l.lanes[destination]
}

func (l *lane) enter(ctx context.Context) bool {
	select {
	case l.slots <- struct{}{}:
		return true
	default:
	}
	for waited := time.Duration(0); waited < maxWait && !l.congested.Load(); waited += patience {
		before := l.finished.Load()
		select {
		case l.slots <- struct{}{}:
			return true
		case <-ctx.Done():
			return false
		case <-time.After(patience):
			if l.finished.Load()-before < int64(cap(l.slots)) {
				l.congested.Store(true)
			}
		}
	}
	return false
}

func jitter(wait time.Duration) time.Duration { return wait/2 + rand.N(wait) }
