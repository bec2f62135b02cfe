package documents

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"portico/internal/platform/deadline"
	"portico/internal/reference/compare"
)

// comparisons runs one at a time, and keeps the last few: a review page and the publishing that follows it ask the same.
type comparisons struct {
	turn   chan struct{}
	mu     sync.Mutex
	recent []comparison
}

type comparison struct {
	// question names the documents by their digests, and all else that the answer depends on.
	question string
	result   compare.Result
}

const keptComparisons = 16

// compared gives the work a context that ends at the time limit. A result that ran into it is kept too, so that asking again costs nothing.
func (s *Service) compared(ctx context.Context, question string, work func(context.Context) (compare.Result, error)) (compare.Result, error) {
	c := &s.comparisons
	if result, found := c.recall(question); found {
		return result, nil
	}
	defer deadline.Pause(ctx)()
	select {
	case c.turn <- struct{}{}:
		defer func() { <-c.turn }()
	case <-ctx.Done():
		return compare.Result{}, context.Cause(ctx)
	}
	// Another request may have asked the same meanwhile.
	if result, found := c.recall(question); found {
		return result, nil
	}
	limit := s.store.Timeouts.Compare
	limited, cancel := context.WithTimeoutCause(ctx, limit, fmt.Errorf("the comparison took longer than the limit of %s", limit))
	defer cancel()
	result, err := work(limited)
	if ctx.Err() != nil {
		return result, context.Cause(ctx)
	}
	if err == nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.recent = append(c.recent[max(len(c.recent)+1-keptComparisons, 0):], comparison{question, result})
	}
	return result, err
}

func (c *comparisons) recall(question string) (compare.Result, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.IndexFunc(c.recent, func(known comparison) bool { return known.question == question })
	if i < 0 {
		return compare.Result{}, false
	}
	return c.recent[i].result, true
}
