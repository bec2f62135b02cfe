package credentials

import (
	"cmp"
	"context"
	"strings"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"portico/internal/gateway"
	"portico/internal/permit"
	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

// MaxPerApplication leaves out the credentials that were issued for one subscription.
const MaxPerApplication = 200

const (
	maxGrace    = 30 * 24 * time.Hour
	maxInGrace  = 10
	shownPrefix = 10
)

// Input creates a credential.
type Input struct {
	Type      models.CredentialKind `json:"type" doc:"key-auth by default." example:"key-auth"`
	Name      string                `json:"name" example:"Production"`
	ExpiresAt *time.Time            `json:"expires_at"`
	Basic     wire.Login            `json:"basic-auth" doc:"What is left out is generated."`
	Desc      string                `json:"desc"`
	Labels    models.Labels         `json:"labels"`
	Key       wire.Key              `json:"key-auth" doc:"An existing key. Honoured for an admin's token, also when it acts as a developer; otherwise one is generated."`
	OAuth     ClientInput           `json:"oauth"`
}

// ClientInput is for an OAuth client.
type ClientInput struct {
	RedirectURIs []string `json:"redirect_uris" doc:"Up to 20."`
	ProviderID   string   `json:"dcr_provider_id" doc:"Registers the client at that outside server."`
	ClientID     string   `json:"client_id" doc:"With dcr_provider_id: links this existing client instead."`
	ClientSecret string   `json:"client_secret" doc:"Proves that the linked client is the caller's. An admin needs none. It is not stored."`
	Scope        string   `json:"scope" doc:"For that proof, if the server issues no token without one."`
}

// Create makes a credential that opens all of the application's subscriptions.
func (s *Service) Create(ctx context.Context, actor models.Actor, applicationID string, in Input) (models.Revealed, error) {
	if in.OAuth.ProviderID != "" {
		return s.createOutside(ctx, actor, applicationID, in)
	}
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Revealed, error) {
		credential, err := in.draft(tx.DB, actor, applicationID)
		if err != nil {
			return models.Revealed{}, err
		}
		chosen, err := in.chosen(actor, credential.Kind)
		if err != nil {
			return models.Revealed{}, err
		}
		if credential.Kind == models.KeyAuth && chosen.Password != "" {
			known := models.ImportedSecret{Digest: s.store.Keys.CredentialDigest(credential.Kind, "", chosen.Password)}
			if err := tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&known).Error; err != nil {
				return models.Revealed{}, err
			}
		}
		return s.createByHand(tx, credential, chosen)
	})
}

func (in Input) draft(db *gorm.DB, actor models.Actor, applicationID string) (models.Credential, error) {
	application, err := permit.Application(db, actor, applicationID)
	if err != nil {
		return models.Credential{}, err
	}
	kind := cmp.Or(in.Type.Canonical(), models.KeyAuth)
	if kind == models.JWT {
		return models.Credential{}, models.Invalid("type", "A JWT belongs to one subscription: create it under /api/subscriptions/{id}/jwts.")
	}
	return models.Credential{
		Application: application, Kind: kind, Name: cmp.Or(strings.TrimSpace(in.Name), kind.Label()), ExpiresAt: in.ExpiresAt,
		Description: in.Desc, Labels: in.Labels, RedirectURIs: in.OAuth.RedirectURIs,
	}, models.CheckOneOf("type", kind, models.KeyAuth, models.BasicAuth, models.OAuth)
}

// chosen is what the caller has given in the place of what Portico would generate. A key is its Password.
func (in Input) chosen(actor models.Actor, kind models.CredentialKind) (login wire.Login, err error) {
	switch {
	case kind == models.BasicAuth:
		login = in.Basic
		err = CleanLogin(&login)
	case kind == models.KeyAuth && in.Key.Key != "" && (actor.IsAdmin() || actor.ViaID != ""):
		login.Password, err = in.Key.Key, CheckKey(in.Key.Key)
	}
	return login, err
}

func (s *Service) createByHand(tx *store.Tx, credential models.Credential, login wire.Login) (models.Revealed, error) {
	if err := checkNew(tx.DB, &credential, tx.Now); err != nil {
		return models.Revealed{}, err
	}
	return s.create(tx, credential, login)
}

func checkNew(db *gorm.DB, credential *models.Credential, now time.Time) error {
	if err := models.FirstError(cleanDetails(credential), models.CleanFuture("expires_at", credential.ExpiresAt, now)); err != nil {
		return err
	}
	if err := needSubscribed(db, *credential, now); err != nil {
		return err
	}
	count, err := store.Count(db.Model(&models.Credential{}).Where("application_id = ? AND (subscription_id IS NULL OR kind = 'jwt')", credential.Application.ID))
	if err == nil && count >= MaxPerApplication {
		return models.Invalid("", "The application has reached the limit of %d credentials. Delete one first.", MaxPerApplication)
	}
	return err
}

func (s *Service) create(tx *store.Tx, credential models.Credential, login wire.Login) (models.Revealed, error) {
	credential.ID, credential.ApplicationID = models.NewID(), credential.Application.ID
	if credential.Subscription != nil {
		credential.SubscriptionID = &credential.Subscription.ID
	}
	switch credential.Kind {
	case models.BasicAuth:
		credential.Username = new(cmp.Or(login.Username, keyring.NewToken("ptu_")[:20]))
	case models.OAuth:
		credential.Username = new(keyring.NewToken("ptc_")[:24])
	}
	if err := duplicateError(tx.Create(&credential).Error, credential); err != nil {
		return models.Revealed{}, err
	}
	revealed, err := s.addSecret(tx, credential, login.Password)
	if err != nil {
		return revealed, err
	}
	tx.Log("credential.create", credential.ID, title(credential), models.Diff(description{}, describe(credential))...)
	if credential.Subscription != nil {
		// It changes nothing for the application's other subscriptions, and its own is the caller's to mark.
		tx.AccessChanged(models.ScopeApplication, credential.ApplicationID)
		return revealed, nil
	}
	return revealed, gateway.Amended(tx, models.ScopeApplication, credential.ApplicationID)
}

func duplicateError(err error, credential models.Credential) error {
	if credential.Kind == models.JWT {
		return store.IfDuplicate(err, "name", "The subscription already has a JWT named %q.", credential.Name)
	}
	return store.IfDuplicate(err, "username", "The username %q is taken.", models.Deref(credential.Username))
}

// needSubscribed keeps a suspended or revoked application from making secrets: the credential must open something now.
func needSubscribed(db *gorm.DB, credential models.Credential, now time.Time) error {
	active := db.Model(&models.Subscription{}).Where("application_id = ?", credential.Application.ID).Where(store.Subscribed, now)
	own := credential.Subscription
	if own == nil {
		return store.Require(active, models.Conflict("The application needs an active subscription before it can have a new credential."))
	}
	status := own.StatusAt(now)
	if status == models.StatusSubscribed {
		return nil
	}
	refusal := models.Conflict("The subscription's status is %s; a credential needs it subscribed.", status)
	if own.KeyLine == nil || credential.Kind == models.JWT {
		return refusal
	}
	// A key that has moved opens the earlier versions too.
	return store.Require(active.Where("key_line = ?", own.KeyLine), refusal)
}
