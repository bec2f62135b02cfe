package dcr

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"portico/internal/dcr/issuer"
	"portico/internal/platform/keyring"
	"portico/internal/platform/outbound"
	"portico/internal/platform/store"
	"portico/models"
)

// failure tells the caller what the provider did. Only a 400 is about what the caller sent.
func failure(provider models.DCRProvider, err error) error {
	message := fmt.Sprintf("The OAuth server %s: %v.", provider.Name, err)
	kind := models.KindUnavailable
	if refusal, ok := errors.AsType[*issuer.Refusal](err); ok && refusal.Status == http.StatusBadRequest {
		kind = models.KindInvalid
	}
	return &models.Error{Kind: kind, Message: outbound.Redact(message, outbound.SecretsIn(provider.Headers)...)}
}

// Provider resolves the dcr_provider_id of an input.
func (s *Service) Provider(ctx context.Context, id string) (models.DCRProvider, error) {
	provider, err := s.load(s.store.Read(ctx), id)
	if models.KindOf(err) == models.KindNotFound {
		err = models.Invalid("dcr_provider_id", "dcr_provider_id must name one of /api/dcr_providers.")
	}
	return provider, err
}

// Registered is a new client. Unless Keep is called for it soon, it is removed again.
type Registered struct {
	ClientID, Secret, TokenEndpoint string
	registrationID                  string
}

const keepWithin = 5 * time.Minute

// Register makes a client at the provider, outside any transaction.
func (s *Service) Register(ctx context.Context, provider models.DCRProvider, name string, redirectURIs []string) (Registered, error) {
	server, err := issuer.Discover(ctx, s.client, provider.Issuer)
	if err != nil {
		return Registered{}, failure(provider, err)
	}
	// A caller that leaves must not leave a client behind of which Portico knows nothing.
	ctx = context.WithoutCancel(ctx)
	client, err := server.Register(ctx, provider.Headers, name, redirectURIs)
	if err != nil {
		return Registered{}, failure(provider, err)
	}
	registered := Registered{ClientID: client.ID, Secret: client.Secret, TokenEndpoint: server.TokenEndpoint}
	if !client.Usable() {
		s.store.Log.Warn("an OAuth server gave no registration token, so Portico cannot remove this client there", "server", provider.Name, "client_id", client.ID)
		return registered, nil
	}
	access, err := keyring.SealJSON(s.store.Keys, client.Access)
	if err != nil {
		return Registered{}, err
	}
	registered.registrationID = models.NewID()
	return registered, s.store.Record(ctx, func(tx *store.Tx) error {
		return tx.Create(&models.ClientRegistration{
			ID: registered.registrationID, ProviderID: provider.ID, ClientID: client.ID, Access: access, NotBefore: tx.Now.Add(keepWithin),
		}).Error
	})
}

// Keep ties the client to its credential, with which it will go.
func (r Registered) Keep(tx *store.Tx, credentialID string) error {
	return tx.Exec("UPDATE client_registrations SET credential_id = ?, not_before = ? WHERE id = ?", credentialID, tx.Now, r.registrationID).Error
}

const (
	proofsPerWindow = 20
	proofWindow     = 15 * time.Minute
)

// Prove refuses unless the provider issues a token for the client's secret.
func (s *Service) Prove(ctx context.Context, actor models.Actor, provider models.DCRProvider, proof issuer.Proof) error {
	if proof.Secret == "" {
		return models.Invalid("client_secret", "client_secret is required to link a client. An admin can link one without it.")
	}
	var attempts int
	err := s.store.Record(ctx, func(tx *store.Tx) (err error) {
		attempts, err = tx.CountAttempt(s.store.Keys.Digest(keyring.ForThrottle, "client proofs\x00"+actor.ID), proofWindow)
		return err
	})
	if err != nil {
		return err
	}
	if attempts > proofsPerWindow {
		return &models.Error{Kind: models.KindThrottled, RetryAfter: proofWindow, Message: "Too many attempts to link a client. Try again in 15 minutes."}
	}
	server, err := issuer.Discover(ctx, s.client, provider.Issuer)
	if err != nil {
		return failure(provider, err)
	}
	proof.Audience = provider.Audience
	err = server.Prove(ctx, proof)
	if refusal, ok := errors.AsType[*issuer.Refusal](err); ok && slices.Contains([]int{400, 401, 403}, refusal.Status) {
		return models.Invalid("client_secret", "client_secret got no token from %s: %s.", provider.Name, outbound.Redact(refusal.Error(), proof.Secret))
	} else if err != nil {
		return failure(provider, err)
	}
	return nil
}

// SetRedirectURIs changes a client that Portico has registered, and does nothing for any other.
func (s *Service) SetRedirectURIs(ctx context.Context, credential models.Credential, uris []string) error {
	registration, found, err := store.Maybe[models.ClientRegistration](s.store.Read(ctx).Where("credential_id = ?", credential.ID))
	if err != nil || !found {
		return err
	}
	before, err := keyring.OpenJSON[issuer.Access](s.store.Keys, registration.Access)
	if err != nil {
		return err
	}
	// The answer may hold the only token that works from now on, so it is awaited and stored whatever else happens.
	ctx = context.WithoutCancel(ctx)
	after, refusal := before.SetRedirectURIs(ctx, s.client, uris)
	if after != before {
		access, err := keyring.SealJSON(s.store.Keys, after)
		if err != nil {
			return err
		}
		err = s.store.Record(ctx, func(tx *store.Tx) error { return tx.Model(&registration).Update("access", access).Error })
		if err != nil {
			return err
		}
	}
	if refusal != nil {
		return failure(*credential.Provider, refusal)
	}
	return nil
}
