package subscriptions

import (
	"cmp"
	"context"
	"slices"

	"gorm.io/gorm"

	"portico/internal/platform/store"
	"portico/models"
)

// MovingKeys is what a move to a successor does with the application's credentials.
type MovingKeys struct {
	// Following are the old version's kinds of credential that open the successor too, and Staying are the others.
	Following, Staying []models.CredentialKind
	// ConfinedFollow says that this holds also for a credential that was issued for the old subscription alone.
	// Both subscriptions then get one key line, and Subscription.OpenedBy lets a line's keys open all of it.
	ConfinedFollow bool
}

// Opens reports that a credential of the old subscription will open the successor too.
func (k MovingKeys) Opens(credential models.Credential) bool {
	kind := credential.Kind
	if credential.ProviderID != nil {
		kind = models.DCR
	}
	return slices.Contains(k.Following, kind) && (credential.SubscriptionID == nil || k.ConfinedFollow)
}

// KeysOnMove is for the page that offers the move. The move itself goes by the same answer.
func (s *Service) KeysOnMove(ctx context.Context, old, successor models.Product) (MovingKeys, error) {
	return keysOnMove(s.store.Read(ctx), old, successor)
}

func keysOnMove(db *gorm.DB, old, successor models.Product) (keys MovingKeys, err error) {
	for _, kind := range old.Auth.Kinds() {
		if follows(kind, old.Auth, successor.Auth) {
			keys.Following = append(keys.Following, kind)
		} else {
			keys.Staying = append(keys.Staying, kind)
		}
	}
	keys.ConfinedFollow = len(keys.Following) > 0
	if !keys.ConfinedFollow || old.GatewayID == nil || *old.GatewayID != models.Deref(successor.GatewayID) {
		return keys, nil
	}
	// On APISIX and Kong a key belongs to one consumer, so it cannot serve two subscriptions on the same gateway.
	keys.ConfinedFollow, err = store.Exists(db.Model(&models.Gateway{}).Where("id = ? AND type = ?", old.GatewayID, models.GatewayPipeline))
	return keys, err
}

func follows(kind models.CredentialKind, old, successor models.Auth) bool {
	switch kind {
	case models.JWT:
		// A named JWT is signed for one product.
		return false
	case models.DCR:
		return *old.DCR == models.Deref(successor.DCR)
	default:
		return successor.Accepts(kind)
	}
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
