package catalog

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"

	"portico/internal/platform/store"
	"portico/internal/reference/openapi"
	"portico/models"
)

var (
	digits        = regexp.MustCompile(`[0-9]+`)
	versionPrefix = regexp.MustCompile(`^[vV]\.? ?([0-9])`)
	preRelease    = regexp.MustCompile(`(?i)[-. ]?(alpha|beta|rc|preview|pre|dev)`)
)

// SortKey orders texts as a dictionary does, and numbers in them by their value. It is in hex, which sorts alike under every collation.
func SortKey(text string) string {
	const maxBytes = 400
	text = digits.ReplaceAllStringFunc(text, func(number string) string {
		number = strings.TrimLeft(number, "0")
		return fmt.Sprintf("%03d%s", len(number), number)
	})
	key := collate.New(language.Und, collate.Loose).KeyFromString(&collate.Buffer{}, text)
	return hex.EncodeToString(key[:min(len(key), maxBytes)])
}

// versionKey puts v2 before 10, and 2.0-beta before 2.0.
func versionKey(version string) string {
	version = versionPrefix.ReplaceAllString(version, "$1")
	if at := preRelease.FindStringIndex(version); at != nil && at[0] > 0 {
		return SortKey(version[:at[0]]) + "0000" + SortKey(strings.TrimLeft(version[at[0]:], "-. "))
	}
	return SortKey(version) + "0001"
}

func setSortKeys(p *models.Product) {
	p.VersionKey = versionKey(p.Version)
	p.SortKey = SortKey(p.Name) + "0000" + p.VersionKey
}

func indexOperations(tx *store.Tx, productID string, reference *openapi.Reference) error {
	if err := replace[models.Operation](tx, productID, nil); err != nil {
		return err
	}
	if err := replace(tx, productID, []models.ProductRoutes{{ProductID: productID, Routes: reference.Routes()}}); err != nil {
		return err
	}
	tx.AccessChanged(models.ScopeProduct, productID)
	var operations store.Rows
	for i, o := range reference.Operations {
		operations.Add(productID, i, o.Anchor, o.Method, o.Path, o.Summary, o.Words())
	}
	return operations.Insert(tx, "operations (product_id, position, anchor, method, path, summary, words)", "", nil)
}

// Reindex derives again what an earlier release has stored: sort keys, and what search and the access check know of the operations.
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
	return s.store.Write(ctx, models.Portico, func(tx *store.Tx) error {
		p, found, err := store.Maybe[models.Product](tx.Where("id = ? AND document_digest = ? AND NOT indexed", seen.ID, seen.DocumentDigest))
		if err != nil || !found {
			return err
		}
		setSortKeys(&p)
		p.Indexed, p.InternalCount = true, reference.Internal
		if err := tx.Model(&p).Select("indexed", "sort_key", "version_key", "internal_count").UpdateColumns(&p).Error; err != nil {
			return err
		}
		return indexOperations(tx, p.ID, reference)
	})
}
