package credentials

import (
	"context"
	"slices"
	"time"

	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

// Issue follows the product's credential policy for a subscription that has just
// become active. It returns the id of the credential to announce, if there is one.
func (s *Service) Issue(tx *store.Tx, sub models.Subscription) (string, error) {
	policy, kinds := sub.Product.CredentialPolicy, sub.Product.Auth.Kinds()
	// An outside server's client cannot be registered inside a transaction, so the developer asks for it.
	if policy == models.SelfService || kinds[0] == models.DCR {
		return "", nil
	}
	if sub.MovedFromID != nil {
		if kept, err := keepsKeys(tx, sub); err != nil || kept {
			return "", err
		}
	}
	if policy == models.Reuse {
		oldest, found, err := store.Maybe[models.Credential](tx.Where("application_id = ? AND subscription_id IS NULL AND dcr_provider_id IS NULL AND kind IN ?", sub.ApplicationID, kinds).
			Where("expires_at IS NULL OR expires_at > ?", tx.Now).Order("created_at, id"))
		if err != nil || found {
			return oldest.ID, err
		}
	}
	credential := models.Credential{Application: sub.Application, Kind: kinds[0], Name: models.Excerpt("Issued for "+sub.Product.Title(), models.MaxName), Revealable: true}
	if policy == models.IssueNew || credential.Kind == models.JWT {
		credential.Subscription = &sub
	}
	revealed, err := s.create(tx, credential, wire.Login{})
	return revealed.ID, err
}

// keepsKeys reports that a subscription which has moved is opened by a credential that the application has already.
func keepsKeys(tx *store.Tx, sub models.Subscription) (bool, error) {
	held, err := store.All[models.Credential](tx.Preload("Subscription").Where("application_id = ?", sub.ApplicationID))
	return slices.ContainsFunc(held, func(c models.Credential) bool {
		return sub.OpenedBy(c) && sub.Product.Auth.Admits(c) && c.StateAt(tx.Now) == models.CredentialActive
	}), err
}

// KeyExpiry is when the last API key that opens the subscription stops doing so.
func (s *Service) KeyExpiry(ctx context.Context, sub models.Subscription) (*time.Time, error) {
	keys, err := store.All[models.Credential](s.store.Read(ctx).Where("application_id = ? AND kind = ?", sub.ApplicationID, models.KeyAuth).
		Where("subscription_id IS NULL OR subscription_id = ?", sub.ID).Where("expires_at IS NULL OR expires_at > ?", s.store.Now()))
	var last *time.Time
	for _, key := range keys {
		if key.ExpiresAt == nil {
			return sub.ExpiresAt, err
		}
		if last == nil || key.ExpiresAt.After(*last) {
			last = key.ExpiresAt
		}
	}
	return models.Earlier(sub.ExpiresAt, last), err
}
