package notify

import (
	"gorm.io/gorm"

	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

const hasDecisionURLs = "status = 'pending' AND decision_digest IS NOT NULL"

// EndDecisionURLs ends the accept and reject URLs of a product's open requests. They stay in the inbox.
func EndDecisionURLs(tx *store.Tx, productID string) error {
	return endDecisionURLs(tx.Where("product_id = ?", productID))
}

func (s *Service) decisionURLs(token string) (accept, reject string) {
	return s.Site.URL("/decisions/" + token + "/accept"), s.Site.URL("/decisions/" + token + "/reject")
}

// replaceURLsSentTo ends those sent to an approval contact point whose address is about to change: even a receiver that
// answered with an error has seen them. A delivery that has not succeeded gets new ones, for the corrected address.
func (s *Service) replaceURLsSentTo(tx *store.Tx, pointID string) error {
	decided := tx.Model(&models.Product{}).Select("id").Where("COALESCE(approval_contact_point_id, ?) = ?", models.AxwayApprovalID, pointID)
	decidable := tx.Model(&models.Approval{}).Select("subscription_id").Where(hasDecisionURLs).Where("product_id IN (?)", decided)
	undelivered, err := store.All[models.Delivery](tx.Where("contact_point_id = ? AND event = ? AND status <> ? AND subscription_id IN (?)",
		pointID, models.EventRequested, models.DeliveryDelivered, decidable).Order("created_at, id"))
	if err != nil {
		return err
	}
	if err := endDecisionURLs(tx.Where("product_id IN (?)", decided)); err != nil {
		return err
	}
	for _, delivery := range undelivered {
		if err := s.renewURLs(tx, delivery); err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) renewURLs(tx *store.Tx, delivery models.Delivery) error {
	n, err := keyring.OpenJSON[notice](s.store.Keys, delivery.Notice)
	if err != nil || n.AcceptURL == "" {
		return err
	}
	token := keyring.NewToken("")
	n.AcceptURL, n.RejectURL = s.decisionURLs(token)
	sealed, err := keyring.SealJSON(s.store.Keys, n)
	if err != nil {
		return err
	}
	if err := tx.Model(&delivery).UpdateColumn("notice", sealed).Error; err != nil {
		return err
	}
	return tx.Model(&models.Approval{}).Where("id = ? AND status = 'pending'", n.Approval.ID).
		Update("decision_digest", s.store.Keys.Digest(keyring.ForLink, token)).Error
}

// endURLsOfTheEnvironment ends those of the products that relied on the Axway variables' approval webhook.
func endURLsOfTheEnvironment(tx *store.Tx) error {
	return endDecisionURLs(tx.Where("product_id IN (SELECT id FROM products WHERE approval_contact_point_id IS NULL)"))
}

func endDecisionURLs(approvals *gorm.DB) error {
	return approvals.Model(&models.Approval{}).Where(hasDecisionURLs).Update("decision_digest", nil).Error
}
