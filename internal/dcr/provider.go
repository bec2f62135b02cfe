// Package dcr holds the use cases for outside OAuth servers, and keeps the clients that Portico registers there in step with their credentials.
package dcr

import (
	"context"
	"maps"
	"strings"

	"gorm.io/gorm"

	"portico/internal/dcr/issuer"
	"portico/internal/platform/jobs"
	"portico/internal/platform/keyring"
	"portico/internal/platform/outbound"
	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

// Service holds the use cases.
type Service struct {
	store  *store.Store
	client *outbound.Client
}

// New registers the worker that removes clients.
func New(db *store.Store, client *outbound.Client) *Service {
	s := &Service{store: db, client: client}
	jobs.Handle(db.Jobs, s.workRemoval)
	db.Jobs.PerDestination(jobs.Clients, jobs.Fixed(2))
	return s
}

// Listing is how providers are searched and ordered.
var Listing = store.Listing{Search: []string{"{name}", "{issuer}"}, Order: store.Orders{"name": "lower(name)", "updated_at": "updated_at"}}

// List is for any account, since developers choose among them. Only an admin gets the headers.
func (s *Service) List(ctx context.Context, actor models.Actor, q models.ListQuery) (models.Page[models.DCRProvider], error) {
	page, err := store.List[models.DCRProvider](s.store.Read(ctx), Listing, q)
	if err != nil || !actor.IsAdmin() {
		return page, err
	}
	for i := range page.Items {
		if page.Items[i], err = s.open(page.Items[i]); err != nil {
			return page, err
		}
	}
	return page, nil
}

// All is List for a picker.
func (s *Service) All(ctx context.Context) ([]models.DCRProvider, error) {
	return store.All[models.DCRProvider](s.store.Read(ctx).Order("lower(name)"))
}

// Get is as List.
func (s *Service) Get(ctx context.Context, actor models.Actor, id string) (models.DCRProvider, error) {
	provider, err := s.load(s.store.Read(ctx), id)
	if !actor.IsAdmin() {
		provider.Headers = nil
	}
	return provider, err
}

func (s *Service) load(db *gorm.DB, id string) (models.DCRProvider, error) {
	provider, err := store.One[models.DCRProvider](db.Where("id = ?", id), "OAuth server")
	if err != nil {
		return provider, err
	}
	return s.open(provider)
}

func (s *Service) open(provider models.DCRProvider) (_ models.DCRProvider, err error) {
	provider.Headers, err = keyring.OpenJSON[models.Headers](s.store.Keys, provider.SealedHeaders)
	return provider, err
}

// ProviderInput creates or changes one.
type ProviderInput struct {
	Name        models.Opt[string]         `json:"name" required:"create" example:"Company ID"`
	Issuer      models.Opt[string]         `json:"issuer" required:"create" doc:"The iss of its tokens, under which its configuration is found." example:"https://id.example.com"`
	Audience    models.Opt[string]         `json:"audience" required:"create" doc:"What a token's aud must hold." example:"https://api.example.com"`
	ClientClaim models.Opt[string]         `json:"client_claim" doc:"By default the first of client_id, azp, cid and appid."`
	Headers     models.Opt[models.Headers] `json:"headers" doc:"Sent with a registration. A masked value keeps the stored one."`
}

func (s *Service) apply(provider models.DCRProvider, in ProviderInput) (_ models.DCRProvider, err error) {
	in.Name.Apply(&provider.Name)
	in.Issuer.Apply(&provider.Issuer)
	in.Audience.Apply(&provider.Audience)
	in.ClientClaim.Apply(&provider.ClientClaim)
	provider.Issuer = strings.TrimSpace(provider.Issuer)
	if in.Headers.Set {
		provider.Headers, err = outbound.CleanHeaders("headers", in.Headers.Value, provider.Headers)
	}
	err = models.FirstError(models.CleanName("name", &provider.Name), s.client.Guard.CheckURL("issuer", provider.Issuer),
		models.CleanText("audience", &provider.Audience, models.MaxURL), models.CleanText("client_claim", &provider.ClientClaim, 200), err)
	switch {
	case err != nil:
		return provider, err
	case strings.Contains(provider.Issuer, "/.well-known/") || strings.ContainsAny(provider.Issuer, "?#"):
		return provider, models.Invalid("issuer", "issuer must be the server's own URL, without /.well-known/… and without a query.")
	case provider.Audience == "":
		return provider, models.Invalid("audience", "audience is required: without it, a token for any other API would open these too.")
	}
	return provider, nil
}

// Save creates one if id is empty, and else changes the fields sent.
func (s *Service) Save(ctx context.Context, actor models.Actor, id string, in ProviderInput) (models.DCRProvider, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.DCRProvider, error) { return s.SaveIn(tx, id, in) })
}

// SaveIn is Save inside a larger change. It writes nothing if nothing differs.
func (s *Service) SaveIn(tx *store.Tx, id string, in ProviderInput) (before models.DCRProvider, err error) {
	if err := tx.Actor.NeedAdmin(); err != nil {
		return before, err
	}
	action := "dcr_provider.create"
	before = models.DCRProvider{ID: models.NewID(), CreatedAt: tx.Now}
	if id != "" {
		action = "dcr_provider.update"
		if before, err = s.load(tx.DB, id); err != nil {
			return before, err
		}
	}
	provider, err := s.apply(before, in)
	if err != nil {
		return before, err
	}
	changes := models.Diff(wire.NewDCRProvider(before), wire.NewDCRProvider(provider))
	if id != "" && !maps.Equal(before.Headers, provider.Headers) {
		changes = append(changes, models.Change{Field: "values of headers", From: wire.Masked, To: wire.Masked})
	}
	if len(changes) == 0 {
		return before, nil
	}
	if provider.SealedHeaders, err = keyring.SealJSON(s.store.Keys, provider.Headers); err != nil {
		return before, err
	}
	if err := store.IfDuplicate(tx.Save(&provider).Error, "name", "An OAuth server named %q already exists.", provider.Name); err != nil {
		return before, err
	}
	tx.Log(action, provider.ID, provider.Name, changes...)
	products, err := accepting(tx.DB, provider.ID)
	for _, product := range products {
		tx.AccessChanged(models.ScopeProduct, product.ID)
	}
	return provider, err
}

// accepting finds the id in the text of auth. It is a UUID, which nothing else there can be mistaken for.
func accepting(db *gorm.DB, providerID string) ([]models.Product, error) {
	return store.All[models.Product](db.Select("id", "name", "version").Where("auth LIKE ?", `%"dcr_provider_id":"`+providerID+`"%`))
}

// Delete refuses while anything rests on the provider.
func (s *Service) Delete(ctx context.Context, actor models.Actor, id string) error {
	if err := actor.NeedAdmin(); err != nil {
		return err
	}
	return s.store.Write(ctx, actor, func(tx *store.Tx) error {
		provider, err := s.load(tx.DB, id)
		if err != nil {
			return err
		}
		products, err := accepting(tx.DB, id)
		if err != nil {
			return err
		}
		if len(products) > 0 {
			return models.Conflict("The product %s accepts this server's tokens. Change that first.", products[0].Title())
		}
		credential, held, err := store.Maybe[models.Credential](tx.Preload("Application").Where("dcr_provider_id = ?", id))
		if err != nil {
			return err
		}
		if held {
			return models.Conflict("The application %s has a client of this server. Delete all such credentials first.", credential.Application.Name)
		}
		tx.Log("dcr_provider.delete", id, provider.Name)
		return tx.Delete(&provider).Error
	})
}

// ServerTest is the result of a test.
type ServerTest struct {
	OK        bool   `json:"ok" doc:"Its tokens can be verified."`
	Registers bool   `json:"registers" doc:"It offers the registration of clients. That is not tried."`
	Message   string `json:"message"`
}

// Test reads the server's configuration and keys.
func (s *Service) Test(ctx context.Context, actor models.Actor, id string) (ServerTest, error) {
	if err := actor.NeedAdmin(); err != nil {
		return ServerTest{}, err
	}
	provider, err := s.load(s.store.Read(ctx), id)
	if err != nil {
		return ServerTest{}, err
	}
	return s.examine(ctx, provider), nil
}

func (s *Service) examine(ctx context.Context, provider models.DCRProvider) ServerTest {
	server, err := issuer.Discover(ctx, s.client, provider.Issuer)
	if err != nil {
		return ServerTest{Message: failure(provider, err).Error()}
	}
	keys, err := server.Keys(ctx)
	if err != nil {
		return ServerTest{Message: failure(provider, err).Error()}
	}
	found := ServerTest{OK: len(keys) > 0, Registers: server.RegistrationEndpoint != "", Message: "It publishes " + models.Count(len(keys), "signing key") + "."}
	if !found.Registers {
		found.Message += " It offers no registration, so its clients can only be linked."
	}
	return found
}
