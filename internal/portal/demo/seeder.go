package demo

import (
	"context"

	"portico/internal/accounts"
	"portico/internal/applications"
	"portico/internal/documents"
	"portico/internal/portal"
	"portico/internal/subscriptions"
	"portico/models"
)

const (
	developerID = "demo-developer"
	partnerID   = "demo-partner"

	shop   = "Web Shop"
	mobile = "Mobile App"
	fleet  = "Fleet Planner"
)

// seeder remembers the accounts that it has made by id, and the applications by name.
type seeder struct {
	app          *portal.Portal
	actors       map[string]models.Actor
	applications map[string]models.Application
}

func (s seeder) addAccounts(ctx context.Context) error {
	for _, sample := range []struct {
		id, email, name, password string
		role                      models.Role
	}{
		{adminID, AdminEmail, "Sample Admin", Password(s.app), models.RoleAdmin},
		{developerID, DeveloperEmail, "Sample Developer", Password(s.app), models.RoleDeveloper},
		{partnerID, "demo-partner@example.com", "Sample Partner", "", models.RoleDeveloper},
	} {
		account, err := s.app.Accounts.Create(ctx, models.Portico, accounts.Input{
			DeveloperID: sample.id, Email: models.Some(sample.email), Name: models.Some(sample.name),
			Role: models.Some(sample.role), Password: models.Some(sample.password),
		})
		if err != nil {
			return err
		}
		s.actors[sample.id] = models.Actor{Account: account}
	}
	return nil
}

func (s seeder) addProducts(ctx context.Context) error {
	for _, p := range products {
		p.ServerURLs = addressOf(s.app, p)
		if !p.Status.Set {
			p.Status = models.Some(models.ProductPublished)
		}
		if _, err := s.app.Catalog.Create(ctx, s.actors[adminID], "", p.Input); err != nil {
			return err
		}
		if p.document == "" {
			continue
		}
		content, err := sampleFiles.ReadFile(p.document)
		if err != nil {
			return err
		}
		if p.ID == weatherID {
			content = []byte(earlierWeather.Replace(string(content)))
		}
		if _, err := s.app.Documents.Attach(ctx, s.actors[adminID], p.ID, content, "", documents.Publishing{}); err != nil {
			return err
		}
	}
	return nil
}

func (s seeder) addApplications(ctx context.Context) error {
	for _, sample := range []struct{ owner, name, description string }{
		{developerID, shop, "The storefront and its checkout."},
		{developerID, mobile, "The iOS and Android apps."},
		{partnerID, fleet, "Plans delivery routes for the next day."},
	} {
		in := applications.Input{Name: models.Some(sample.name), Desc: models.Some(sample.description)}
		application, err := s.app.Applications.Create(ctx, s.actors[sample.owner], in)
		if err != nil {
			return err
		}
		s.applications[sample.name] = application
	}
	return nil
}

// addSubscriptions leaves the last one with a change that waits.
func (s seeder) addSubscriptions(ctx context.Context) error {
	var last models.Subscription
	for _, sample := range []struct {
		owner, application, product, plan, useCase, frequency string
		approved                                              bool
	}{
		{developerID, shop, "weather", "free", "Show the forecast on the delivery page.", "About 500 calls a day", false},
		{developerID, shop, "shipping-v2", "", "Quote rates and print labels at checkout.", "2,000 parcels a month", true},
		{developerID, shop, "shipping-v1", "", "Show where an order's parcel is.", "300 calls a day", true},
		{developerID, mobile, "shipping-v1", "", "Show where an order's parcel is.", "1,000 calls a day", true},
		{partnerID, fleet, "weather", "pro", "Avoid routes with ice or storms.", "Every hour", false},
		{developerID, mobile, "payments", "standard", "Take card payments in the app.", "Up to 20 calls a second at peak", false},
		{partnerID, fleet, "shipping-v2", "", "Track parcels, to plan pick-ups around them.", "Every 15 minutes", false},
		{partnerID, fleet, "geocoding", "", "Turn delivery addresses into coordinates.", "A nightly batch", false},
		{partnerID, fleet, "payments", "standard", "Collect cash-on-delivery amounts.", "300 calls a day", true},
	} {
		subs, err := s.app.Subscriptions.Subscribe(ctx, s.actors[sample.owner], subscriptions.Request{
			ApplicationIDs: []string{s.applications[sample.application].ID}, ProductIDs: []string{sample.product},
			RequestDetails: models.RequestDetails{PlanID: sample.plan, UseCase: sample.useCase, UsageFrequency: sample.frequency},
		})
		if err != nil {
			return err
		}
		last = subs[0]
		if !sample.approved {
			continue
		}
		if _, err := s.app.Approvals.Decide(ctx, s.actors[adminID], models.Deref(last.OpenApproval).ID, models.ResultAccepted, ""); err != nil {
			return err
		}
	}
	change := subscriptions.Changes{PlanID: models.Some("volume"), UsageFrequency: models.Some("40,000 calls a day")}
	_, err := s.app.Subscriptions.Update(ctx, s.actors[partnerID], last.ID, change)
	return err
}
