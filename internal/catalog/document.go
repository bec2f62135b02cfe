package catalog

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/deadline"
	"portico/internal/platform/store"
	"portico/internal/reference/openapi"
	"portico/models"
)

// Upload is a document that has been read and can be attached.
type Upload struct {
	*openapi.Reference
	content []byte
	digest  string
}

// references keeps parsed documents by digest, the most recently used last.
type references struct {
	mu      sync.Mutex
	entries []cached
	// parsing lets one document be parsed at a time, which bounds the memory that uploads can take.
	parsing chan struct{}
}

type cached struct {
	digest    string
	size      int
	reference *openapi.Reference
}

// maxCachedBytes is of source text; parsed, it takes about four times that.
const maxCachedBytes = 24 << 20

func (r *references) get(digest string) (*openapi.Reference, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	i := slices.IndexFunc(r.entries, func(c cached) bool { return c.digest == digest })
	if i < 0 {
		return nil, false
	}
	entry := r.entries[i]
	r.entries = append(slices.Delete(r.entries, i, i+1), entry)
	return entry.reference, true
}

func (r *references) parse(ctx context.Context, content []byte) (upload Upload, err error) {
	defer deadline.Pause(ctx)()
	upload = Upload{content: content, digest: fmt.Sprintf("%x", sha256.Sum256(content))}
	select {
	case r.parsing <- struct{}{}:
		defer func() { <-r.parsing }()
	case <-ctx.Done():
		return upload, ctx.Err()
	}
	var found bool
	upload.Reference, found = r.get(upload.digest)
	if found {
		return upload, nil
	}
	if upload.Reference, err = openapi.Parse(content); err != nil {
		return upload, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.entries = append(r.entries, cached{upload.digest, len(content), upload.Reference})
	for i, total := len(r.entries)-1, 0; i >= 0; i-- {
		total += r.entries[i].size
		if total > maxCachedBytes {
			r.entries = slices.Delete(r.entries, 0, i+1)
			break
		}
	}
	return upload, nil
}

// Read parses a document, outside any transaction.
func (s *Service) Read(ctx context.Context, content []byte) (Upload, error) {
	return s.references.parse(ctx, content)
}

// Attach replaces a product's document. A file that cannot be read leaves the stored one alone.
func (s *Service) Attach(ctx context.Context, actor models.Actor, id string, content []byte) (warnings []string, err error) {
	if _, err := s.Managed(ctx, actor, id); err != nil {
		return nil, err
	}
	upload, err := s.Read(ctx, content)
	if models.KindOf(err) == models.KindInvalid {
		err = models.Invalid("file", "%v", err)
	}
	if err != nil {
		return nil, err
	}
	return upload.Warnings, s.store.Write(ctx, actor, func(tx *store.Tx) error { return s.AttachIn(tx, id, upload) })
}

// Detach removes a product's document.
func (s *Service) Detach(ctx context.Context, actor models.Actor, id string) error {
	return s.store.Write(ctx, actor, func(tx *store.Tx) error { return s.AttachIn(tx, id, Upload{Reference: &openapi.Reference{}}) })
}

// AttachIn is Attach inside a larger change. The same file again changes nothing.
func (s *Service) AttachIn(tx *store.Tx, id string, upload Upload) error {
	product, err := loadManaged(tx, id)
	if err != nil || product.DocumentDigest == upload.digest {
		return err
	}
	audit(tx, "document", product,
		models.Change{Field: "openapi", From: shortDigest(product.DocumentDigest), To: shortDigest(upload.digest)},
		models.Change{Field: "api_count", From: strconv.Itoa(product.APICount), To: strconv.Itoa(upload.Count)})
	var documents []models.Document
	if upload.digest != "" {
		documents = []models.Document{{ProductID: id, Content: upload.content}}
	}
	var operations store.Rows
	for i, o := range upload.Operations {
		operations.Add(id, i, o.Anchor, o.Method, o.Path, o.Summary, o.Words())
	}
	product.DocumentDigest, product.APICount = upload.digest, upload.Count
	if err := tx.Save(&product).Error; err != nil {
		return err
	}
	if err := replace(tx, id, documents); err != nil {
		return err
	}
	if err := replace[models.Operation](tx, id, nil); err != nil {
		return err
	}
	return operations.Insert(tx, "operations (product_id, position, anchor, method, path, summary, words)", "", nil)
}

func shortDigest(digest string) string { return digest[:min(len(digest), 12)] }

// Original returns the file as it was uploaded.
func (s *Service) Original(ctx context.Context, offer Offer) ([]byte, error) {
	if !offer.Readable() {
		return nil, errSubscribersOnly
	}
	document, err := store.One[models.Document](s.store.Read(ctx).Where("product_id = ?", offer.ID), "OpenAPI document")
	return document.Content, err
}

var errSubscribersOnly = models.Forbidden("This product's reference is for its subscribers.")

// Reference returns the parsed document, which is parsed once and then kept.
func (s *Service) Reference(ctx context.Context, offer Offer) (*openapi.Reference, error) {
	if reference, found := s.references.get(offer.DocumentDigest); found && offer.Readable() {
		return reference, nil
	}
	content, err := s.Original(ctx, offer)
	if err != nil {
		return nil, err
	}
	upload, err := s.Read(ctx, content)
	return upload.Reference, err
}

const mySubscriptions = "SELECT product_id FROM subscriptions WHERE application_id IN " + permit.MyApplications + " AND "

var operationListing = store.Listing{
	Search:   []string{"[words]"},
	Newest:   "product_id",
	Tiebreak: "position",
	Load: func(db *gorm.DB) *gorm.DB {
		return db.Preload("Product", func(db *gorm.DB) *gorm.DB { return db.Select("id", "name", "version") })
	},
}

const maxSearchWords = 6

// SearchOperations finds operations that hold every word, in the published references that the actor may read.
func (s *Service) SearchOperations(ctx context.Context, actor models.Actor, portalID string, q models.ListQuery) (_ models.Page[models.Operation], err error) {
	db := s.store.Read(ctx)
	managed := permit.Managed(db.Model(&models.Product{}).Select("id"), actor, "id")
	readable := store.WhereAny(permit.Products(db, actor), "portal_id", portalID).Select("id").Where("status = 'published'").
		Where("(can_view_unsubscribed OR id IN (?) OR id IN ("+mySubscriptions+store.Subscribed+"))", managed, actor.ID, s.store.Now())
	query := db.Where("product_id IN (?)", readable)
	words := strings.Fields(q.Search)
	for _, word := range words[:min(len(words), maxSearchWords)] {
		if query, err = operationListing.Match(query, word); err != nil {
			return models.Page[models.Operation]{}, err
		}
	}
	q.Search, q.Direction = "", "asc"
	return store.List[models.Operation](query, operationListing, q)
}
