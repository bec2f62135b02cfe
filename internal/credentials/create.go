package credentials

import (
	"cmp"
	"context"
	"strings"
	"time"
	"unicode"

	"github.com/go-jose/go-jose/v4/jwt"

	"portico/internal/keyring"
	"portico/internal/permit"
	"portico/internal/provision"
	"portico/internal/provision/gateway"
	"portico/internal/store"
	"portico/internal/tokens"
	"portico/internal/wire"
	"portico/models"
)

const (
	maxPerApplication = 200
	maxGrace          = 30 * 24 * time.Hour
	maxInGrace        = 10
	shownPrefix       = 10
)

// Input creates a credential.
type Input struct {
	Type      models.CredentialKind `json:"type" doc:"key-auth by default."`
	Name      string                `json:"name"`
	ExpiresAt *time.Time            `json:"expires_at"`
	Basic     wire.Login            `json:"basic-auth" doc:"What is left out is generated."`
}

// Create makes a credential that opens all of the application's subscriptions.
func (s *Service) Create(ctx context.Context, actor models.Actor, applicationID string, in Input) (models.Revealed, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Revealed, error) {
		application, err := permit.Application(tx.DB, actor, applicationID)
		if err != nil {
			return models.Revealed{}, err
		}
		kind := cmp.Or(in.Type.Canonical(), models.KeyAuth)
		if kind == models.JWT {
			return models.Revealed{}, models.Invalid("type", "A JWT belongs to one subscription: create it under /api/subscriptions/{id}/jwts.")
		}
		if err := models.CheckOneOf("type", kind, models.KeyAuth, models.BasicAuth, models.OAuth); err != nil {
			return models.Revealed{}, err
		}
		credential := models.Credential{Application: application, Kind: kind, Name: cmp.Or(strings.TrimSpace(in.Name), kind.Label()), ExpiresAt: in.ExpiresAt}
		return s.createByHand(tx, credential, in.Basic)
	})
}

func (s *Service) createByHand(tx *store.Tx, credential models.Credential, login wire.Login) (models.Revealed, error) {
	count, err := store.Count(tx.Model(&models.Credential{}).Where("application_id = ? AND (subscription_id IS NULL OR kind = 'jwt')", credential.Application.ID))
	if err == nil && count >= maxPerApplication {
		err = models.Invalid("", "The application has reached the limit of %d credentials. Delete one first.", maxPerApplication)
	}
	if err := models.FirstError(models.CleanName("name", &credential.Name), models.CleanFuture("expires_at", credential.ExpiresAt, tx.Now),
		cleanLogin(&login), needSubscribed(tx, credential), err); err != nil {
		return models.Revealed{}, err
	}
	return s.create(tx, credential, login)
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
	changes := models.Diff(description{}, describe(credential))
	if credential.Subscription != nil {
		// It changes nothing for the application's other subscriptions, and its own is the caller's to mark.
		tx.Log("credential.create", credential.ID, title(credential), changes...)
		tx.AccessChanged(models.ScopeApplication, credential.ApplicationID)
		return revealed, nil
	}
	tx.Log("credential.create", credential.ID, title(credential), changes...)
	return revealed, provision.CredentialAdded(tx, credential.ApplicationID)
}

func duplicateError(err error, credential models.Credential) error {
	if credential.Kind == models.JWT {
		return store.IfDuplicate(err, "name", "The subscription already has a JWT named %q.", credential.Name)
	}
	return store.IfDuplicate(err, "username", "The username %q is taken.", models.Deref(credential.Username))
}

func cleanLogin(login *wire.Login) error {
	if err := models.CleanText("username", &login.Username, models.MaxName); err != nil {
		return err
	}
	if strings.ContainsFunc(login.Username, func(r rune) bool { return r == ':' || unicode.IsControl(r) }) {
		return models.Invalid("username", "username cannot hold a colon or a control character.")
	}
	if len(login.Password) > 256 || !models.Storable(login.Password) || strings.ContainsFunc(login.Password, unicode.IsControl) {
		return models.Invalid("password", "password cannot hold a control character or more than 256 bytes.")
	}
	if gateway.IsReference(login.Password) {
		return models.Invalid("password", "password cannot start with $env:// or $secret://, which some gateways read as a reference to their own secrets.")
	}
	return nil
}

// needSubscribed keeps a suspended or revoked application from making secrets.
func needSubscribed(tx *store.Tx, credential models.Credential) error {
	if sub := credential.Subscription; sub != nil {
		if status := sub.StatusAt(tx.Now); status != models.StatusSubscribed {
			return models.Conflict("The subscription's status is %s; a credential needs it subscribed.", status)
		}
		return nil
	}
	return store.Require(tx.Model(&models.Subscription{}).Where("application_id = ?", credential.Application.ID).Where(store.Subscribed, tx.Now),
		models.Conflict("The application needs an active subscription before it can have a new credential."))
}

// addSecret gives a stored credential its present secret.
func (s *Service) addSecret(tx *store.Tx, credential models.Credential, password string) (revealed models.Revealed, err error) {
	secret := models.CredentialSecret{ID: models.NewID(), CredentialID: credential.ID}
	var value string
	credential.Prefix = models.Deref(credential.Username)
	switch credential.Kind {
	case models.KeyAuth:
		value = keyring.NewToken("ptk_")
		credential.Prefix = value[:shownPrefix]
	case models.BasicAuth:
		value = cmp.Or(password, keyring.NewToken("ptp_"))
	case models.OAuth:
		value = keyring.NewToken("pts_")
	case models.JWT:
		// A JWT has an exp claim only if one was asked for: without it, renewing the subscription renews the token.
		claims := jwt.Claims{Issuer: string(s.site), Subject: credential.ApplicationID, Audience: jwt.Audience{credential.Subscription.ProductID},
			ID: secret.ID, IssuedAt: jwt.NewNumericDate(tx.Now), Expiry: jwt.NewNumericDate(models.Deref(credential.ExpiresAt))}
		if value, err = s.signer.Sign(tokens.Claims{Claims: claims, SecretID: secret.ID}); err != nil {
			return revealed, err
		}
		credential.Prefix = "…" + value[len(value)-6:]
	}
	secret.Digest = s.store.Keys.CredentialDigest(credential.Kind, models.Deref(credential.Username), value)
	secret.Sealed = s.store.Keys.Seal(value)
	if err := store.IfDuplicate(tx.Create(&secret).Error, "password", "The new password must differ from the old one."); err != nil {
		return revealed, err
	}
	credential.Secrets = append(credential.Secrets, secret)
	return models.Revealed{Credential: credential, Secret: value}, tx.Save(&credential).Error
}

// Rotation asks for a new secret.
type Rotation struct {
	Type         models.CredentialKind `json:"type" doc:"If sent, it must be the credential's."`
	GraceSeconds int64                 `json:"grace_seconds" doc:"How long the old secret goes on working; at most 30 days."`
	Basic        wire.Login            `json:"basic-auth"`
}

// Rotate keeps the credential's id, so its usage and its quota carry on.
func (s *Service) Rotate(ctx context.Context, actor models.Actor, applicationID, id string, in Rotation) (models.Revealed, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Revealed, error) {
		credential, err := load(tx.DB, actor, applicationID, id)
		if err != nil {
			return models.Revealed{}, err
		}
		if err := models.FirstError(in.check(credential), needSubscribed(tx, credential), needLive(credential, credential.ExpiresAt, tx.Now)); err != nil {
			return models.Revealed{}, err
		}
		until := tx.Now.Add(time.Duration(in.GraceSeconds) * time.Second)
		old := credential.Secrets
		credential.Secrets, credential.Revealable = nil, false
		for _, secret := range old {
			if secret.ValidUntil = models.Earlier(secret.ValidUntil, &until); models.Passed(secret.ValidUntil, tx.Now) {
				err = models.FirstError(err, tx.Delete(&secret).Error)
			} else {
				credential.Secrets, err = append(credential.Secrets, secret), models.FirstError(err, tx.Save(&secret).Error)
			}
		}
		if err == nil && len(credential.Secrets) > maxInGrace {
			err = models.Invalid("grace_seconds", "The credential has the limit of %d old secrets in their grace period. Rotate without one.", maxInGrace)
		}
		if err != nil {
			return models.Revealed{}, err
		}
		revealed, err := s.addSecret(tx, credential, in.Basic.Password)
		if err != nil {
			return revealed, err
		}
		return revealed, changed(tx, "rotate", credential, models.Change{Field: "old secret valid until", To: until.Format(time.RFC3339)})
	})
}

func (in *Rotation) check(credential models.Credential) error {
	switch err := cleanLogin(&in.Basic); {
	case err != nil:
		return err
	case cmp.Or(in.Type.Canonical(), credential.Kind) != credential.Kind:
		return models.Invalid("type", "type must be %s, the credential's own.", credential.Kind)
	case in.GraceSeconds < 0 || in.GraceSeconds > int64(maxGrace.Seconds()):
		return models.Invalid("grace_seconds", "grace_seconds must be between 0 and the limit of %d (30 days).", int64(maxGrace.Seconds()))
	case in.Basic.Username != "" && in.Basic.Username != models.Deref(credential.Username):
		return models.Invalid("username", "username cannot be changed; create another credential.")
	}
	return nil
}
