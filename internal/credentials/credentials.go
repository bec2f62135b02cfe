// Package credentials creates, rotates and lists the secrets that applications call with.
package credentials

import (
	"context"
	"time"

	"gorm.io/gorm"

	"portico/internal/access/tokens"
	"portico/internal/gateway"
	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Service holds the use cases.
type Service struct {
	store  *store.Store
	signer *tokens.Signer
	site   models.Site
}

func New(db *store.Store, signer *tokens.Signer, site models.Site) *Service {
	return &Service{store: db, signer: signer, site: site}
}

// Filter narrows a list. Without an application or a subscription it holds the credentials of the actor's own teams.
type Filter struct {
	models.ListQuery
	ApplicationID  string                `query:"application_id"`
	Type           models.CredentialKind `query:"type"`
	SubscriptionID string                `query:"subscription_id"`
}

func withContext(db *gorm.DB) *gorm.DB {
	return db.Preload("Application").Preload("Subscription.Product").Preload("Secrets").Preload("Failures")
}

var listing = store.Listing{
	Search: []string{"{name}", "{prefix}", "application_id IN (SELECT id FROM applications WHERE {name})"},
	Order:  store.Orders{"name": "lower(name)", "expires_at": store.Nullable("expires_at"), "last_used_at": store.Nullable("last_used_at")},
	Load:   withContext,
}

// List never holds a secret in the clear.
func (s *Service) List(ctx context.Context, actor models.Actor, filter Filter) (page models.Page[models.Credential], err error) {
	if err := models.CheckFilter("type", models.CredentialKinds, filter.Type); err != nil {
		return page, err
	}
	query := s.store.Read(ctx).Where("application_id IN "+permit.MyApplications, actor.ID)
	if filter.ApplicationID != "" {
		if _, err := permit.Application(s.store.Read(ctx), actor, filter.ApplicationID); err != nil {
			return page, err
		}
		query = s.store.Read(ctx).Where("application_id = ?", filter.ApplicationID)
	}
	query = store.WhereAny(store.WhereAny(query, "kind", filter.Type), "subscription_id", filter.SubscriptionID)
	return store.List[models.Credential](query, listing, filter.ListQuery)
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

// Changes are what can be changed without a new secret.
type Changes struct {
	Name      models.Opt[string]     `json:"name"`
	ExpiresAt models.Opt[*time.Time] `json:"expires_at"`
}

// Update renames a credential or moves its expiry. An expired one stays dead.
func (s *Service) Update(ctx context.Context, actor models.Actor, applicationID, id string, in Changes) (models.Credential, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Credential, error) {
		credential, err := load(tx.DB, actor, applicationID, id)
		if err != nil {
			return credential, err
		}
		before := describe(credential)
		in.Name.Apply(&credential.Name)
		if in.ExpiresAt.Set && !models.SameMoment(in.ExpiresAt.Value, credential.Expiry()) {
			if credential.Kind == models.JWT {
				return credential, models.Invalid("expires_at", "expires_at of a JWT is part of the token; issue another.")
			}
			credential.ExpiresAt = in.ExpiresAt.Value
			if err := needLive(credential, before.ExpiresAt, tx.Now); err != nil {
				return credential, err
			}
			if err := models.CleanFuture("expires_at", credential.ExpiresAt, tx.Now); err != nil {
				return credential, err
			}
		}
		if err := models.CleanName("name", &credential.Name); err != nil {
			return credential, err
		}
		if err := duplicateError(tx.Save(&credential).Error, credential); err != nil {
			return credential, err
		}
		return credential, changed(tx, "update", credential, models.Diff(before, describe(credential))...)
	})
}

func needLive(credential models.Credential, expiresAt *time.Time, now time.Time) error {
	credential.ExpiresAt = expiresAt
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
	Type      models.CredentialKind `json:"type"`
	Name      string                `json:"name"`
	ExpiresAt *time.Time            `json:"expires_at"`
}

func describe(c models.Credential) description { return description{c.Kind, c.Name, c.ExpiresAt} }

func title(c models.Credential) string { return c.Name + " of " + c.Application.Name }

// changed audits the change and lets the access check and the gateways know.
func changed(tx *store.Tx, verb string, credential models.Credential, changes ...models.Change) error {
	tx.Log("credential."+verb, credential.ID, title(credential), changes...)
	return gateway.Changed(tx, models.ScopeApplication, credential.ApplicationID)
}

// Prune deletes secrets whose grace period is over.
func (s *Service) Prune(ctx context.Context) error {
	return s.store.Prune(ctx, "credential_secrets", "id", "valid_until < ?", s.store.Now())
}
