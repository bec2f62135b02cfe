// Package demo fills an empty installation with samples and answers their APIs.
package demo

import (
	"context"
	"embed"
	"errors"
	"time"

	"portico/internal/accounts"
	"portico/internal/applications"
	"portico/internal/catalog"
	"portico/internal/credentials"
	"portico/internal/keyring"
	"portico/internal/portal"
	"portico/internal/subscriptions"
	"portico/models"
)

//go:embed *.yaml
var documents embed.FS

// The sample accounts that can sign in.
const (
	AdminEmail     = "demo-admin@example.com"
	DeveloperEmail = "demo-developer@example.com"

	adminID = "demo-admin"
)

// Password differs between installations, so that a demo which later faces a network has no well-known one.
func Password(app *portal.Portal) string {
	return "demo-" + app.Store.Keys.FirstDigest(keyring.ForSetup, "demo password")[:10]
}

type seeder struct {
	ctx context.Context
	app *portal.Portal
	err error
}

// must keeps the first error; the steps after it then fail harmlessly.
func must[T any](s *seeder) func(T, error) T {
	return func(value T, err error) T {
		s.err = models.FirstError(s.err, err)
		return value
	}
}

// Seed adds the samples once, through the ordinary use cases. At a later start it only points them at the present address.
func Seed(ctx context.Context, app *portal.Portal) error {
	s := &seeder{ctx: ctx, app: app}
	if _, err := app.Accounts.Get(ctx, models.Portico, adminID); models.KindOf(err) != models.KindNotFound {
		return models.FirstError(err, s.readdress())
	}
	if existing, err := app.Catalog.Choices(ctx, models.Portico); err != nil || len(existing) > 0 {
		return models.FirstError(err, errors.New("--demo adds samples only to an installation without products: choose another PORTICO_DATA_DIR"))
	}
	admin := s.account(adminID, AdminEmail, "Sample Admin", models.RoleAdmin, Password(app))
	developer := s.account("demo-developer", DeveloperEmail, "Sample Developer", models.RoleDeveloper, Password(app))
	partner := s.account("demo-partner", "demo-partner@example.com", "Sample Partner", models.RoleDeveloper, "")
	for _, p := range products {
		s.product(admin, p)
	}

	shop := s.application(developer, "Web Shop", "The storefront and its checkout.")
	mobile := s.application(developer, "Mobile App", "The iOS and Android apps.")
	fleet := s.application(partner, "Fleet Planner", "Plans delivery routes for the next day.")
	s.subscribe(developer, shop, "weather", "free", "Show the forecast on the delivery page.", "About 500 calls a day")
	s.approve(admin, s.subscribe(developer, shop, "shipping-v2", "", "Quote rates and print labels at checkout.", "2,000 parcels a month"))
	s.subscribe(developer, mobile, "payments", "standard", "Take card payments in the app.", "Up to 20 calls a second at peak")
	s.subscribe(partner, fleet, "shipping-v2", "", "Track parcels, to plan pick-ups around them.", "Every 15 minutes")
	s.subscribe(partner, fleet, "geocoding", "", "Turn delivery addresses into coordinates.", "A nightly batch")
	payments := s.subscribe(partner, fleet, "payments", "standard", "Collect cash-on-delivery amounts.", "300 calls a day")
	s.approve(admin, payments)
	must[models.Subscription](s)(app.Subscriptions.Update(ctx, partner, payments.ID, subscriptions.Changes{PlanID: models.Some("volume"), UsageFrequency: models.Some("40,000 calls a day")}))
	s.usage(must[models.Revealed](s)(app.Credentials.Create(ctx, developer, shop.ID, credentials.Input{Name: "Production"})).Credential)
	return s.err
}

func (s *seeder) account(id, email, name string, role models.Role, password string) models.Actor {
	in := accounts.Input{DeveloperID: id, Email: models.Some(email), Name: models.Some(name), Role: models.Some(role), Password: models.Some(password)}
	return models.Actor{Account: must[models.Account](s)(s.app.Accounts.Create(s.ctx, models.Portico, in))}
}

func (s *seeder) address(p product) models.Opt[[]string] {
	if p.Type.Value == models.ProductExternal {
		return p.ServerURLs
	}
	return models.Some([]string{s.app.Site.URL("/demo/" + p.ID)})
}

func (s *seeder) product(admin models.Actor, p product) {
	if p.ServerURLs = s.address(p); !p.Status.Set {
		p.Status = models.Some(models.ProductPublished)
	}
	must[models.Product](s)(s.app.Catalog.Create(s.ctx, admin, "", p.Input))
	if p.document != "" {
		must[[]string](s)(s.app.Catalog.Attach(s.ctx, admin, p.ID, must[[]byte](s)(documents.ReadFile(p.document))))
	}
}

func (s *seeder) readdress() error {
	for _, p := range products {
		if _, err := s.app.Catalog.Update(s.ctx, models.Portico, p.ID, catalog.Input{ServerURLs: s.address(p)}); err != nil && models.KindOf(err) != models.KindNotFound {
			return err
		}
	}
	return nil
}

func (s *seeder) application(owner models.Actor, name, description string) models.Application {
	return must[models.Application](s)(s.app.Applications.Create(s.ctx, owner, applications.Input{Name: models.Some(name), Desc: models.Some(description)}))
}

func (s *seeder) subscribe(actor models.Actor, application models.Application, productID, plan, useCase, frequency string) (sub models.Subscription) {
	request := subscriptions.Request{ApplicationIDs: []string{application.ID}, ProductIDs: []string{productID}, Terms: models.Terms{PlanID: plan, UseCase: useCase, UsageFrequency: frequency}}
	if subs := must[[]models.Subscription](s)(s.app.Subscriptions.Subscribe(s.ctx, actor, request)); s.err == nil {
		sub = subs[0]
	}
	return sub
}

func (s *seeder) approve(admin models.Actor, sub models.Subscription) {
	must[models.Approval](s)(s.app.Approvals.Decide(s.ctx, admin, models.Deref(sub.OpenApproval).ID, models.ResultAccepted, ""))
}

// usage gives the charts a month of sample calls, quieter at weekends.
func (s *seeder) usage(key models.Credential) {
	weather := must[catalog.Offer](s)(s.app.Catalog.Managed(s.ctx, models.Portico, "weather"))
	meter := s.app.Meters.For(models.QuotaCount{ApplicationID: key.ApplicationID, ProductID: weather.ID}, weather.Incarnation)
	for hoursAgo := 30 * 24; hoursAgo >= 0 && s.err == nil; hoursAgo -= 3 {
		at := s.app.Now().Add(-time.Duration(hoursAgo) * time.Hour)
		calls := 60 - hoursAgo/24 + hoursAgo*7%23
		if at.Weekday() == time.Saturday || at.Weekday() == time.Sunday {
			calls /= 2
		}
		for range calls {
			meter.Take(models.Plan{}, key.ID, at)
		}
	}
	s.err = models.FirstError(s.err, s.app.Meters.WriteAll(s.ctx))
}
