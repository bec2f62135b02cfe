package permit

import (
	"slices"
	"strings"

	"gorm.io/gorm"

	"portico/internal/platform/store"
	"portico/models"
)

// Conversation selects what both sides of a subscription read, the oldest first.
// It lists the kinds, so that a new kind of message is private until it is named here.
func Conversation(db *gorm.DB, subscriptionID string) *gorm.DB {
	return messages(db, subscriptionID, models.FromTeam, models.FromApprover)
}

// Sight is what an approver sees of a subscription by way of one approval.
type Sight struct {
	// Present is false for a step's team once it has decided. What happens from then on is not its business.
	Present bool
	// Asks is true of whoever is in the asking team, or has ever asked for the subscription or edited a request of it.
	Asks bool

	approval models.Approval
	// reader is the actor's account, and that of an admin who acts as it.
	reader []string
}

// SightOf takes one of the actor's Approvals.
func SightOf(db *gorm.DB, actor models.Actor, approval models.Approval) (sight Sight, err error) {
	sight = Sight{Present: approval.Status == models.ApprovalPending, approval: approval, reader: []string{actor.ID}}
	if actor.ViaID != "" {
		sight.reader = append(sight.reader, actor.ViaID)
	}
	if !sight.Present {
		if sight.Present, err = Manages(db, actor, models.Deref(approval.ProductID)); err != nil {
			return sight, err
		}
	}
	sight.Asks, err = store.Exists(db.Model(&models.Subscription{}).Where("id = ?", approval.SubscriptionID).Where(`(developer_id IN ?
		OR application_id IN (SELECT a.id FROM applications a JOIN members m ON m.team_id = a.team_id WHERE m.account_id IN ?)
		OR EXISTS (SELECT 1 FROM approvals WHERE subscription_id = subscriptions.id AND applicant_id IN ?))`, sight.reader, sight.reader, sight.reader))
	return sight, err
}

// Messages are the conversation with the notes that the approver may read. No role lets the side that asks read another's note.
func (s Sight) Messages(db *gorm.DB) ([]models.Message, error) {
	subscriptionID := models.Deref(s.approval.SubscriptionID)
	query := messages(db, subscriptionID, models.FromTeam, models.FromApprover, models.ApproversNote)
	if !s.Present {
		// Ids are in the order of time, and settle what was written at the moment of the decision.
		const later = "EXISTS (SELECT 1 FROM approvals a WHERE a.subscription_id = messages.subscription_id AND a.id > ? AND a.id < messages.id)"
		query = query.Where("created_at <= ? AND NOT "+later, s.approval.OperatedAt, s.approval.ID)
	}
	all, err := store.All[models.Message](query)
	return slices.DeleteFunc(all, s.hides), err
}

func (s Sight) hides(message models.Message) bool {
	if message.Kind != models.ApproversNote || (len(s.reader) == 1 && message.AuthorID == s.reader[0]) {
		return false
	}
	return s.Asks || slices.ContainsFunc(strings.Fields(message.HiddenFrom), func(id string) bool { return slices.Contains(s.reader, id) })
}

func messages(db *gorm.DB, subscriptionID string, kinds ...models.MessageKind) *gorm.DB {
	return db.Where("subscription_id = ? AND kind IN ?", subscriptionID, kinds).Order("id")
}
