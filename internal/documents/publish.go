package documents

import (
	"context"
	"errors"
	"strconv"

	"portico/internal/catalog"
	"portico/internal/platform/store"
	"portico/internal/reference/compare"
	"portico/internal/reference/openapi"
	"portico/models"
)

// Publishing says how a document takes the place of another.
type Publishing struct {
	DryRun bool
	// Note is the provider's own, in Markdown, for the changelog and the mail.
	Note string
	// Quiet keeps the mail about breaking changes back.
	Quiet bool
	// StageIfBreaking has a published product's document wait for PublishStaged if it breaks something, or may break somebody.
	StageIfBreaking bool
}

// Outcome is what became of a document.
type Outcome struct {
	Review
	Warnings []string
	Staged   bool
}

// Attach replaces a product's document. A file that cannot be read leaves the stored one alone.
func (s *Service) Attach(ctx context.Context, actor models.Actor, id string, content []byte, root string, how Publishing) (Outcome, error) {
	offer, err := s.catalog.Managed(ctx, actor, id)
	if err != nil {
		return Outcome{}, err
	}
	if err := models.CleanText("note", &how.Note, models.MaxNote); err != nil {
		return Outcome{}, err
	}
	upload, err := s.Read(ctx, content, root)
	if problem, ok := errors.AsType[*models.Error](err); ok && problem.Kind == models.KindInvalid && problem.Field == "" {
		err = models.Invalid("file", "%v", err)
	}
	if err != nil {
		return Outcome{}, err
	}
	review, err := s.Review(ctx, id, upload)
	if err != nil {
		return Outcome{}, err
	}
	outcome := Outcome{Review: review, Warnings: upload.Warnings}
	if how.DryRun {
		return outcome, nil
	}
	outcome.Staged = how.StageIfBreaking && offer.Status == models.ProductPublished && (review.Breaks() || len(review.Unknown) > 0)
	return outcome, s.store.Write(ctx, actor, func(tx *store.Tx) error {
		if outcome.Staged {
			return stage(tx, id, upload, how.Note)
		}
		return s.AttachIn(tx, id, upload, review, how)
	})
}

// Detach removes a product's document. It stays among the revisions.
func (s *Service) Detach(ctx context.Context, actor models.Actor, id string) error {
	return s.store.Write(ctx, actor, func(tx *store.Tx) error {
		return s.AttachIn(tx, id, Upload{Reference: &openapi.Reference{}}, Review{}, Publishing{})
	})
}

// AttachIn is Attach inside a larger change, for an upload that has been reviewed.
func (s *Service) AttachIn(tx *store.Tx, id string, upload Upload, review Review, how Publishing) error {
	product, err := uploadable(tx, id)
	if err != nil {
		return err
	}
	return s.attach(tx, product, upload, review, how)
}

func uploadable(tx *store.Tx, id string) (models.Product, error) {
	product, err := catalog.ManagedIn(tx, id)
	if err == nil && product.OpenAPIURL != "" {
		err = models.Conflict("The document comes from the product's openapi_url, and the next fetch would undo this. Clear the URL first.")
	}
	return product, err
}

// attach changes nothing for the same file again.
func (s *Service) attach(tx *store.Tx, product models.Product, upload Upload, review Review, how Publishing) error {
	if product.DocumentDigest == upload.digest {
		return nil
	}
	changes := []models.Change{{Field: "openapi", From: shortDigest(product.DocumentDigest), To: shortDigest(upload.digest)}}
	if product.APICount != upload.Reference.Count {
		changes = append(changes, models.Change{Field: "api_count", From: strconv.Itoa(product.APICount), To: strconv.Itoa(upload.Reference.Count)})
	}
	catalog.Audit(tx, "document", product, changes...)
	err := tx.Exec(`INSERT INTO kept_documents (product_id, digest, content)
		SELECT product_id, CAST(? AS TEXT), content FROM documents WHERE product_id = ? ON CONFLICT DO NOTHING`, product.DocumentDigest, product.ID).Error
	if err != nil {
		return err
	}
	var present []models.Document
	if upload.digest != "" {
		present = []models.Document{{ProductID: product.ID, Content: upload.content}}
		if err := s.addRevision(tx, product, upload, review, how); err != nil {
			return err
		}
	}
	product.DocumentDigest = upload.digest
	product.APICount = upload.Reference.Count
	product.InternalCount = upload.Reference.Internal
	product.StagedDigest = ""
	product.StagedNote = ""
	if err := tx.Save(&product).Error; err != nil {
		return err
	}
	if err := store.ReplaceOfProduct(tx, product.ID, present); err != nil {
		return err
	}
	if err := dropUnneeded(tx, product); err != nil {
		return err
	}
	return indexOperations(tx, product.ID, upload.Reference)
}

func shortDigest(digest string) string { return digest[:min(len(digest), 12)] }

func (s *Service) addRevision(tx *store.Tx, product models.Product, upload Upload, review Review, how Publishing) error {
	latest, err := latestRevision(tx.DB, product.ID)
	if err != nil {
		return err
	}
	if latest.Digest != review.baseline {
		review.NotCompared = "another document was published at the same moment, and these changes are from the one before that"
	}
	revision := models.Revision{
		ProductID: product.ID, Number: latest.Number + 1, Digest: upload.digest, Version: upload.Reference.Version, Author: tx.Actor.Name,
		Listed: product.Status == models.ProductPublished, NotCompared: review.NotCompared, Note: how.Note, Facts: compare.Abridged(review.facts),
	}
	if err := siftRevisions(tx, product.ID, upload.Reference, review.hidden, revision.Number); err != nil {
		return err
	}
	if err := tx.Create(&revision).Error; err != nil {
		return err
	}
	if err := tx.Where("product_id = ? AND number <= ?", product.ID, revision.Number-models.KeptRevisions).Delete(&models.Revision{}).Error; err != nil {
		return err
	}
	revision = forReaders(revision)
	if !inChangelog(revision) {
		return nil
	}
	if err := s.notify.ProductChanged(tx, product, revision); err != nil {
		return err
	}
	if how.Quiet || product.QuietChanges || !review.Breaks() {
		return nil
	}
	return tx.MailTeams(review.mails(how.Note))
}

// dropUnneeded keeps the files of the revisions and the staged one, but no second copy of the present one.
func dropUnneeded(tx *store.Tx, product models.Product) error {
	return tx.Where("product_id = ? AND digest <> ?", product.ID, product.StagedDigest).
		Where("digest = ? OR digest NOT IN (SELECT digest FROM revisions WHERE product_id = ?)", product.DocumentDigest, product.ID).Delete(&models.KeptDocument{}).Error
}
