package subscriptions

import (
	"context"
	"strings"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

const maxMessages = 200

// AddMessage stores one, and tells nobody.
func AddMessage(tx *store.Tx, sub models.Subscription, kind models.MessageKind, text string) (models.Message, error) {
	if err := models.CleanText("text", &text, models.MaxNote); err != nil {
		return models.Message{}, err
	}
	if text == "" {
		return models.Message{}, models.Invalid("text", "text is required.")
	}
	// Each kind has a limit of its own, so that neither side can silence the other.
	count, err := store.Count(tx.Model(&models.Message{}).Where("subscription_id = ? AND kind = ?", sub.ID, kind))
	if err != nil {
		return models.Message{}, err
	}
	if count >= maxMessages {
		return models.Message{}, models.Conflict("The conversation has the limit of %d such messages.", maxMessages)
	}
	message := models.Message{ID: models.NewID(), SubscriptionID: sub.ID, Kind: kind, AuthorID: tx.Actor.ID, AuthorName: tx.Actor.Name, Text: text}
	if kind == models.ApproversNote {
		// Otherwise a team could blind an approver for good by adding them.
		var members []string
		if err := tx.Model(&models.Member{}).Where("team_id = ? AND confirmed", sub.Application.TeamID).Pluck("account_id", &members).Error; err != nil {
			return models.Message{}, err
		}
		message.HiddenFrom = strings.Join(members, " ")
	}
	err = tx.Create(&message).Error
	return message, err
}

// WriteIn adds to the conversation on the open request, passes the turn and mails the other side. A note does neither. The caller has checked the permission.
func (s *Service) WriteIn(tx *store.Tx, subscriptionID string, kind models.MessageKind, text string) (models.Message, error) {
	sub, err := s.loadAny(tx, tx.DB, subscriptionID)
	if err != nil {
		return models.Message{}, err
	}
	if sub.OpenApproval == nil {
		return models.Message{}, models.Conflict("No request of this subscription is open, so there is nothing to write about.")
	}
	message, err := AddMessage(tx, sub, kind, text)
	if err != nil {
		return message, err
	}
	// The subject is the approval, so that the subscription's timeline, which the team reads, has no trace of a note.
	entry := models.AuditEntry{Action: "approval.note", SubjectID: sub.OpenApproval.ID, SubjectName: sub.Title(), ProductID: &sub.ProductID}
	if kind == models.ApproversNote {
		tx.Audit(entry)
		return message, nil
	}
	entry.Action = "approval.message"
	tx.Audit(entry)
	turn := models.Approval{WaitsForTeam: kind == models.FromApprover, Discussed: true, RemindAt: reminderAfter(sub.Product, tx.Now)}
	if err := tx.Model(sub.OpenApproval).Select("waits_for_team", "discussed", "remind_at").UpdateColumns(&turn).Error; err != nil {
		return message, err
	}
	return message, s.notify.Turn(tx, sub, models.EventMessage, turn.WaitsForTeam, message.AuthorName+" writes:\n"+message.Text)
}

// Write is for the application's team. Approvers write on the approval.
func (s *Service) Write(ctx context.Context, actor models.Actor, id, text string) (models.Message, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Message, error) {
		_, party, err := s.load(tx, id)
		if err != nil {
			return models.Message{}, err
		}
		if party&models.ByTeam == 0 {
			return models.Message{}, models.Forbidden("Only the application's team writes here. An approver writes on the approval.")
		}
		return s.WriteIn(tx, id, models.FromTeam, text)
	})
}

// Messages returns the conversation, without the approvers' notes, to either side.
func (s *Service) Messages(ctx context.Context, actor models.Actor, id string) ([]models.Message, error) {
	db := s.store.Read(ctx)
	if err := store.Require(permit.EitherSide(db.Model(&models.Subscription{}), actor).Where("id = ?", id), models.NotFound("Subscription")); err != nil {
		return nil, err
	}
	return store.All[models.Message](permit.Conversation(db, id))
}

// remindOfRequest goes to whoever's turn it is, and comes again after the same time.
func (s *Service) remindOfRequest(tx *store.Tx, approval models.Approval) error {
	sub, err := s.loadAny(tx, tx.DB, models.Deref(approval.SubscriptionID))
	if err != nil && models.KindOf(err) != models.KindNotFound {
		return err
	}
	if sub.OpenApproval == nil {
		return tx.Model(&approval).UpdateColumn("remind_at", nil).Error
	}
	if err := tx.Model(&approval).UpdateColumn("remind_at", reminderAfter(sub.Product, tx.Now)).Error; err != nil {
		return err
	}
	return s.notify.Turn(tx, sub, models.EventReminder, approval.WaitsForTeam, "It has waited since "+models.LongMoment(approval.AppliedAt)+".")
}
