package permit

import (
	"gorm.io/gorm"

	"portico/internal/platform/store"
	"portico/models"
)

// Conversation selects what both sides of a subscription read, the oldest first.
// It lists the kinds, so that a new kind of message is private until it is named here.
func Conversation(db *gorm.DB, subscriptionID string) *gorm.DB {
	return messages(db, subscriptionID, models.FromTeam, models.FromApprover)
}

// ConversationForApprover adds the approvers' notes, unless the approver is a provider on the side that asks.
// The approval must be one of Approvals.
func ConversationForApprover(db *gorm.DB, actor models.Actor, approval models.Approval) (*gorm.DB, error) {
	inAskingTeam, err := store.Exists(Own(db.Model(&models.Approval{}), actor).Where("id = ?", approval.ID))
	if err != nil {
		return nil, err
	}
	subscriptionID := models.Deref(approval.SubscriptionID)
	asks := inAskingTeam || approval.ApplicantID == actor.ID
	if asks && !actor.IsAdmin() {
		return Conversation(db, subscriptionID), nil
	}
	return messages(db, subscriptionID, models.FromTeam, models.FromApprover, models.ApproversNote), nil
}

func messages(db *gorm.DB, subscriptionID string, kinds ...models.MessageKind) *gorm.DB {
	return db.Where("subscription_id = ? AND kind IN ?", subscriptionID, kinds).Order("id")
}
