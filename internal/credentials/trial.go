package credentials

import (
	"cmp"
	"context"

	"portico/internal/permit"
	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/internal/reference/snippet"
	"portico/internal/wire"
	"portico/models"
)

// maxTrialKeys is how many an account may hold at once.
const maxTrialKeys = 50

// OffersTrial reports whether a trial key would open the product. A gateway that Portico pushes to would not know it.
func OffersTrial(product models.Product) bool {
	return product.Type == models.ProductGateway && product.GatewayID == nil
}

// IssueTrial gives a member of the application's team a key to one subscription, in the form that the product prefers.
func (s *Service) IssueTrial(ctx context.Context, actor models.Actor, subscriptionID string) (wire.TrialKey, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (issued wire.TrialKey, err error) {
		sub, err := liveSubscription(tx.DB, actor, subscriptionID)
		if err != nil {
			return issued, err
		}
		if err := checkTrial(tx, sub); err != nil {
			return issued, err
		}
		secret, kind := keyring.NewToken(models.TrialKeyPrefix), sub.Product.Auth.Kinds()[0]
		key := models.TrialKey{
			Digest: s.store.Keys.Digest(keyring.ForTrial, secret), SubscriptionID: sub.ID, AccountID: actor.ID,
			OriginID: cmp.Or(actor.SignInID, actor.TokenID), Kind: kind, ExpiresAt: tx.Now.Add(models.TrialKeyLifetime),
		}
		tx.Audit(models.AuditEntry{Action: "credential.trial", SubjectID: sub.ApplicationID, SubjectName: sub.Application.Name + " → " + sub.Product.Title(), ProductID: &sub.ProductID})
		header := snippet.Call{}.WithCredential(sub.Product.Auth, kind, "try-it", secret).Headers[0]
		return wire.TrialKey{Header: header.Name, Value: header.Value, ExpiresAt: key.ExpiresAt}, tx.Create(&key).Error
	})
}

func checkTrial(tx *store.Tx, sub models.Subscription) error {
	if err := store.Require(permit.Membership(tx.DB, sub.Application.TeamID, tx.Actor.ID), models.Forbidden("Only the application's team can get a trial key.")); err != nil {
		return err
	}
	switch {
	case !OffersTrial(sub.Product):
		return models.Conflict("The gateway of %s does not ask Portico, so it would not know a trial key. Use one of the application's own credentials.", sub.Product.Title())
	case !sub.Application.Active:
		return models.Conflict("The application is not active.")
	}
	active := tx.Model(&models.Subscription{}).Where("id = ?", sub.ID).Where(store.Subscribed, tx.Now)
	if err := store.Require(active, models.Conflict("The subscription is not active.")); err != nil {
		return err
	}
	held, err := store.Count(tx.Model(&models.TrialKey{}).Where("account_id = ? AND expires_at > ?", tx.Actor.ID, tx.Now))
	if err == nil && held >= maxTrialKeys {
		return models.Conflict("You have the limit of %d trial keys. Each ends after 15 minutes.", maxTrialKeys)
	}
	return err
}
