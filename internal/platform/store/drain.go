package store

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"gorm.io/gorm"

	"portico/models"
)

const (
	// drainBatch keeps each transaction short, so that requests get their turn in between.
	drainBatch = 50
	// retryRowAfter keeps a row that always fails from taking the write lock at every sweep.
	retryRowAfter = time.Minute
)

// Backlog is rows that are due, and what to do with each.
type Backlog[T any] struct {
	// Name is for the log.
	Name string
	// Due is asked again under the write lock, so any number of processes may drain it at once.
	Due func(*gorm.DB) *gorm.DB
	// Key is the column by which rows are picked. Load adds what Handle needs of them, and may be nil.
	Key    string
	Load   func(*gorm.DB) *gorm.DB
	Handle func(*Tx, T) error
}

// Drain handles what is due, in batches, as Portico. While nothing is due it takes no lock.
// A row that fails is logged and set aside for a while, and the others go on.
func (b Backlog[T]) Drain(ctx context.Context, s *Store) error {
	var keys []string
	if err := b.Due(s.Read(ctx).Model(new(T))).Pluck(b.Key, &keys).Error; err != nil {
		return err
	}
	keys = s.setAside.without(b.Name, models.Unique(keys), s.Now())
	for some := range slices.Chunk(keys, drainBatch) {
		if err := b.drain(ctx, s, some); err != nil {
			return err
		}
	}
	return nil
}

// drain halves a batch that fails until it has found the rows that are to blame.
func (b Backlog[T]) drain(ctx context.Context, s *Store, keys []string) error {
	err := s.Write(ctx, models.Portico, func(tx *Tx) error { return b.handle(tx, keys) })
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil, Outage(err) != nil, errors.Is(err, ErrRotated):
		return fmt.Errorf("%s: %w", b.Name, err)
	case len(keys) == 1:
		s.Log.Error("a row failed and is set aside for a minute", "work", b.Name, b.Key, keys[0], "error", err)
		s.setAside.add(b.Name, keys[0], s.Now())
		return nil
	}
	if err := b.drain(ctx, s, keys[:len(keys)/2]); err != nil {
		return err
	}
	return b.drain(ctx, s, keys[len(keys)/2:])
}

func (b Backlog[T]) handle(tx *Tx, keys []string) error {
	tx.Bulk = true
	query := b.Due(tx.DB).Where(b.Key+" IN ?", keys)
	if b.Load != nil {
		query = b.Load(query)
	}
	rows, err := All[T](query)
	if err != nil {
		return err
	}
	for _, row := range rows {
		if err := b.Handle(tx, row); err != nil {
			return err
		}
	}
	return nil
}

// setAside holds when each row last failed.
type setAside struct {
	mu       sync.Mutex
	failedAt map[backlogRow]time.Time
}

type backlogRow struct{ backlog, key string }

func (a *setAside) add(backlog, key string, now time.Time) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.failedAt == nil {
		a.failedAt = map[backlogRow]time.Time{}
	}
	a.failedAt[backlogRow{backlog, key}] = now
}

func (a *setAside) without(backlog string, keys []string, now time.Time) []string {
	a.mu.Lock()
	defer a.mu.Unlock()
	maps.DeleteFunc(a.failedAt, func(_ backlogRow, at time.Time) bool { return now.Sub(at) >= retryRowAfter })
	return slices.DeleteFunc(keys, func(key string) bool {
		_, failed := a.failedAt[backlogRow{backlog, key}]
		return failed
	})
}
