package provider

import (
	"portico/handlers/web"
	"portico/internal/subscriptions"
	"portico/models"
	view "portico/views/provider"
	"portico/views/ui"
)

func subscriptionFilter(c *web.Context) (subscriptions.Filter, error) {
	filter, err := web.Query[subscriptions.Filter](c)
	filter.Side, filter.Rough = models.ByApprover, true
	return filter, err
}

func listSubscriptions(c *web.Context) error {
	filter, err := subscriptionFilter(c)
	if err != nil {
		return err
	}
	page, err := c.App.Subscriptions.List(c.Ctx, c.Actor, filter)
	if err != nil {
		return err
	}
	products, err := c.App.Catalog.Choices(c.Ctx, c.Actor)
	if err != nil {
		return err
	}
	return c.Page(view.Subscriptions(page, products))
}

var csvHeader = []string{"id", "api_product_id", "api_product_name", "version", "application_id", "application_name", "developer_name", "developer_email",
	"status", "state", "plan_id", "use_case", "usage_frequency", "reason", "created_at", "subscribed_at", "expires_at", "answers"}

func exportSubscriptions(c *web.Context) error {
	filter, err := subscriptionFilter(c)
	if err != nil {
		return err
	}
	now := c.App.Now()
	return c.CSV("subscriptions.csv", csvHeader, func(row func(...string) error) error {
		return c.App.Subscriptions.Each(c.Ctx, c.Actor, filter, func(s models.Subscription) error {
			return row(s.ID, s.ProductID, s.Product.Name, s.Product.Version, s.ApplicationID, s.Application.Name, s.Developer.Name, s.Developer.Email,
				string(s.StatusAt(now)), string(s.StateAt(now)), s.PlanID, s.UseCase, s.UsageFrequency, s.Reason,
				models.Stamp(&s.CreatedAt), models.Stamp(s.SubscribedAt), models.Stamp(s.ExpiresAt), string(s.Answers))
		})
	})
}

var acted = map[models.Action]string{
	models.ActSuspend: "suspended", models.ActResume: "resumed", models.ActRenew: "renewed", models.ActRevoke: "revoked", models.ActSetPlan: "changed",
}

func actOnTicked(c *web.Context) (err error) {
	action, back := models.Action(c.Posted("action")), c.From("/provider/subscriptions", products)
	var outcomes []subscriptions.Decided
	if action == models.ActSetPlan {
		outcomes, err = c.App.Subscriptions.SetPlanOfMany(c.Ctx, c.Actor, ticked(c), c.Posted("plan_id"))
	} else {
		outcomes, err = c.App.Subscriptions.ActOnMany(c.Ctx, c.Actor, ticked(c), action)
	}
	if err != nil {
		return c.Again(back, err)
	}
	message, err := summarize(outcomes, ui.Words(acted[action]), "subscription", acted[action])
	return c.Back(back, err, message)
}
