package documents

import (
	"cmp"
	"context"
	"fmt"

	"gorm.io/gorm"

	"portico/internal/platform/store"
	"portico/internal/reference/compare"
	"portico/internal/reference/openapi"
	"portico/internal/reports"
	"portico/models"
)

// Review is what publishing a document would change, and for whom.
type Review struct {
	// Causes are abridged.
	Causes models.ChangeCauses
	// NotCompared is why there may be more.
	NotCompared string
	reports.Impact

	// facts are all that Causes put into words.
	facts  []models.ChangeFact
	hidden compare.Hidden
	// baseline is the digest of the document that it was compared with.
	baseline string
}

// Breaks reports whether any change is a breaking one.
func (r Review) Breaks() bool { return len(r.Causes.Breaking()) > 0 }

// Review compares an upload with the product's latest document, even if that has been removed since. It takes no lock.
func (s *Service) Review(ctx context.Context, productID string, upload Upload) (review Review, err error) {
	var product models.Product
	var content []byte
	err = s.store.Snapshot(ctx, func(db *gorm.DB) error {
		latest, err := latestRevision(db, productID)
		review.baseline = latest.Digest
		if err != nil || latest.Digest == "" || latest.Digest == upload.digest {
			return err
		}
		if product, err = store.One[models.Product](db.Select("server_urls").Where("id = ?", productID), "API product"); err != nil {
			return err
		}
		content, err = contentOf(db, productID, latest.Digest)
		return err
	})
	if err != nil || content == nil {
		return review, err
	}
	before, err := s.Read(ctx, content, "")
	if err != nil {
		return review, err
	}
	result, err := s.changes(ctx, before, upload, product.ServerURLs)
	if err != nil {
		return review, err
	}
	if review.hidden, err = s.hiddenIn(ctx, upload); err != nil {
		return review, err
	}
	review.facts = result.Facts
	review.Causes = compare.Causes(compare.Abridged(result.Facts))
	review.NotCompared = notCompared(result)
	if !review.Breaks() && review.NotCompared == "" {
		return review, nil
	}
	review.Impact, err = s.reports.Impact(ctx, productID, breakageOf(result, before.Reference.Routes()))
	return review, err
}

// changes are those that readers may learn of: none to an internal part, and none that is only a part's becoming one.
func (s *Service) changes(ctx context.Context, before, after Upload, own []string) (compare.Result, error) {
	return s.compared(ctx, fmt.Sprint("changes ", before.digest, after.digest, own), func(ctx context.Context) (compare.Result, error) {
		old := before.Reference.Contract()
		public := compare.Documents(ctx, old, after.Reference.Contract(), own)
		if !after.Reference.Trimmed {
			return public, nil
		}
		whole, err := openapi.WholeContract(after.content)
		if err != nil {
			return public, err
		}
		withInternal := compare.Documents(ctx, old, whole, own)
		public = compare.Confirmed(public, withInternal)
		needy := compare.Needs(public, withInternal)
		if len(needy) == 0 {
			return public, nil
		}
		// They may have needed it before, too.
		wholeBefore, err := openapi.WholeContract(before.content)
		if err != nil {
			return public, err
		}
		newly := models.Index(compare.Needs(public, compare.Documents(ctx, wholeBefore, whole, own)), models.Route.Name)
		for _, route := range needy {
			if _, found := newly[route.Name()]; found || ctx.Err() != nil {
				public.Doubtful = append(public.Doubtful, route)
				public.Why = cmp.Or(public.Why, "a part that is marked internal has become required")
			}
		}
		public.Doubtful = models.Unique(public.Doubtful)
		return public, nil
	})
}

func notCompared(result compare.Result) string {
	if len(result.Doubtful) == 0 {
		return ""
	}
	if result.Doubtful[0].Name() == models.OtherOperation {
		return result.Why
	}
	return models.ChangeCause{Operations: models.Map(result.Doubtful, models.Route.Name), Text: result.Why}.Line()
}

func breakageOf(result compare.Result, routes models.Routes) reports.Breakage {
	b := reports.Breakage{Routes: routes, Doubtful: result.Doubtful, ToAll: result.DoubtForAll}
	for _, fact := range result.Facts {
		if fact.Breaking {
			b.Broken = append(b.Broken, fact.Routes()...)
			b.ToAll = b.ToAll || fact.ConcernsAll
			b.WholeAPI = b.WholeAPI || fact.WholeAPI
		}
	}
	b.Broken = models.Unique(b.Broken)
	return b
}
