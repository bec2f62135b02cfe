package demo

import (
	"context"
	"time"
	"unique"

	"portico/internal/access/usage"
	"portico/internal/credentials"
	"portico/internal/subscriptions"
	"portico/models"
)

// traffic is one application's sample calls to a product. They go to its operations in turn.
type traffic struct {
	owner, application, product string
	volume                      int
	operations                  []string
}

// addUsage gives the charts a month of sample calls, quieter at weekends, and a few refusals.
func (s seeder) addUsage(ctx context.Context) error {
	for _, t := range []traffic{
		{developerID, shop, weatherID, 60, []string{"GET /forecast", "GET /forecast", "GET /forecast", "GET /current"}},
		{partnerID, fleet, weatherID, 30, []string{"GET /current", "GET /current", "GET /current", "POST /alerts"}},
		{developerID, mobile, "shipping-v1", 40, []string{"GET /track/{number}"}},
	} {
		key, err := s.app.Credentials.Create(ctx, s.actors[t.owner], s.applications[t.application].ID, credentials.Input{Name: "Production"})
		if err != nil {
			return err
		}
		if err := s.addCalls(ctx, t, key.ID); err != nil {
			return err
		}
	}
	return s.app.Meters.WriteAll(ctx)
}

func (s seeder) addCalls(ctx context.Context, t traffic, keyID string) error {
	applicationID := s.applications[t.application].ID
	subs, err := s.app.Subscriptions.List(ctx, s.actors[t.owner], subscriptions.Filter{ApplicationID: applicationID, ProductID: t.product})
	if err != nil {
		return err
	}
	sub := subs.Items[0]
	meter := s.app.Meters.For(models.QuotaCount{ApplicationID: applicationID, ProductID: t.product}, sub.Product.Incarnation)
	for hoursAgo := 30 * 24; hoursAgo >= 0; hoursAgo -= 3 {
		at := s.app.Now().Add(-time.Duration(hoursAgo) * time.Hour)
		calls := t.volume - hoursAgo/24 + hoursAgo*7%23
		if at.Weekday() == time.Saturday || at.Weekday() == time.Sunday {
			calls /= 2
		}
		for i := range calls {
			operation := unique.Make(models.RouteNamed(t.operations[i%len(t.operations)]))
			meter.Take(models.Plan{}, usage.Call{CredentialID: keyID, SubscriptionID: sub.ID, Operation: operation}, at)
		}
		if sub.PlanID == "free" && hoursAgo%21 == 3 {
			s.app.Meters.Refuse(usage.Refusal{
				ProductID: t.product, Incarnation: sub.Product.Incarnation, ApplicationID: applicationID, CredentialID: keyID, Cause: models.CauseRateLimited,
			}, at)
		}
	}
	return nil
}
