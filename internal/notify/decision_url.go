package notify

import (
	"gorm.io/gorm"

	"portico/internal/store"
	"portico/models"
)

// EndDecisionURLs ends the accept and reject URLs of a product's open requests. They stay in the inbox.
func EndDecisionURLs(tx *store.Tx, productID string) error {
	return endDecisionURLs(tx.Where("product_id = ?", productID))
}

// endURLsSentTo ends those that have reached an approval contact point whose address is about to change.
// One that never arrived stays valid, so that it can be replayed once a mistyped address is corrected.
func endURLsSentTo(tx *store.Tx, pointID string) error {
	decided := tx.Model(&models.Product{}).Select("id").Where("COALESCE(approval_contact_point_id, ?) = ?", models.AxwayApprovalID, pointID)
	arrived := tx.Model(&models.Delivery{}).Select("subscription_id").
		Where("contact_point_id = ? AND event = ? AND status = ?", pointID, models.EventRequested, models.DeliveryDelivered)
	return endDecisionURLs(tx.Where("product_id IN (?) AND subscription_id IN (?)", decided, arrived))
}

// endURLsOfTheEnvironment ends those of the products that relied on the Axway variables' approval webhook.
func endURLsOfTheEnvironment(tx *store.Tx) error {
	return endDecisionURLs(tx.Where("product_id IN (SELECT id FROM products WHERE approval_contact_point_id IS NULL)"))
}

func endDecisionURLs(approvals *gorm.DB) error {
	return approvals.Model(&models.Approval{}).Where("status = 'pending' AND decision_digest IS NOT NULL").Update("decision_digest", nil).Error
}
