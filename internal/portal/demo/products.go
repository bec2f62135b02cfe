package demo

import (
	"portico/internal/catalog"
	"portico/models"
)

type product struct {
	catalog.Input
	document string
}

func text(value string) models.Opt[string]        { return models.Some(value) }
func texts(values ...string) models.Opt[[]string] { return models.Some(values) }

var auto = models.Some(models.ApproveAuto)

var products = []product{
	{document: "weather.yaml", Input: catalog.Input{
		ID: weatherID, Name: text("Weather"), Tags: texts("data", "location"), ApprovalMode: auto,
		Desc: text("Present conditions, forecasts and alerts for any city.\n\nNo approval is needed: subscribe, create a key and make your first call in a minute."),
		Plans: models.Some([]models.Plan{
			{ID: "free", Name: "Free", RateLimitPerSecond: 5, Quota: 1000, QuotaPeriod: models.PerDay},
			{ID: "pro", Name: "Pro", RateLimitPerSecond: 100, Quota: 1_000_000, QuotaPeriod: models.PerMonth},
		}),
	}},
	{document: "payments.yaml", Input: catalog.Input{
		ID: "payments", Name: text("Payments"), Version: text("3.1"), Tags: texts("commerce"), TermDays: models.Some(28),
		Desc: text("Take payments by card or bank transfer, and refund them.\n\nAmounts are whole numbers of the currency's smallest unit. Say what you sell when you ask for access."),
		Auth: models.Some(catalog.AuthInput{models.KeyAuth: {}, models.OAuth: {}, models.JWT: {}}),
		Plans: models.Some([]models.Plan{
			{ID: "standard", Name: "Standard", RateLimitPerSecond: 25, Quota: 100_000, QuotaPeriod: models.PerMonth},
			{ID: "volume", Name: "Volume", RateLimitPerSecond: 250},
		}),
	}},
	{document: "shipping.yaml", Input: catalog.Input{
		ID: "shipping-v2", Name: text("Shipping"), Version: text("2.0"), Tags: texts("commerce", "logistics"),
		Desc: text("Compare carriers' rates, book shipments and follow every parcel to the door."),
	}},
	{document: "tracking.yaml", Input: catalog.Input{
		ID: "shipping-v1", Name: text("Shipping"), Tags: texts("logistics"),
		Desc: text("Parcel tracking only. New applications should take version 2.0."),
		Auth: models.Some(catalog.AuthInput{models.KeyAuth: {}, models.BasicAuth: {}}),
	}},
	{document: "geocoding.yaml", Input: catalog.Input{
		ID: "geocoding", Name: text("Geocoding"), Tags: texts("location"), ApprovalMode: auto, CredentialPolicy: models.Some(models.IssueNew),
		Desc: text("Turn addresses into coordinates and back. A key is issued as you subscribe."),
	}},
	{Input: catalog.Input{
		ID: "status", Name: text("Service Status"), Tags: texts("data"), Type: models.Some(models.ProductExternal), ServerURLs: texts("https://status.example.com/api"),
		Desc: text("Incidents and planned maintenance, served by an outside provider."),
	}},
	{Input: catalog.Input{
		ID: "loyalty", Name: text("Loyalty Points"), Version: text("0.9"), Tags: texts("commerce"), Status: models.Some(models.ProductDraft),
		Desc: text("Earn and spend points across shops."),
	}},
}
