// Package documents holds the use cases for a product's OpenAPI document: reading, reviewing and publishing it, and its revisions.
package documents

import (
	"context"

	"portico/internal/catalog"
	"portico/internal/notify"
	"portico/internal/permit"
	"portico/internal/platform/jobs"
	"portico/internal/platform/outbound"
	"portico/internal/platform/store"
	"portico/internal/reference/bundle"
	"portico/internal/reference/openapi"
	"portico/internal/reports"
	"portico/models"
)

// Service holds the use cases.
type Service struct {
	store       *store.Store
	catalog     *catalog.Service
	notify      *notify.Service
	reports     *reports.Service
	client      *outbound.Client
	references  references
	comparisons comparisons
}

// New also has the catalogue fetch through this service.
func New(db *store.Store, products *catalog.Service, notifier *notify.Service, calls *reports.Service, client *outbound.Client) *Service {
	s := &Service{store: db, catalog: products, notify: notifier, reports: calls, client: client}
	s.references.parsing = make(chan struct{}, 1)
	s.comparisons.turn = make(chan struct{}, 1)
	products.AfterSave = s.fetchIfNew
	jobs.HandleLong(db.Jobs, s.workFetch)
	db.Jobs.PerDestination(jobs.Documents, jobs.Fixed(2))
	return s
}

// Upload is a document that has been read and can be attached.
type Upload struct {
	Reference *openapi.Reference
	Warnings  []string
	content   []byte
	digest    string
}

// Read parses a document, or the one in a zip, outside any transaction. The root may name the zip's first file.
func (s *Service) Read(ctx context.Context, content []byte, root string) (Upload, error) {
	return s.references.inTurn(ctx, func() (Upload, error) {
		if !bundle.IsZip(content) {
			return s.references.parse(bundle.Result{Content: content})
		}
		bundled, err := bundle.Unzip(content, root)
		if err != nil {
			return Upload{}, err
		}
		return s.references.parse(bundled)
	})
}

// ReadAmong is Read for a file that may refer to those around it.
func (s *Service) ReadAmong(ctx context.Context, name string, content []byte, files bundle.Files) (Upload, error) {
	return s.references.inTurn(ctx, func() (Upload, error) {
		bundled, err := bundle.Bundle(name, content, files)
		if err != nil {
			return Upload{}, err
		}
		return s.references.parse(bundled)
	})
}

// Original returns the file as it was uploaded to the product's approvers, and to anybody else what Published does.
func (s *Service) Original(ctx context.Context, offer catalog.Offer) ([]byte, error) {
	if !offer.Manages() {
		return s.Published(ctx, offer)
	}
	return s.stored(ctx, offer.ID)
}

// Published returns the file without what it marks as internal.
func (s *Service) Published(ctx context.Context, offer catalog.Offer) ([]byte, error) {
	if !offer.Readable() {
		return nil, permit.ErrSubscribersOnly
	}
	content, err := s.stored(ctx, offer.ID)
	if err != nil {
		return nil, err
	}
	// What is judged is the very file that was read, which may be newer than the offer.
	reference, found := s.references.get(models.Digest(content))
	if !found {
		upload, err := s.Read(ctx, content, "")
		if err != nil {
			return nil, err
		}
		reference = upload.Reference
	}
	if reference.Trimmed {
		return reference.JSON()
	}
	return content, nil
}

func (s *Service) stored(ctx context.Context, productID string) ([]byte, error) {
	query := s.store.Read(ctx).Where("product_id = ?", productID)
	document, err := store.One[models.Document](query, "OpenAPI document")
	return document.Content, err
}

// Reference returns the parsed document, which is parsed once and then kept.
func (s *Service) Reference(ctx context.Context, offer catalog.Offer) (*openapi.Reference, error) {
	if !offer.Readable() {
		return nil, permit.ErrSubscribersOnly
	}
	return s.referenceOf(ctx, offer.Product)
}

func (s *Service) referenceOf(ctx context.Context, product models.Product) (*openapi.Reference, error) {
	if reference, found := s.references.get(product.DocumentDigest); found {
		return reference, nil
	}
	content, err := s.stored(ctx, product.ID)
	if err != nil {
		return nil, err
	}
	upload, err := s.Read(ctx, content, "")
	return upload.Reference, err
}
