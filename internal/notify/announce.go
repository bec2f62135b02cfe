package notify

import (
	"portico/internal/platform/store"
	"portico/models"
)

// Moved tells of a transition. Axway's UNSUBSCRIBED says that access is gone, so that much waits for the gateway. The caller saves the subscription.
func (s *Service) Moved(tx *store.Tx, sub *models.Subscription, event SubscriptionEvent) error {
	if axwayKinds[event.Event].action == axwayRemoved.action && sub.Sync != models.SyncDone {
		sub.Announcement = &models.Announcement{Removal: event.Event, Message: event.Message}
		event.forAxway = new(false)
	}
	return s.Subscription(tx, *sub, event)
}

// Announce tells what has waited for the gateway, once that has confirmed, and marks it as told. The caller saves the subscription.
func (s *Service) Announce(tx *store.Tx, sub *models.Subscription) error {
	announcement := sub.Announcement
	switch {
	case announcement == nil || sub.Sync != models.SyncDone:
		return nil
	case announcement.Removal != "":
		sub.Announcement = nil
		return s.announceRemoval(tx, *sub, *announcement)
	case sub.StatusAt(tx.Now) != models.StatusSubscribed:
		return nil
	}
	sub.Announcement = nil
	return s.announceActivation(tx, *sub, *announcement)
}

// announceRemoval says nothing if the pair has access again by now.
func (s *Service) announceRemoval(tx *store.Tx, sub models.Subscription, announcement models.Announcement) error {
	pair := tx.Model(&models.Subscription{}).Where("application_id = ? AND product_id = ? AND id <> ?", sub.ApplicationID, sub.ProductID, sub.ID)
	back, err := store.Exists(pair.Where(store.Subscribed, tx.Now))
	if err != nil || back {
		return err
	}
	return s.Subscription(tx, sub, SubscriptionEvent{Event: announcement.Removal, Message: announcement.Message, forAxway: new(true)})
}

func (s *Service) announceActivation(tx *store.Tx, sub models.Subscription, announcement models.Announcement) error {
	event := SubscriptionEvent{Event: models.EventActivated}
	if sub.Product.SendCredentials {
		credential, found, err := store.Maybe[models.Credential](tx.Preload("Secrets").Where("id = ?", announcement.CredentialID))
		if err != nil {
			return err
		}
		if found && !models.Passed(credential.ExpiresAt, tx.Now) {
			secret, err := s.store.Keys.Open(credential.Current().Sealed)
			if err != nil {
				return err
			}
			event.Credential = &models.Revealed{Credential: credential, Secret: secret}
		}
	}
	event.Unmailed = announcement.Approved && event.Credential == nil && !s.Axway.Mails
	return s.Subscription(tx, sub, event)
}
