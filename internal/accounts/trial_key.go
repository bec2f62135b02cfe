package accounts

import (
	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"portico/internal/platform/store"
	"portico/models"
)

// endOrphanedTrialKeys follows every deletion of sign-ins or API tokens. It looks at all keys, which are few,
// because an admin's token can take one for another account.
func endOrphanedTrialKeys(tx *store.Tx) error {
	return endTrialKeys(tx, gorm.Expr(`NOT EXISTS (SELECT 1 FROM api_tokens t WHERE t.id = trial_keys.origin_id)
		AND NOT EXISTS (SELECT 1 FROM sign_ins s WHERE s.account_id = trial_keys.account_id AND s.id = trial_keys.origin_id)`))
}

func endTrialKeys(tx *store.Tx, which clause.Expr) error {
	var applicationIDs []string
	opened := tx.Model(&models.TrialKey{}).Select("subscription_id").Where(which)
	err := tx.Model(&models.Subscription{}).Where("id IN (?)", opened).Distinct().Pluck("application_id", &applicationIDs).Error
	if err != nil || len(applicationIDs) == 0 {
		return err
	}
	for _, id := range applicationIDs {
		tx.AccessChanged(models.ScopeApplication, id)
	}
	return tx.Where(which).Delete(&models.TrialKey{}).Error
}
