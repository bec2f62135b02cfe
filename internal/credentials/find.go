package credentials

import (
	"context"
	"encoding/base64"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// maxLeaked is far above any secret that Portico makes.
const maxLeaked = 4096

// Leak is a secret that has turned up somewhere.
type Leak struct {
	Key string `json:"key" doc:"An API key, a JWT or an access token, a client secret, or NAME:PASSWORD; up to 4,096 characters." required:"always"`
}

// Found is a credential with those of its application's subscriptions that it is for and that the actor decides on.
type Found struct {
	models.Credential
	Subscriptions []models.Subscription
	// ReplacedUntil is set on a secret from before a rotation, and is when it stops working.
	ReplacedUntil *time.Time
}

var errNotFound = &models.Error{Kind: models.KindNotFound, Field: "key",
	Message: "key belongs to no credential that you can see. It may be mistyped, deleted or rotated, or not from this portal."}

// Find traces a secret to its application. A provider learns only of those that subscribe to one of their products.
func (s *Service) Find(ctx context.Context, actor models.Actor, leak Leak) (Found, error) {
	if err := models.FirstError(actor.NeedProvider(), models.CleanText("key", &leak.Key, maxLeaked)); err != nil {
		return Found{}, err
	}
	if leak.Key == "" {
		return Found{}, models.Invalid("key", "key is required.")
	}
	if strings.HasPrefix(withoutScheme(leak.Key), models.APITokenPrefix) {
		return Found{}, models.Invalid("key", "key is an account's API token, which this search does not trace. Its owner can delete it, or an admin can end that account's sign-ins and tokens.")
	}
	secret, err := s.findSecret(s.store.Read(ctx), withoutScheme(leak.Key))
	if err != nil {
		return Found{}, err
	}
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (Found, error) {
		credential, exists, err := store.Maybe[models.Credential](withContext(tx.DB).Preload("Application.Team").Where("id = ?", secret.CredentialID))
		if err != nil {
			return Found{}, err
		}
		query := permit.Managed(store.WithParties(tx.DB), actor, "product_id").Where("application_id = ?", credential.ApplicationID)
		subs, err := store.All[models.Subscription](query.Where(store.Live).Order("id"))
		if err != nil {
			return Found{}, err
		}
		subs = slices.DeleteFunc(subs, func(sub models.Subscription) bool { return !sub.OpenedBy(credential) })
		if !exists || (len(subs) == 0 && !actor.IsAdmin()) {
			return Found{}, errNotFound
		}
		tx.Log("credential.find", credential.ID, title(credential))
		return Found{Credential: credential, Subscriptions: subs, ReplacedUntil: secret.ValidUntil}, nil
	})
}

// withoutScheme takes a secret as it stands in an Authorization header.
func withoutScheme(text string) string {
	scheme, rest, _ := strings.Cut(text, " ")
	rest = strings.TrimSpace(rest)
	if strings.EqualFold(scheme, "Bearer") {
		return rest
	}
	if login, err := base64.StdEncoding.DecodeString(rest); err == nil && strings.EqualFold(scheme, "Basic") {
		return string(login)
	}
	return text
}

func (s *Service) findSecret(db *gorm.DB, text string) (models.CredentialSecret, error) {
	keys := s.store.Keys
	name, password, _ := strings.Cut(text, ":")
	query := db.Where("digest IN ?", []string{
		keys.CredentialDigest(models.KeyAuth, "", text), keys.CredentialDigest(models.JWT, "", text),
		keys.CredentialDigest(models.BasicAuth, name, password), keys.CredentialDigest(models.OAuth, name, password),
	})
	if claims, err := s.signer.Verify(text); err == nil {
		query = db.Where("id = ?", claims.SecretID)
	}
	secret, found, err := store.Maybe[models.CredentialSecret](query)
	switch {
	case err != nil || found:
		return secret, err
	case strings.HasPrefix(text, "pts_"):
		return s.findWithoutName(db, models.OAuth, text)
	case strings.HasPrefix(text, "ptp_"):
		return s.findWithoutName(db, models.BasicAuth, text)
	}
	return secret, errNotFound
}

// findWithoutName tries every name of the kind, because a digest covers name and secret together.
func (s *Service) findWithoutName(db *gorm.DB, kind models.CredentialKind, text string) (models.CredentialSecret, error) {
	type named struct {
		models.CredentialSecret
		Username string
	}
	candidates, err := store.All[named](db.Table("credential_secrets k").Select("k.credential_id, k.digest, k.valid_until, c.username").
		Joins("JOIN credentials c ON c.id = k.credential_id").Where("c.kind = ?", kind))
	if err != nil {
		return models.CredentialSecret{}, err
	}
	for _, candidate := range candidates {
		if s.store.Keys.CredentialDigest(kind, candidate.Username, text) == candidate.Digest {
			return candidate.CredentialSecret, nil
		}
	}
	return models.CredentialSecret{}, errNotFound
}
