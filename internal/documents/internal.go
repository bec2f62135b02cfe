package documents

import (
	"context"
	"reflect"
	"slices"
	"strings"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/internal/reference/compare"
	"portico/internal/reference/openapi"
	"portico/models"
)

// hiddenIn finds the places of a document's internal parts.
func (s *Service) hiddenIn(ctx context.Context, upload Upload) (compare.Hidden, error) {
	if !upload.Reference.Trimmed {
		return compare.Hidden{}, nil
	}
	more, err := s.compared(ctx, "internal "+upload.digest, func(ctx context.Context) (compare.Result, error) {
		whole, err := openapi.WholeContract(upload.content)
		if err != nil {
			return compare.Result{}, err
		}
		return compare.Documents(ctx, upload.Reference.Contract(), whole, nil), nil
	})
	return compare.HiddenBy(more), err
}

// sift parts earlier changes by what is internal in a later document. It goes by their places, and by their names, since a place may have moved.
func sift(facts []models.ChangeFact, reference *openapi.Reference, hidden compare.Hidden) (public, internal []models.ChangeFact) {
	hiddenOperation := permit.HiddenAmong(reference.Routes())
	public = []models.ChangeFact{}
	for _, fact := range facts {
		var shown, kept []models.Route
		for _, route := range fact.Routes() {
			if hiddenOperation(route) || hidden.Covers(fact, route) {
				kept = append(kept, route)
			} else {
				shown = append(shown, route)
			}
		}
		switch {
		case namesInternalPart(fact, reference, hidden), len(kept) > 0 && len(shown) == 0:
			internal = append(internal, fact)
		case len(kept) == 0:
			public = append(public, fact)
		default:
			public = append(public, fact.At(shown))
			fact.Unlisted = 0
			internal = append(internal, fact.At(kept))
		}
	}
	return public, internal
}

// namesInternalPart hides what schema 12 has stored for any namesake of an internal part, since its text gives no place.
func namesInternalPart(fact models.ChangeFact, reference *openapi.Reference, hidden compare.Hidden) bool {
	names := compare.Names(fact)
	if name, isWebhook := strings.CutPrefix(fact.Path, models.WebhookPrefix); isWebhook {
		names = append(names, name)
	}
	return slices.ContainsFunc(names, func(name string) bool {
		return reference.NamesSecret(name) || (fact.Rule == "" && slices.ContainsFunc(append(strings.Split(name, "/"), name), hidden.Has))
	})
}

// siftRevisions takes what is internal in one revision's document out of the changelog's entries up to that one, for good. Approvers still see it.
func siftRevisions(tx *store.Tx, productID string, reference *openapi.Reference, hidden compare.Hidden, upTo int) error {
	if !reference.Trimmed {
		return nil
	}
	revisions, err := store.All[models.Revision](tx.Where("product_id = ? AND number <= ?", productID, upTo))
	if err != nil {
		return err
	}
	for _, revision := range revisions {
		public, internal := sift(revision.Facts, reference, hidden)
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
		content, err := s.keptContent(ctx, productID, revision.Digest)
		if err != nil {
			return err
		}
		upload, err := s.Read(ctx, content, "")
		if err != nil {
			return err
		}
		hidden, err := s.hiddenIn(ctx, upload)
		if err != nil {
			return err
		}
		err = s.store.Write(ctx, models.Portico, func(tx *store.Tx) error {
			return siftRevisions(tx, productID, upload.Reference, hidden, revision.Number)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
