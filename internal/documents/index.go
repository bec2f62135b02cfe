package documents

import (
	"context"
	"errors"
	"fmt"

	"portico/internal/catalog"
	"portico/internal/platform/store"
	"portico/internal/reference/openapi"
	"portico/models"
)

func indexOperations(tx *store.Tx, productID string, reference *openapi.Reference) error {
	if err := store.ReplaceOfProduct[models.Operation](tx, productID, nil); err != nil {
		return err
	}
	routes, _, err := store.Maybe[models.ProductRoutes](tx.Where("product_id = ?", productID))
	if err != nil {
		return err
	}
	routes.ProductID = productID
	if err := store.ReplaceOfProduct(tx, productID, []models.ProductRoutes{routes.Next(reference.Routes())}); err != nil {
		return err
	}
	tx.AccessChanged(models.ScopeProduct, productID)
	var operations store.Rows
	for i, o := range reference.Operations {
		operations.Add(productID, i, o.Anchor, o.Method, o.Path, o.Summary, o.Words())
	}
	return operations.Insert(tx, "operations (product_id, position, anchor, method, path, summary, words)", "", nil)
}

// Reindex derives again what an earlier release has stored: sort keys, what search and the access check know of the operations,
// and which of the changelog's entries are public.
// Until then search passes over those operations, of which some may be internal.
func (s *Service) Reindex(ctx context.Context) error {
	products, err := store.All[models.Product](s.store.Read(ctx).Select("id", "document_digest").Where("NOT indexed"))
	if err != nil {
		return err
	}
	var failures []error
	for _, product := range products {
		failures = append(failures, s.reindex(ctx, product))
	}
	return errors.Join(failures...)
}

func (s *Service) reindex(ctx context.Context, seen models.Product) (err error) {
	reference := &openapi.Reference{}
	if seen.DocumentDigest != "" {
		if reference, err = s.referenceOf(ctx, seen); err != nil {
			return fmt.Errorf("product %s: %w", seen.ID, err)
		}
	}
	if err := s.siftAgain(ctx, seen.ID); err != nil {
		return fmt.Errorf("product %s: %w", seen.ID, err)
	}
	return s.store.Write(ctx, models.Portico, func(tx *store.Tx) error {
		p, found, err := store.Maybe[models.Product](tx.Where("id = ? AND document_digest = ? AND NOT indexed", seen.ID, seen.DocumentDigest))
		if err != nil || !found {
			return err
		}
		catalog.SetSortKeys(&p)
		p.Indexed = true
		p.InternalCount = reference.Internal
		if err := tx.Model(&p).Select("indexed", "sort_key", "version_key", "internal_count").UpdateColumns(&p).Error; err != nil {
			return err
		}
		return indexOperations(tx, p.ID, reference)
	})
}
