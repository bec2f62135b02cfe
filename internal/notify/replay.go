package notify

import (
	"context"
	"slices"
	"time"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Replay sends a finished delivery again, with its old id and content and a new retry schedule.
func (s *Service) Replay(ctx context.Context, actor models.Actor, id string) (models.Delivery, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Delivery, error) {
		delivery, err := loadDelivery(tx.DB, actor, id)
		if err != nil {
			return delivery, err
		}
		return s.replay(tx, delivery)
	})
}

func (s *Service) replay(tx *store.Tx, delivery models.Delivery) (models.Delivery, error) {
	switch {
	case delivery.Status == models.DeliveryPending:
		return delivery, models.Conflict("Cannot replay a delivery whose status is pending.")
	case delivery.Channel == models.ByWebhook && delivery.ContactPointID == nil:
		return delivery, models.Conflict("Cannot replay: the contact point has been deleted.")
	case delivery.Channel == models.ByEmail && !s.MailEnabled():
		return delivery, models.Conflict("Cannot replay. %s", noMailServer)
	}
	if err := s.needEntitled(tx.DB, delivery); err != nil {
		return delivery, err
	}
	delivery.ReplayedAfter = delivery.Attempts
	s.schedule(tx, &delivery)
	tx.Audit(models.AuditEntry{Action: "delivery.replay", SubjectID: delivery.ID, SubjectName: string(delivery.Event), ProductID: delivery.ProductID})
	err := tx.Save(&delivery).Error
	return delivery, err
}

// Failures picks the failed deliveries to send again.
type Failures struct {
	ContactPointID string `json:"contact_point_id" doc:"Only this webhook's. By default all, mail too."`
	Since          string `json:"since" doc:"An RFC 3339 time: only those that failed then or later."`
}

// Replayed counts what became of them.
type Replayed struct {
	Replayed int `json:"replayed"`
	Skipped  int `json:"skipped" doc:"Their contact point, mail server or recipient is gone."`
}

const replayBatch = 100

// ReplayFailed replays all that the actor sees, oldest first and in batches. Tests are left out.
func (s *Service) ReplayFailed(ctx context.Context, actor models.Actor, which Failures) (counts Replayed, err error) {
	since, err := s.checkFailures(ctx, actor, which)
	if err != nil {
		return counts, err
	}
	failed := func(db *gorm.DB) *gorm.DB {
		return failures(db, actor, which.ContactPointID).Where("updated_at >= ?", since).Order("id")
	}
	var ids []string
	if err := failed(s.store.Read(ctx)).Pluck("id", &ids).Error; err != nil {
		return counts, err
	}
	for some := range slices.Chunk(ids, replayBatch) {
		batch, err := store.Change(ctx, s.store, actor, func(tx *store.Tx) (Replayed, error) {
			return s.replayAll(tx, failed(tx.DB).Where("id IN ?", some))
		})
		if err != nil {
			return counts, err
		}
		counts = Replayed{counts.Replayed + batch.Replayed, counts.Skipped + batch.Skipped}
	}
	return counts, nil
}

// AnyFailed reports whether ReplayFailed would find something.
func (s *Service) AnyFailed(ctx context.Context, actor models.Actor, contactPointID string) (bool, error) {
	return store.Exists(failures(s.store.Read(ctx), actor, contactPointID))
}

func failures(db *gorm.DB, actor models.Actor, contactPointID string) *gorm.DB {
	db = permit.Managed(db.Model(&models.Delivery{}), actor, "product_id").Where("status = 'failed' AND event <> ?", models.EventTest)
	return store.WhereAny(db, "contact_point_id", contactPointID)
}

func (s *Service) checkFailures(ctx context.Context, actor models.Actor, which Failures) (since time.Time, err error) {
	if err := actor.NeedProvider(); err != nil {
		return since, err
	}
	if which.Since != "" {
		if since, err = time.Parse(time.RFC3339, which.Since); err != nil {
			return since, models.Invalid("since", "since must be an RFC 3339 time such as 2030-01-31T12:00:00Z.")
		}
	}
	if which.ContactPointID != "" {
		err = store.Require(s.store.Read(ctx).Model(&models.ContactPoint{}).Where("id = ?", which.ContactPointID), models.NotFound("Contact point"))
	}
	return since.UTC(), err
}

func (s *Service) replayAll(tx *store.Tx, query *gorm.DB) (counts Replayed, err error) {
	deliveries, err := store.All[models.Delivery](query)
	if err != nil {
		return counts, err
	}
	for _, delivery := range deliveries {
		switch _, err := s.replay(tx, delivery); {
		case err == nil:
			counts.Replayed++
		case models.KindOf(err) == models.KindConflict:
			counts.Skipped++
		default:
			return counts, err
		}
	}
	return counts, nil
}
