package apply

import (
	"context"
	"errors"
	"slices"
	"strings"

	"portico/internal/documents"
	"portico/models"
)

// Reviewed is what a product's new document changes.
type Reviewed struct {
	Product string
	documents.Review
}

// ErrBreaking refuses a file under FailOnBreaking.
var ErrBreaking = errors.New("a document has breaking changes, or could not be compared")

// review compares each document with the stored one, before the write lock is taken.
func (s *Service) review(ctx context.Context, f *file) (all []Reviewed, err error) {
	for i := range f.Products {
		p := &f.Products[i]
		if err := models.CleanText("changelog_note", &p.ChangelogNote, models.MaxNote); err != nil {
			return nil, f.at("products", i, err)
		}
		stored, found, err := findProduct(s.store.Read(ctx), *p)
		if err != nil {
			return nil, err
		}
		if !found || p.upload == nil {
			continue
		}
		if p.review, err = s.documents.Review(ctx, stored.ID, *p.upload); err != nil {
			return nil, err
		}
		if len(p.review.Causes) > 0 || p.review.NotCompared != "" {
			all = append(all, Reviewed{stored.Title(), p.review})
		}
	}
	return all, nil
}

func mayBreak(r Reviewed) bool { return r.Breaks() || r.NotCompared != "" }

// successorsFirst is the order in which to apply the products, so that a file may name a successor before it has it.
func successorsFirst(products []product) (order []int) {
	placed := make([]bool, len(products))
	var place func(i int)
	place = func(i int) {
		if i < 0 || placed[i] {
			return
		}
		placed[i] = true
		if id := strings.TrimSpace(products[i].SuccessorID.Value); id != "" {
			place(slices.IndexFunc(products, func(p product) bool { return strings.TrimSpace(p.ID) == id }))
		}
		order = append(order, i)
	}
	for i := range products {
		place(i)
	}
	return order
}
