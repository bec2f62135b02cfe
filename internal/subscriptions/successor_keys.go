package subscriptions

import (
	"cmp"
	"context"

	"gorm.io/gorm"

	"portico/internal/platform/store"
	"portico/models"
)

// MovingKeys is what a move to a successor does with the application's credentials.
type MovingKeys struct {
	// Accepted and Refused are the old version's kinds of credential, by what the successor makes of them.
	Accepted, Refused []models.CredentialKind
	// ConfinedFollow says that a key for the old subscription alone opens the new one too. A named JWT never does.
	ConfinedFollow bool
}

// KeysOnMove is for the page that offers the move. The move itself goes by the same answer.
func (s *Service) KeysOnMove(ctx context.Context, old, successor models.Product) (MovingKeys, error) {
	return keysOnMove(s.store.Read(ctx), old, successor)
}

func keysOnMove(db *gorm.DB, old, successor models.Product) (keys MovingKeys, err error) {
	for _, kind := range old.Auth.Kinds() {
		otherServer := kind == models.DCR && *old.Auth.DCR != models.Deref(successor.Auth.DCR)
		if successor.Auth.Accepts(kind) && !otherServer {
			keys.Accepted = append(keys.Accepted, kind)
		} else {
			keys.Refused = append(keys.Refused, kind)
		}
	}
	if len(keys.Accepted) == 0 {
		return keys, nil
	}
	// On APISIX and Kong a key belongs to one consumer, so it cannot serve two subscriptions on the same gateway.
	oneConsumer, err := store.Exists(db.Model(&models.Gateway{}).
		Where("id = ? AND id = ?", models.Deref(old.GatewayID), models.Deref(successor.GatewayID)).
		Where("type <> ?", models.GatewayPipeline))
	keys.ConfinedFollow = !oneConsumer
	return keys, err
}

// joinKeyLine returns the line for the new subscription, or nil if the confined keys do not follow.
func joinKeyLine(tx *store.Tx, old models.Subscription, successor models.Product) (line *string, err error) {
	keys, err := keysOnMove(tx.DB, old.Product, successor)
	if err != nil || !keys.ConfinedFollow {
		return line, err
	}
	line = cmp.Or(old.KeyLine, &old.ID)
	return line, tx.Model(&old).UpdateColumn("key_line", line).Error
}

// passOnKeys hands a line's keys to its newest running subscription, so that they outlive the older ones.
// A subscription that has stopped leaves the line: keys that have ended with it never come back. It must have been saved.
func passOnKeys(tx *store.Tx, sub models.Subscription) (models.Subscription, error) {
	line := tx.Model(&models.Subscription{}).Where("application_id = ? AND key_line = ?", sub.ApplicationID, *sub.KeyLine).Session(&gorm.Session{})
	newest, found, err := store.Maybe[models.Subscription](line.Where(store.Running).Order("id DESC"))
	if err != nil {
		return sub, err
	}
	if found {
		err := tx.Model(&models.Credential{}).Where("subscription_id IN (?) AND kind <> ?", line.Select("id"), models.JWT).UpdateColumn("subscription_id", newest.ID).Error
		if err != nil {
			return sub, err
		}
	}
	if sub.Status.Running() || sub.Status == models.StatusWaiting {
		return sub, nil
	}
	sub.KeyLine = nil
	return sub, tx.Model(&sub).UpdateColumn("key_line", nil).Error
}
