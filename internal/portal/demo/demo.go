// Package demo fills an empty installation with samples and answers their APIs.
package demo

import (
	"context"
	"embed"
	"errors"

	"portico/internal/catalog"
	"portico/internal/platform/keyring"
	"portico/internal/portal"
	"portico/models"
)

//go:embed *.yaml guides
var sampleFiles embed.FS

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

// Seed adds the samples once, through the ordinary use cases. At a later start it only points them at the present address.
func Seed(ctx context.Context, app *portal.Portal) error {
	_, err := app.Accounts.Get(ctx, models.Portico, adminID)
	if err == nil {
		return readdress(ctx, app)
	}
	if models.KindOf(err) != models.KindNotFound {
		return err
	}
	existing, err := app.Catalog.Choices(ctx, models.Portico)
	if err != nil {
		return err
	}
	if len(existing) > 0 {
		return errors.New("--demo adds samples only to an installation without products: choose another PORTICO_DATA_DIR")
	}
	s := seeder{app: app, actors: map[string]models.Actor{}, applications: map[string]models.Application{}}
	for _, add := range []func(context.Context) error{s.addAccounts, s.addProducts, s.addGuides, s.addApplications, s.addSubscriptions, s.addSteps,
		s.addChangelog, s.addUsage, s.addPreview, s.addDeprecation} {
		if err := add(ctx); err != nil {
			return err
		}
	}
	return nil
}

func addressOf(app *portal.Portal, p product) models.Opt[[]string] {
	if p.Type.Value == models.ProductExternal {
		return p.ServerURLs
	}
	return models.Some([]string{app.Site.URL("/demo/" + p.ID)})
}

func readdress(ctx context.Context, app *portal.Portal) error {
	for _, p := range products {
		_, err := app.Catalog.Update(ctx, models.Portico, p.ID, catalog.Input{ServerURLs: addressOf(app, p)})
		if err != nil && models.KindOf(err) != models.KindNotFound {
			return err
		}
	}
	return nil
}
