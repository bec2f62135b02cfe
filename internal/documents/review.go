package documents

import (
	"context"
	"slices"
	"time"

	"gorm.io/gorm"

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

	// facts are what Changes put into words.
	facts []models.ChangeFact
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
	product, _, err := store.Maybe[models.Product](s.store.Read(ctx).Select("server_urls").Where("id = ?", productID))
	if err != nil {
		return review, err
	}
	review.facts = publicFacts(changes, before.Reference, upload.Reference)
	// The product's own addresses take the place of the document's.
	if len(product.ServerURLs) == 0 {
		review.facts = append(review.facts, compare.Bases(basesOf(before.Reference), basesOf(upload.Reference))...)
	}
	compare.Sort(review.facts)
	review.Changes = compare.Words(review.facts)
	if !review.Breaks() && review.NotCompared == "" {
		return review, nil
	}
	breakage := reports.Breakage{Changes: review.Changes.Breaking(), Routes: before.Reference.Routes(), Partial: review.NotCompared != ""}
	if breakage.DocumentedAt, err = documentedAt(s.store.Read(ctx), productID, breakage.Changes); err != nil {
		return review, err
	}
	review.Impact, err = s.reports.Impact(ctx, productID, breakage)
	return review, err
}

// documentedAt is when the youngest of the changed operations came into the document.
func documentedAt(db *gorm.DB, productID string, changes models.DocumentChanges) (at time.Time, err error) {
	revisions, err := store.All[models.Revision](db.Where("product_id = ?", productID).Order("number"))
	changed := map[models.OperationKey]bool{}
	for _, change := range changes {
		changed[change.Route().Key()] = true
	}
	for _, revision := range revisions {
		adds := slices.ContainsFunc(slices.Concat(revision.Facts, revision.InternalFacts), func(fact models.ChangeFact) bool {
			return compare.AddsOperation(fact) && changed[fact.Route().Key()]
		})
		if adds || revision.Number == 1 {
			at = revision.CreatedAt
		}
	}
	return at, err
}
