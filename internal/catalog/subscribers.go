package catalog

import (
	"context"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Subscribers counts the subscriptions that unpublishing would end.
func (s *Service) Subscribers(ctx context.Context, offer Offer) (int64, error) {
	if !offer.Manages() {
		return 0, permit.ErrNotApprover
	}
	return store.Count(s.store.Read(ctx).Model(&models.Subscription{}).Where("product_id = ? AND status <> 'retired'", offer.ID).Where(store.Live))
}

// SubscribersByTeam counts the subscriptions that withdrawing each team's grant would end.
func (s *Service) SubscribersByTeam(ctx context.Context, offer Offer) (map[string]int64, error) {
	if !offer.Manages() {
		return nil, permit.ErrNotApprover
	}
	var rows []struct {
		TeamID string
		Count  int64
	}
	err := s.store.Read(ctx).Raw(`SELECT a.team_id, count(*) AS count FROM subscriptions JOIN applications a ON a.id = application_id
		WHERE product_id = ? AND status <> 'retired' AND `+store.Live+` AND a.team_id IN (SELECT team_id FROM product_grants WHERE product_id = ?)
		GROUP BY a.team_id`, offer.ID, offer.ID).Scan(&rows).Error
	counts := map[string]int64{}
	for _, row := range rows {
		counts[row.TeamID] = row.Count
	}
	return counts, err
}

// mailSubscribers mails each team that has one of the subscriptions running, once.
func mailSubscribers(tx *store.Tx, subscriptions *gorm.DB, event models.Event, message string) error {
	var ids []string
	err := subscriptions.Table("subscriptions").Joins("JOIN applications a ON a.id = application_id").Where(store.Running).Group("a.team_id").Pluck("min(subscriptions.id)", &ids).Error
	if err != nil {
		return err
	}
	return tx.MailTeams(models.Map(ids, func(id string) models.TeamMail {
		return models.TeamMail{ID: models.NewID(), SubscriptionID: id, Event: event, Message: message}
	}))
}
