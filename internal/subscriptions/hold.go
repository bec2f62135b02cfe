package subscriptions

import (
	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"portico/internal/permit"
	"portico/internal/store"
	"portico/models"
)

// holdsOn selects what makes a request wait: a hold on its team, on the account, or on any team of the account.
func holdsOn(db *gorm.DB, productID, teamID, accountID string) *gorm.DB {
	return db.Model(&models.Hold{}).Where("product_id = ?", productID).
		Where("(holder_kind = 'account' AND holder_id = ?) OR (holder_kind = 'team' AND (holder_id = ? OR holder_id IN "+permit.MyTeams+"))", accountID, teamID, accountID)
}

// barred statuses put a hold on the team, when they begin and again when they end other than by resuming.
func barred(status models.Status) bool {
	return status == models.StatusSuspended || status == models.StatusRevoked
}

// hold names the members too, so that leaving the team lifts nothing.
func hold(tx *store.Tx, sub models.Subscription) error {
	var members []string
	if err := tx.Model(&models.Member{}).Where("team_id = ?", sub.Application.TeamID).Pluck("account_id", &members).Error; err != nil {
		return err
	}
	holds := []models.Hold{{SubscriptionID: sub.ID, ProductID: sub.ProductID, HolderKind: models.HolderTeam, HolderID: sub.Application.TeamID}}
	for _, id := range members {
		holds = append(holds, models.Hold{SubscriptionID: sub.ID, ProductID: sub.ProductID, HolderKind: models.HolderAccount, HolderID: id})
	}
	return tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&holds).Error
}

// release lifts the holds that one subscription caused.
func release(tx *store.Tx, sub models.Subscription) error {
	return tx.Where("subscription_id = ?", sub.ID).Delete(&models.Hold{}).Error
}

// forgive lifts, for all their holders, the holds that made an accepted request wait.
func forgive(tx *store.Tx, sub models.Subscription) error {
	causes := holdsOn(tx.DB, sub.ProductID, sub.Application.TeamID, sub.Developer.ID).Select("subscription_id")
	return tx.Where("subscription_id IN (?)", causes).Delete(&models.Hold{}).Error
}

// Moved puts an application's holds on its new team too, so that moving it lifts nothing.
func Moved(tx *store.Tx, application models.Application) error {
	subs, err := store.All[models.Subscription](tx.Where("application_id = ? AND id IN (SELECT subscription_id FROM holds)", application.ID))
	for _, sub := range subs {
		sub.Application = application
		err = models.FirstError(err, hold(tx, sub))
	}
	return err
}
