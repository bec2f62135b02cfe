package documents

import (
	"context"
	"fmt"
	"slices"

	"portico/internal/access/route"
	"portico/internal/catalog"
	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/internal/reference/compare"
	"portico/models"
)

// Migration is what differs between a product's public document and its successor's.
type Migration struct {
	Successor catalog.Offer
	// Called are the causes that touch an operation which the actor's applications have called in the last 30 days, and Other the rest.
	Called, Other models.ChangeCauses
	// NotCompared is why there may be more.
	NotCompared string
	// Documented says that both have a document, and Calls that the actor's applications have called an operation.
	Documented, Calls bool
}

// HasMigration reports that the actor may read the references of both the product and its successor, which may be empty.
func (s *Service) HasMigration(ctx context.Context, actor models.Actor, product, successor models.Product) (bool, error) {
	if successor.ID == "" {
		return false, nil
	}
	readable, err := store.Count(permit.Readable(s.store.Read(ctx), actor, s.store.Now()).Where("id IN ?", []string{product.ID, successor.ID}))
	return readable == 2, err
}

// Migration is for those who may read both references.
func (s *Service) Migration(ctx context.Context, actor models.Actor, old catalog.Offer) (m Migration, err error) {
	if old.KnownSuccessorID() == nil {
		return m, models.NotFound("Successor")
	}
	if m.Successor, err = s.catalog.Get(ctx, actor, "", *old.KnownSuccessorID()); err != nil {
		return m, err
	}
	switch {
	case !old.Readable():
		return Migration{}, permit.ErrSubscribersOnly
	case !m.Successor.Readable():
		return Migration{}, models.Forbidden("The reference of %s is for its subscribers, so what differs shows only once you have moved.", m.Successor.Title())
	}
	if m.Documented = old.DocumentDigest != "" && m.Successor.DocumentDigest != ""; !m.Documented {
		return m, nil
	}
	result, err := s.between(ctx, old.Product, m.Successor.Product)
	if err != nil {
		return m, err
	}
	called, err := s.reports.CalledByOwn(ctx, actor, old.ID)
	if err != nil {
		return m, err
	}
	own, other := calledFirst(result.Facts, called)
	m.Called = compare.Causes(compare.Abridged(own))
	m.Other = compare.Causes(compare.Abridged(other))
	m.NotCompared = notCompared(result)
	m.Calls = len(called) > 0
	return m, nil
}

func (s *Service) between(ctx context.Context, old, successor models.Product) (compare.Result, error) {
	own := slices.Concat(old.ServerURLs, successor.ServerURLs)
	return s.compared(ctx, fmt.Sprint("versions ", old.DocumentDigest, successor.DocumentDigest, own), func(limited context.Context) (compare.Result, error) {
		before, err := s.referenceOf(ctx, old)
		if err != nil {
			return compare.Result{}, err
		}
		after, err := s.referenceOf(ctx, successor)
		if err != nil {
			return compare.Result{}, err
		}
		return compare.Documents(limited, before.Contract(), after.Contract(), own), nil
	})
}

// calledFirst parts the facts by their operations. One that breaks a webhook or moves the whole API concerns every caller.
func calledFirst(facts []models.ChangeFact, called []models.Route) (own, other []models.ChangeFact) {
	groups := map[route.Group]bool{}
	for _, operation := range called {
		groups[route.GroupOf(operation)] = true
	}
	isCalled := func(operation models.Route) bool { return groups[route.GroupOf(operation)] }
	for _, fact := range facts {
		mine := slices.DeleteFunc(fact.Routes(), func(operation models.Route) bool { return !isCalled(operation) })
		rest := slices.DeleteFunc(fact.Routes(), isCalled)
		if len(called) > 0 && (fact.WholeAPI || (fact.ConcernsAll && fact.Breaking && len(mine) == 0)) {
			own = append(own, fact)
			continue
		}
		if len(mine) > 0 {
			own = append(own, fact.At(mine))
		}
		if len(rest) > 0 {
			other = append(other, fact.At(rest))
		}
	}
	return own, other
}
