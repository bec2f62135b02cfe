package approvals

import (
	"context"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// MessageInput is an approver's.
type MessageInput struct {
	Text     string `json:"text" required:"always" example:"Which countries do you serve?" doc:"Up to 2,000 characters."`
	Internal bool   `json:"internal" doc:"A note, which the application's team never sees."`
}

// Write asks the application's team something, or leaves a note for the other approvers.
func (s *Service) Write(ctx context.Context, actor models.Actor, id string, in MessageInput) (models.Message, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Message, error) {
		approval, err := load(tx.DB, actor, id)
		if err != nil {
			return models.Message{}, err
		}
		if err := approval.NeedOpen(); err != nil {
			return models.Message{}, err
		}
		if approval.SubscriptionID == nil {
			return models.Message{}, models.Conflict("A sign-up has no conversation.")
		}
		kind := models.FromApprover
		if in.Internal {
			kind = models.ApproversNote
		}
		return s.subscriptions.WriteIn(tx, *approval.SubscriptionID, kind, in.Text)
	})
}

// Sight says how much of a request the approver sees.
func (s *Service) Sight(ctx context.Context, actor models.Actor, id string) (permit.Sight, error) {
	db := s.store.Read(ctx)
	approval, err := load(db, actor, id)
	if err != nil {
		return permit.Sight{}, err
	}
	return permit.SightOf(db, actor, approval)
}

// Messages returns the conversation as the approver may read it.
func (s *Service) Messages(ctx context.Context, actor models.Actor, id string) ([]models.Message, error) {
	sight, err := s.Sight(ctx, actor, id)
	if err != nil {
		return nil, err
	}
	return sight.Messages(s.store.Read(ctx))
}

// Background is what an approver may know of the team that asks.
type Background struct {
	// Subscriptions are its others that have not ended. Calls are theirs in the last 30 days, by id.
	Subscriptions []models.Subscription
	Calls         map[string]int64
	// Incidents are rejections, suspensions and revocations, the latest first.
	Incidents []models.AuditEntry
}

const maxBackground = 20

// Background keeps to the actor's own products, and the one asked for.
func (s *Service) Background(ctx context.Context, actor models.Actor, id string) (b Background, err error) {
	db := s.store.Read(ctx)
	approval, err := load(db, actor, id)
	if err != nil || approval.SubscriptionID == nil {
		return b, err
	}
	sight, err := permit.SightOf(db, actor, approval)
	if err != nil {
		return b, err
	}
	if !sight.Present {
		return b, models.Forbidden("This step has been decided, so the team's background is no longer shown.")
	}
	theirs := db.Model(&models.Subscription{}).
		Where("application_id IN (SELECT id FROM applications WHERE team_id = (SELECT team_id FROM applications WHERE id = ?))", approval.ApplicationID).
		Where("product_id = ? OR product_id IN (?)", approval.ProductID, permit.Managed(db.Model(&models.Product{}), actor, "id").Select("id")).Session(&gorm.Session{})
	b.Subscriptions, err = store.All[models.Subscription](store.WithParties(theirs).Where("id <> ?", approval.SubscriptionID).Where(store.Live).Order("id DESC").Limit(maxBackground))
	if err != nil {
		return b, err
	}
	if b.Calls, err = s.recentCalls(db, b.Subscriptions); err != nil {
		return b, err
	}
	actions := []string{"subscription.reject", "subscription.reject_change", "subscription.reject_renewal", "subscription.suspend", "subscription.revoke"}
	b.Incidents, err = store.All[models.AuditEntry](db.Where("subject_id IN (?) AND action IN ?", theirs.Select("id"), actions).Order("version DESC, id DESC").Limit(maxBackground))
	return b, err
}

func (s *Service) recentCalls(db *gorm.DB, subs []models.Subscription) (map[string]int64, error) {
	var rows []struct {
		ID    string
		Calls int64
	}
	err := db.Table("subscriptions s").Select("s.id, CAST(SUM(h.calls) AS BIGINT) AS calls").
		Joins("JOIN hourly_usage h ON h.application_id = s.application_id AND h.product_id = s.product_id AND h.hour >= ?", s.store.Now().AddDate(0, 0, -30).Unix()).
		Where("s.id IN ?", models.Map(subs, func(sub models.Subscription) string { return sub.ID })).Group("s.id").Scan(&rows).Error
	calls := map[string]int64{}
	for _, row := range rows {
		calls[row.ID] = row.Calls
	}
	return calls, err
}
