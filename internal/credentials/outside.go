package credentials

import (
	"cmp"
	"context"
	"slices"
	"time"

	"gorm.io/gorm"

	"portico/internal/dcr"
	"portico/internal/dcr/issuer"
	"portico/internal/gateway"
	"portico/internal/platform/store"
	"portico/models"
)

const maxClientField = 1000

// createOutside checks before it calls the provider, so that a refusal leaves nothing there, and again under the write lock.
func (s *Service) createOutside(ctx context.Context, actor models.Actor, applicationID string, in Input) (models.Revealed, error) {
	in.Type = cmp.Or(in.Type, models.OAuth)
	credential, err := in.draft(s.store.Read(ctx), actor, applicationID)
	if err != nil {
		return models.Revealed{}, err
	}
	if err := models.FirstError(models.CheckOneOf("type", credential.Kind, models.OAuth), in.OAuth.clean()); err != nil {
		return models.Revealed{}, err
	}
	if err := checkNew(s.store.Read(ctx), &credential, s.store.Now()); err != nil {
		return models.Revealed{}, err
	}
	provider, err := s.outside.Provider(ctx, in.OAuth.ProviderID)
	if err != nil {
		return models.Revealed{}, err
	}
	if err := in.OAuth.check(s.store.Read(ctx), actor, applicationID, provider, s.store.Now()); err != nil {
		return models.Revealed{}, err
	}
	client, err := s.obtain(ctx, actor, provider, credential, in.OAuth)
	if err != nil {
		return models.Revealed{}, err
	}
	provider.Headers = nil
	err = s.store.Write(ctx, actor, func(tx *store.Tx) (err error) {
		if credential, err = in.draft(tx.DB, actor, applicationID); err != nil {
			return err
		}
		if err := in.OAuth.check(tx.DB, actor, applicationID, provider, tx.Now); err != nil {
			return err
		}
		credential.ID, credential.ApplicationID, credential.Prefix = models.NewID(), applicationID, client.ClientID
		credential.Provider, credential.ProviderID, credential.ClientID = &provider, &provider.ID, &client.ClientID
		return storeOutside(tx, &credential, client)
	})
	return models.Revealed{Credential: credential, Secret: client.Secret, TokenEndpoint: client.TokenEndpoint}, err
}

func (in *ClientInput) clean() error {
	return models.FirstError(models.CleanText("client_id", &in.ClientID, 255),
		models.CleanText("client_secret", &in.ClientSecret, maxClientField), models.CleanText("scope", &in.Scope, maxClientField))
}

// check lets an admin link a client ahead of time, which changes nothing at the server.
func (in ClientInput) check(db *gorm.DB, actor models.Actor, applicationID string, provider models.DCRProvider, now time.Time) error {
	if actor.IsAdmin() && in.ClientID != "" {
		return nil
	}
	return needAccepted(db, applicationID, provider, now)
}

// needAccepted keeps an application away from a server that none of its products uses.
func needAccepted(db *gorm.DB, applicationID string, provider models.DCRProvider, now time.Time) error {
	subscribed := db.Model(&models.Subscription{}).Select("product_id").Where("application_id = ?", applicationID).Where(store.Subscribed, now)
	products, err := store.All[models.Product](db.Select("auth").Where("id IN (?)", subscribed))
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(products, func(p models.Product) bool { return p.Auth.Admits(models.Credential{ProviderID: &provider.ID}) }) {
		return models.Conflict("The application needs an active subscription to a product that accepts the tokens of %s.", provider.Name)
	}
	return nil
}

// obtain registers a client, or makes sure that an existing one is the caller's to link.
func (s *Service) obtain(ctx context.Context, actor models.Actor, provider models.DCRProvider, credential models.Credential, in ClientInput) (dcr.Registered, error) {
	switch {
	case in.ClientID == "" && in.ClientSecret != "":
		return dcr.Registered{}, models.Invalid("client_id", "client_id is required with client_secret.")
	case in.ClientID == "":
		return s.outside.Register(ctx, provider, title(credential), credential.RedirectURIs)
	case actor.IsAdmin() && in.ClientSecret == "":
		return dcr.Registered{ClientID: in.ClientID}, nil
	}
	err := s.outside.Prove(ctx, actor, provider, issuer.Proof{ClientID: in.ClientID, Secret: in.ClientSecret, Scope: in.Scope})
	return dcr.Registered{ClientID: in.ClientID}, err
}

func storeOutside(tx *store.Tx, credential *models.Credential, client dcr.Registered) error {
	if err := checkNew(tx.DB, credential, tx.Now); err != nil {
		return err
	}
	leaving := tx.Model(&models.ClientRegistration{}).Where("dcr_provider_id = ? AND client_id = ?", credential.Provider.ID, client.ClientID).
		Where("credential_id IS NULL AND (attempts > 0 OR not_before <= ?)", tx.Now)
	if err := store.Refuse(leaving, models.Conflict("That client's credential was deleted, so it is being removed from its server.")); err != nil {
		return err
	}
	if err := store.IfDuplicate(tx.Create(credential).Error, "client_id", "client_id is linked to an application already."); err != nil {
		return err
	}
	if err := client.Keep(tx, credential.ID); err != nil {
		return err
	}
	tx.Log("credential.create", credential.ID, title(*credential), models.Diff(description{}, describe(*credential))...)
	return gateway.Amended(tx, models.ScopeApplication, credential.ApplicationID)
}

// updateOutside takes new redirect URIs to the client's server, before they are stored.
func (s *Service) updateOutside(ctx context.Context, actor models.Actor, applicationID, id string, in Changes) error {
	before, err := load(s.store.Read(ctx), actor, applicationID, id)
	if err != nil {
		return err
	}
	after, err := in.applyTo(before, s.store.Now())
	if err != nil || before.ProviderID == nil || slices.Equal(before.RedirectURIs, after.RedirectURIs) {
		return err
	}
	if err := needAccepted(s.store.Read(ctx), applicationID, *before.Provider, s.store.Now()); err != nil {
		return err
	}
	return s.outside.SetRedirectURIs(ctx, before, after.RedirectURIs)
}
