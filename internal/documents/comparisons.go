package documents

import (
	"context"
	"slices"
	"sync"
	"time"

	"portico/internal/platform/deadline"
	"portico/internal/reference/compare"
	"portico/models"
)

// comparisons runs one at a time, and keeps the last few: a review page and the publishing that follows it ask the same.
type comparisons struct {
	turn   chan struct{}
	mu     sync.Mutex
	recent []comparison
}

type comparison struct {
	before, after string
	changes       []models.ChangeFact
}

const keptComparisons = 4

func (c *comparisons) of(ctx context.Context, before, after Upload, limit time.Duration) ([]models.ChangeFact, error) {
	if changes, found := c.recall(before.digest, after.digest); found {
		return changes, nil
	}
	defer deadline.Pause(ctx)()
	select {
	case c.turn <- struct{}{}:
		defer func() { <-c.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	old, err := before.Reference.JSON()
	if err != nil {
		return nil, err
	}
	present, err := after.Reference.JSON()
	if err != nil {
		return nil, err
	}
	changes, err := compare.Documents(ctx, old, present, limit)
	if err != nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.recent = append(c.recent[max(len(c.recent)+1-keptComparisons, 0):], comparison{before.digest, after.digest, changes})
	return changes, nil
}

func (c *comparisons) recall(before, after string) ([]models.ChangeFact, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.IndexFunc(c.recent, func(known comparison) bool { return known.before == before && known.after == after })
	if i < 0 {
		return nil, false
	}
	return c.recent[i].changes, true
}
