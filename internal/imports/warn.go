package imports

import "portico/models"

// shortKey is the length under which a key is worth a warning.
const shortKey = 8

// warn notes where the result will differ from what the row says. Its sub and has are empty where there is none yet.
func (p *planner) warn(pl *plan, e entry, application models.Application, sub standing, has owner) {
	subscribed, newSecret := sub.id != "", e.Secret != "" && has.ApplicationID == ""
	if subscribed && e.Plan != "" && e.Plan != sub.planID {
		pl.note(e, "The subscription exists with the plan %s, which it keeps.", sub.planID)
	}
	if subscribed && e.ExpiresAt != nil && !models.SameMoment(e.ExpiresAt, sub.expiresAt) {
		pl.note(e, "The subscription exists with another expiry, which it keeps.")
	}
	if has.SubscriptionID != nil && *has.SubscriptionID != sub.id {
		pl.note(e, "Its credential is kept to another subscription, so it does not open this product.")
	}
	others := p.stored[application.ID].open
	if has.Digest != "" && has.SubscriptionID == nil {
		others--
	}
	if !subscribed && e.Secret != "" && others > 0 {
		pl.note(e, "The application's other credentials open this product too.")
	}
	if newSecret && e.Wider {
		pl.note(e, "Its credential is listed for several of the application's products, and will open the others too.")
	}
	if newSecret && e.Username == "" && len(e.Secret) < shortKey {
		pl.note(e, "Its key has fewer than %d characters, and is easy to guess.", shortKey)
	}
}
