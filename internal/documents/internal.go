package documents

import (
	"context"
	"reflect"
	"slices"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/internal/reference/compare"
	"portico/internal/reference/openapi"
	"portico/models"
)

// publicFacts adds the operations that came and went to what oasdiff has found, and leaves out what has only become internal.
func publicFacts(found []models.ChangeFact, before, after *openapi.Reference) []models.ChangeFact {
	facts := slices.DeleteFunc(slices.Clone(found), permit.ConcernsInternal(before.Routes()))
	facts = append(facts, compare.Routes(permit.PublicRoutes(before.Routes()), permit.PublicRoutes(after.Routes()))...)
	public, _ := sift(facts, after, false)
	return public
}

func basesOf(reference *openapi.Reference) compare.BasePaths {
	return compare.BasePaths{All: reference.Routes().Bases, Public: reference.PublicBases()}
}

// sift parts the facts by what is internal in the document. Those that are earlier than the document may not even mention it.
func sift(facts []models.ChangeFact, reference *openapi.Reference, earlier bool) (public, internal []models.ChangeFact) {
	concernsInternal := permit.ConcernsInternal(reference.Routes())
	public = []models.ChangeFact{}
	for _, fact := range facts {
		sifted, shown := reference.Sift(fact)
		if !shown || concernsInternal(fact) || (earlier && reference.Mentions(sifted)) {
			internal = append(internal, fact)
		} else {
			public = append(public, sifted)
		}
	}
	return public, internal
}

// siftRevisions takes what is internal in one revision's document out of the changelog's entries up to that one, for good. Approvers still see it.
func siftRevisions(tx *store.Tx, productID string, reference *openapi.Reference, upTo int) error {
	if !reference.Trimmed {
		return nil
	}
	revisions, err := store.All[models.Revision](tx.Where("product_id = ? AND number <= ?", productID, upTo))
	if err != nil {
		return err
	}
	for _, revision := range revisions {
		public, internal := sift(revision.Facts, reference, revision.Number < upTo || hasNoRules(revision))
		if reflect.DeepEqual(public, revision.Facts) {
			continue
		}
		revision.Facts = public
		revision.InternalFacts = append(revision.InternalFacts, internal...)
		if err := tx.Save(&revision).Error; err != nil {
			return err
		}
	}
	return nil
}

// hasNoRules is true of a revision from schema 12, whose own changes were never sifted and may name an internal server.
func hasNoRules(revision models.Revision) bool {
	return slices.ContainsFunc(revision.Facts, func(fact models.ChangeFact) bool { return fact.Rule == "" })
}

// siftAgain does for each kept revision what publishing it does now.
func (s *Service) siftAgain(ctx context.Context, productID string) error {
	revisions, err := store.All[models.Revision](s.store.Read(ctx).Where("product_id = ?", productID).Order("number"))
	if err != nil || !slices.ContainsFunc(revisions, hasNoRules) {
		return err
	}
	for _, revision := range revisions {
		var content []byte
		err := s.store.Snapshot(ctx, func(db *gorm.DB) (err error) {
			content, err = contentOf(db, productID, revision.Digest)
			return err
		})
		if err != nil {
			return err
		}
		upload, err := s.Read(ctx, content, "")
		if err != nil {
			return err
		}
		err = s.store.Write(ctx, models.Portico, func(tx *store.Tx) error { return siftRevisions(tx, productID, upload.Reference, revision.Number) })
		if err != nil {
			return err
		}
	}
	return nil
}
