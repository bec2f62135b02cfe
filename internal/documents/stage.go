package documents

import (
	"context"

	"gorm.io/gorm/clause"

	"portico/internal/catalog"
	"portico/internal/platform/store"
	"portico/models"
)

// stage keeps one document for review, in the place of any earlier one. An empty upload leaves none.
func stage(tx *store.Tx, id string, upload Upload, note string) error {
	product, err := uploadable(tx, id)
	if err != nil {
		return err
	}
	verb := "discard_document"
	if upload.digest != "" {
		verb = "stage_document"
		kept := models.KeptDocument{ProductID: id, Digest: upload.digest, Content: upload.content}
		if err := tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&kept).Error; err != nil {
			return err
		}
	}
	catalog.Audit(tx, verb, product)
	product.StagedDigest = upload.digest
	product.StagedNote = note
	if err := tx.Model(&product).Select("staged_digest", "staged_note").UpdateColumns(&product).Error; err != nil {
		return err
	}
	return dropUnneeded(tx, product)
}

// PublishStaged takes the digest of what was reviewed, so that it never publishes what somebody else has uploaded since.
func (s *Service) PublishStaged(ctx context.Context, actor models.Actor, id, digest string, how Publishing) (Outcome, error) {
	offer, err := s.catalog.Managed(ctx, actor, id)
	if err != nil {
		return Outcome{}, err
	}
	if digest == "" || digest != offer.StagedDigest {
		return Outcome{}, models.Conflict("That document no longer waits for review: it was published, discarded or replaced.")
	}
	return s.attachKept(ctx, actor, id, digest, how)
}

// DiscardStaged drops the document that waits for review.
func (s *Service) DiscardStaged(ctx context.Context, actor models.Actor, id string) error {
	return s.store.Write(ctx, actor, func(tx *store.Tx) error { return stage(tx, id, Upload{}, "") })
}
