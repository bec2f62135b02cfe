package provider

import (
	"strings"

	"portico/handlers/web"
	"portico/internal/subscriptions"
	"portico/models"
	view "portico/views/provider"
)

// subscribeDirectly acts only on an id, which it takes from the form that has shown whose application that is.
func subscribeDirectly(c *web.Context) error {
	tab := c.Under(products) + "/subscribers"
	if id := c.Posted("application_id"); id != "" {
		grant := subscriptions.Grant{ApplicationID: id, PlanID: c.Posted("plan_id"), Reason: c.Posted("reason")}
		sub, err := c.App.Subscriptions.SubscribeDirectly(c.Ctx, c.Actor, c.Param("id"), grant)
		return c.Back(tab, err, sub.Application.Name+" is subscribed.")
	}
	grant := subscriptions.Grant{ApplicationName: c.Posted("application_name"), Email: c.Posted("email")}
	if strings.TrimSpace(grant.Email) == "" {
		grant.ApplicationID = grant.ApplicationName
	}
	grantee, err := c.App.Subscriptions.GranteeOf(c.Ctx, c.Actor, c.Param("id"), grant)
	if err != nil {
		return c.Again(tab, err)
	}
	return withProduct(func(c *web.Context, p view.Managed) error { return c.Page(view.ConfirmGrantee(p, grantee)) })(c)
}

func showPlans(c *web.Context, p view.Managed) (err error) {
	if p.WithoutPlan, err = c.App.Subscriptions.CountWithoutPlan(c.Ctx, c.Actor, p.ID); err != nil {
		return err
	}
	return c.Page(view.ProductPlans(p))
}

func setFirstPlan(c *web.Context) error {
	in := subscriptions.PlanSetting{PlanID: c.Posted("plan_id"), Reason: c.Posted("reason")}
	count, err := c.App.Subscriptions.SetFirstPlan(c.Ctx, c.Actor, c.Param("id"), in)
	return c.Back(c.Under(products)+"/plans", err, "The plan is being set for "+models.Count(count, "subscription")+".")
}
