// Package credentials creates, rotates and lists the secrets that applications call with.
package credentials

import (
	"context"
	"errors"
	"time"

	"gorm.io/gorm"

	"portico/internal/access/tokens"
	"portico/internal/dcr"
	"portico/internal/gateway"
	"portico/internal/notify"
	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Service holds the use cases.
type Service struct {
	store   *store.Store
	signer  *tokens.Signer
	site    models.Site
	outside *dcr.Service
	notify  *notify.Service
}

func New(db *store.Store, signer *tokens.Signer, site models.Site, outside *dcr.Service, notifier *notify.Service) *Service {
	return &Service{store: db, signer: signer, site: site, outside: outside, notify: notifier}
}

func withContext(db *gorm.DB) *gorm.DB {
	return db.Preload("Application").Preload("Subscription.Product").Preload("Secrets").Preload("Failures").Preload("Provider")
}

// Get returns one credential of an application.
func (s *Service) Get(ctx context.Context, actor models.Actor, applicationID, id string) (models.Credential, error) {
	return load(s.store.Read(ctx), actor, applicationID, id)
}

func load(db *gorm.DB, actor models.Actor, applicationID, id string) (models.Credential, error) {
	if _, err := permit.Application(db, actor, applicationID); err != nil {
		return models.Credential{}, err
	}
	return store.One[models.Credential](withContext(db).Where("id = ? AND application_id = ?", id, applicationID), "Credential")
}

func needLive(credential models.Credential, now time.Time) error {
	if state := credential.StateAt(now); state != models.CredentialActive {
		return models.Conflict("The credential has %s. Create a new one.", state)
	}
	return nil
}

// Delete ends a credential at once.
func (s *Service) Delete(ctx context.Context, actor models.Actor, applicationID, id string) error {
	return s.store.Write(store.Urgent(ctx), actor, func(tx *store.Tx) error {
		credential, err := load(tx.DB, actor, applicationID, id)
		if err != nil {
			return err
		}
		return remove(tx, credential)
	})
}

func remove(tx *store.Tx, credential models.Credential) error {
	if err := tx.Delete(&credential).Error; err != nil {
		return err
	}
	return changed(tx, "delete", credential)
}

// Reveal shows an issued secret, once, to a member of the application's team.
func (s *Service) Reveal(ctx context.Context, actor models.Actor, applicationID, id string) (models.Revealed, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (revealed models.Revealed, err error) {
		if revealed.Credential, err = load(tx.DB, actor, applicationID, id); err != nil {
			return revealed, err
		}
		if err := store.Require(permit.Membership(tx.DB, revealed.Application.TeamID, actor.ID), models.Forbidden("Only the application's team can reveal its secrets.")); err != nil {
			return revealed, err
		}
		if !revealed.Revealable {
			return revealed, models.Conflict("The secret has been shown already. Rotate the credential to get a new one.")
		}
		revealed.Revealable = false
		if revealed.Secret, err = s.store.Keys.Open(revealed.Current().Sealed); err != nil {
			return revealed, err
		}
		tx.Log("credential.reveal", id, title(revealed.Credential))
		return revealed, tx.Save(&revealed.Credential).Error
	})
}

type description struct {
	Type         models.CredentialKind `json:"type"`
	Name         string                `json:"name"`
	ExpiresAt    *time.Time            `json:"expires_at"`
	ClientID     *string               `json:"client_id"`
	Desc         string                `json:"desc"`
	Labels       models.Labels         `json:"labels"`
	RedirectURIs []string              `json:"redirect_uris"`
}

func describe(c models.Credential) description {
	d := description{Type: c.Kind, Name: c.Name, ExpiresAt: c.ExpiresAt, Desc: c.Description, ClientID: c.ClientID}
	if len(c.Labels) > 0 {
		d.Labels = c.Labels
	}
	if len(c.RedirectURIs) > 0 {
		d.RedirectURIs = c.RedirectURIs
	}
	return d
}

func title(c models.Credential) string { return c.Name + " of " + c.Application.Name }

// changed audits the change and lets the access check and the gateways know.
func changed(tx *store.Tx, verb string, credential models.Credential, changes ...models.Change) error {
	tx.Log("credential."+verb, credential.ID, title(credential), changes...)
	return gateway.Changed(tx, models.ScopeApplication, credential.ApplicationID)
}

// Prune deletes secrets whose grace period is over.
func (s *Service) Prune(ctx context.Context) error {
	return errors.Join(
		s.store.Prune(ctx, "credential_secrets", "id", "valid_until < ?", s.store.Now()),
		s.store.Prune(ctx, "trial_keys", "digest", "expires_at < ?", s.store.Now()))
}
