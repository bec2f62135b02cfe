package documents

import (
	"context"
	"slices"
	"strconv"

	"gorm.io/gorm"

	"portico/internal/catalog"
	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/internal/reference/compare"
	"portico/models"
)

// Revisions returns those that are kept, the newest first.
func (s *Service) Revisions(ctx context.Context, offer catalog.Offer) ([]models.Revision, error) {
	if !offer.Manages() {
		return nil, permit.ErrNotApprover
	}
	revisions, err := store.All[models.Revision](s.store.Read(ctx).Where("product_id = ?", offer.ID).Order("number DESC"))
	return models.Map(revisions, forApprovers), err
}

func forApprovers(r models.Revision) models.Revision {
	facts := slices.Concat(r.Facts, r.InternalFacts)
	if len(r.InternalFacts) > 0 {
		compare.Sort(facts)
	}
	r.Causes = compare.Causes(facts)
	r.Changes = r.Causes.ByOperation()
	return r
}

// forReaders lists what they get.
func forReaders(r models.Revision) models.Revision {
	entry := models.Revision{ProductID: r.ProductID, Number: r.Number, Version: r.Version, Listed: r.Listed || r.NoteListed, Note: r.Note, CreatedAt: r.CreatedAt}
	if r.Listed {
		entry.NotCompared = r.NotCompared
		entry.Causes = compare.Causes(r.Facts)
		entry.Changes = entry.Causes.ByOperation()
	}
	return entry
}

func inChangelog(r models.Revision) bool {
	return r.Listed && (len(r.Causes) > 0 || r.Note != "" || r.NotCompared != "")
}

// Changelog returns the revisions that have something to tell readers, the newest first.
func (s *Service) Changelog(ctx context.Context, offer catalog.Offer) ([]models.Revision, error) {
	if !offer.Readable() {
		return nil, permit.ErrSubscribersOnly
	}
	revisions, err := store.All[models.Revision](s.store.Read(ctx).Where("product_id = ?", offer.ID).Order("number DESC"))
	return slices.DeleteFunc(models.Map(revisions, forReaders), func(r models.Revision) bool { return !inChangelog(r) }), err
}

// HasChangelog reports whether the changelog is worth a link.
func (s *Service) HasChangelog(ctx context.Context, offer catalog.Offer) (bool, error) {
	if !offer.Readable() {
		return false, nil
	}
	return store.Exists(s.store.Read(ctx).Table("revisions").Where("product_id = ?", offer.ID).
		Where("((listed OR note_listed) AND note <> '') OR (listed AND (not_compared <> '' OR changes <> '[]'))"))
}

func loadRevision(db *gorm.DB, productID, number string) (models.Revision, error) {
	// What is no number finds nothing.
	n, _ := strconv.ParseInt(number, 10, 32)
	return store.One[models.Revision](db.Where("product_id = ? AND number = ?", productID, n), "Revision")
}

// RevisionFile returns a revision's document as it was uploaded.
func (s *Service) RevisionFile(ctx context.Context, offer catalog.Offer, number string) (content []byte, err error) {
	if !offer.Manages() {
		return nil, permit.ErrNotApprover
	}
	err = s.store.Snapshot(ctx, func(db *gorm.DB) error {
		revision, err := loadRevision(db, offer.ID, number)
		if err == nil {
			content, err = contentOf(db, offer.ID, revision.Digest)
		}
		return err
	})
	return content, err
}

func (s *Service) keptContent(ctx context.Context, productID, digest string) (content []byte, err error) {
	err = s.store.Snapshot(ctx, func(db *gorm.DB) (err error) {
		content, err = contentOf(db, productID, digest)
		return err
	})
	return content, err
}

// contentOf needs a snapshot, since a file moves between two tables.
func contentOf(db *gorm.DB, productID, digest string) ([]byte, error) {
	kept, found, err := store.Maybe[models.KeptDocument](db.Where("product_id = ? AND digest = ?", productID, digest))
	if err != nil || found {
		return kept.Content, err
	}
	present, err := store.One[models.Document](db.Where("product_id IN (SELECT id FROM products WHERE id = ? AND document_digest = ?)", productID, digest), "OpenAPI document")
	return present.Content, err
}

// Restore publishes an earlier document again, as a new revision.
func (s *Service) Restore(ctx context.Context, actor models.Actor, id, number string, how Publishing) (Outcome, error) {
	if _, err := s.catalog.Managed(ctx, actor, id); err != nil {
		return Outcome{}, err
	}
	revision, err := loadRevision(s.store.Read(ctx), id, number)
	if err != nil {
		return Outcome{}, err
	}
	return s.attachKept(ctx, actor, id, revision.Digest, how)
}

func (s *Service) attachKept(ctx context.Context, actor models.Actor, id, digest string, how Publishing) (Outcome, error) {
	content, err := s.keptContent(ctx, id, digest)
	if err != nil {
		return Outcome{}, err
	}
	return s.Attach(ctx, actor, id, content, "", how)
}

// SetNote changes what the changelog says of a revision. Nobody is told.
func (s *Service) SetNote(ctx context.Context, actor models.Actor, id, number string, note models.Opt[string]) (models.Revision, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (revision models.Revision, err error) {
		product, err := catalog.ManagedIn(tx, id)
		if err != nil {
			return revision, err
		}
		if revision, err = loadRevision(tx.DB, id, number); err != nil {
			return revision, err
		}
		revision = forApprovers(revision)
		before := revision.Note
		note.Apply(&revision.Note)
		if err := models.CleanText("note", &revision.Note, models.MaxNote); err != nil || revision.Note == before {
			return revision, err
		}
		// A note is written to be read, also on a document from before the product was published. Its changes stay unlisted.
		revision.NoteListed = true
		catalog.Audit(tx, "changelog_note", product, models.Change{Field: "note", From: models.Excerpt(before, 500), To: models.Excerpt(revision.Note, 500)})
		return revision, tx.Save(&revision).Error
	})
}

// latestRevision is empty for a product that has never had a document.
func latestRevision(db *gorm.DB, productID string) (models.Revision, error) {
	revision, _, err := store.Maybe[models.Revision](db.Omit("changes", "internal_changes").Where("product_id = ?", productID).Order("number DESC"))
	return revision, err
}
