package catalog

import (
	"context"
	"slices"
	"sync"
	"time"

	"gorm.io/gorm"

	"portico/internal/platform/deadline"
	"portico/internal/platform/store"
	"portico/internal/reference/compare"
	"portico/internal/reports"
	"portico/models"
)

// Review is what publishing a document would change, and for whom.
type Review struct {
	Changes models.DocumentChanges
	// NotCompared is why Changes has no more than the operations that were added and removed.
	NotCompared string
	reports.Impact

	// baseline is the digest of the document that it was compared with.
	baseline string
}

// Breaks reports whether any change is a breaking one.
func (r Review) Breaks() bool { return len(r.Changes.Breaking()) > 0 }

// Review compares an upload with the product's latest document, even if that has been removed since. It takes no lock.
func (s *Service) Review(ctx context.Context, productID string, upload Upload) (review Review, err error) {
	var latest models.Revision
	var content []byte
	err = s.store.Snapshot(ctx, func(db *gorm.DB) (err error) {
		latest, err = latestRevision(db, productID)
		if err == nil && latest.Digest != "" && latest.Digest != upload.digest {
			content, err = contentOf(db, productID, latest.Digest)
		}
		return err
	})
	review.baseline = latest.Digest
	if err != nil || content == nil {
		return review, err
	}
	before, err := s.Read(ctx, content, "")
	if err != nil {
		return review, err
	}
	changes, failure := s.comparisons.of(ctx, before, upload, s.store.Timeouts.Compare)
	if ctx.Err() != nil {
		return review, context.Cause(ctx)
	}
	if failure != nil {
		review.NotCompared = failure.Error()
	}
	old, present := before.Reference.Routes(), upload.Reference.Routes()
	review.Changes = append(changes.Without(old), compare.Routes(old, present)...).Without(present)
	product, _, err := store.Maybe[models.Product](s.store.Read(ctx).Select("server_urls").Where("id = ?", productID))
	if err != nil {
		return review, err
	}
	// The product's own addresses take the place of the document's.
	if len(product.ServerURLs) == 0 {
		review.Changes = append(review.Changes, compare.Bases(old, present)...)
	}
	compare.Sort(review.Changes)
	if !review.Breaks() && review.NotCompared == "" {
		return review, nil
	}
	breakage := reports.Breakage{Changes: review.Changes.Breaking(), Routes: old, Partial: review.NotCompared != ""}
	if breakage.DocumentedAt, err = documentedAt(s.store.Read(ctx), productID, breakage.Changes); err != nil {
		return review, err
	}
	review.Impact, err = s.reports.Impact(ctx, productID, breakage)
	return review, err
}

// documentedAt is when the youngest of the changed operations came into the document.
func documentedAt(db *gorm.DB, productID string, changes models.DocumentChanges) (at time.Time, err error) {
	revisions, err := store.All[models.Revision](db.Where("product_id = ?", productID).Order("number"))
	changed := models.Index(changes, func(c models.DocumentChange) string { return c.Route().Pattern() })
	for _, revision := range revisions {
		adds := slices.ContainsFunc(revision.Changes, func(c models.DocumentChange) bool {
			return c.Text == compare.Added && changed[c.Route().Pattern()].Breaking
		})
		if adds || revision.Number == 1 {
			at = revision.CreatedAt
		}
	}
	return at, err
}

// comparisons runs one at a time, and keeps the last few: a review page and the publishing that follows it ask the same.
type comparisons struct {
	turn   chan struct{}
	mu     sync.Mutex
	recent []comparison
}

type comparison struct {
	before, after string
	changes       models.DocumentChanges
}

const keptComparisons = 4

func (c *comparisons) of(ctx context.Context, before, after Upload, limit time.Duration) (models.DocumentChanges, error) {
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

func (c *comparisons) recall(before, after string) (models.DocumentChanges, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.IndexFunc(c.recent, func(known comparison) bool { return known.before == before && known.after == after })
	if i < 0 {
		return nil, false
	}
	return c.recent[i].changes, true
}

// latestRevision is empty for a product that has never had a document.
func latestRevision(db *gorm.DB, productID string) (models.Revision, error) {
	revision, _, err := store.Maybe[models.Revision](db.Omit("changes").Where("product_id = ?", productID).Order("number DESC"))
	return revision, err
}
