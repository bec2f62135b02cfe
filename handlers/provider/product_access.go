package provider

import (
	"slices"

	"portico/handlers/web"
	"portico/internal/accounts"
	"portico/internal/catalog"
	"portico/internal/permit"
	"portico/models"
	view "portico/views/provider"
)

func mountProductAccess(r, admin web.Routes) {
	const path = products + "/:id"
	r.GET(path+"/access", withProduct(showAccess))
	r.POST(path+"/access", saveAccess)
	r.POST(path+"/grants", setGrant(true, "The team is granted access."))
	r.POST(path+"/grants/delete", setGrant(false, "The grant is withdrawn."))
	r.POST(path+"/team", func(c *web.Context) error {
		return update(c, "/access", catalog.Input{TeamID: c.Sent("team_id")}, "The product has moved.")
	})

	r.GET(path+"/plans", withProduct(showPlans))
	r.POST(path+"/set_plan", setFirstPlan)
	r.POST(path+"/plans", savePlan)
	r.POST(path+"/plans/:plan", savePlan)
	r.POST(path+"/plans/:plan/delete", func(c *web.Context) error {
		return edit(c, "/plans", "The plan is deleted.", func(p models.Product) catalog.Input {
			return catalog.Input{Plans: models.Some(without(p.Plans, func(plan models.Plan) bool { return plan.ID == c.Param("plan") }))}
		})
	})

	admin.GET(path+"/notifications", withProduct(func(c *web.Context, p view.Managed) error {
		points, err := attachable(c)
		if err != nil {
			return err
		}
		return c.Page(view.ProductNotifications(p, points))
	}))
	admin.POST(path+"/notifications/:point", setNotification(true, "Saved."))
	admin.POST(path+"/notifications/:point/delete", setNotification(false, "The contact point is detached."))
}

func without[T any](list []T, drop func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(list), drop)
}

func attachable(c *web.Context) ([]models.ContactPoint, error) {
	points, err := models.Every(func(q models.ListQuery) (models.Page[models.ContactPoint], error) {
		return c.App.Notify.ContactPoints(c.Ctx, c.Actor, q)
	})
	return without(points, func(point models.ContactPoint) bool { return point.Managed }), err
}

func showAccess(c *web.Context, p view.Managed) error {
	page := view.AccessPage{Managed: p}
	q, err := web.Query[models.ListQuery](c)
	if err != nil {
		return err
	}
	q.PageSize = 8
	if page.Teams, err = c.App.Accounts.Teams(c.Ctx, c.Actor, accounts.TeamFilter{ListQuery: web.Alphabetical(q), Grantable: true}); err != nil {
		return err
	}
	granted := p.GrantedTeamIDs()
	named, err := models.Every(func(q models.ListQuery) (models.Page[models.Team], error) {
		return c.App.Accounts.Teams(c.Ctx, c.Actor, accounts.TeamFilter{ListQuery: q, Grantable: true, IDs: append(granted, p.TeamID)})
	})
	if err != nil {
		return err
	}
	counts, err := c.App.Catalog.SubscribersByTeam(c.Ctx, p.Offer)
	if err != nil {
		return err
	}
	page.Ungranted = p.Subscribers
	for _, team := range named {
		if team.ID == p.TeamID {
			page.Owner = team
		}
		page.Ungranted -= counts[team.ID]
		if slices.Contains(granted, team.ID) {
			// A grant only counts for anything while the product is for granted teams.
			if !permit.NeedsGrant(p.Visibility) {
				counts[team.ID] = 0
			}
			page.Granted = append(page.Granted, view.GrantedTeam{Team: team, Subscriptions: counts[team.ID]})
		}
	}
	if c.Actor.IsAdmin() {
		points, err := attachable(c)
		if err != nil {
			return err
		}
		page.Webhooks = without(points, func(point models.ContactPoint) bool { return point.Type != models.ByWebhook })
	}
	if page.OAuthServers, err = c.App.DCR.All(c.Ctx); err != nil {
		return err
	}
	return c.Page(view.ProductAccess(page))
}

type accessForm struct {
	TermDays   int                     `form:"term_days"`
	Auth       []models.CredentialKind `form:"auth"`
	KeyHeader  string                  `form:"key_header"`
	KeyQuery   string                  `form:"key_query"`
	ProviderID string                  `form:"dcr_provider_id"`
}

func saveAccess(c *web.Context) error {
	in := catalog.Input{Visibility: web.SentAs[models.Visibility](c, "visibility"), ApprovalMode: web.SentAs[models.ApprovalMode](c, "approval_mode")}
	// An external product's form has nothing about subscriptions.
	if !in.ApprovalMode.Set {
		return update(c, "/access", in, "Saved.")
	}
	form, err := web.Form[accessForm](c)
	if form.ProviderID != "" {
		form.Auth = append(form.Auth, models.DCR)
	}
	if err == nil && len(form.Auth) == 0 {
		err = models.Invalid("auth", "Tick at least one kind of credential.")
	}
	if err != nil {
		return c.Again(c.Here(), err)
	}
	in.Auth = models.Some(catalog.AuthInput{})
	for _, kind := range form.Auth {
		in.Auth.Value[kind] = catalog.AuthSettings{Header: form.KeyHeader, Query: form.KeyQuery, ProviderID: form.ProviderID}
	}
	in.TermDays, in.CredentialPolicy = models.Some(form.TermDays), web.SentAs[models.CredentialPolicy](c, "credential_policy")
	in.CanViewUnsubscribed, in.AllowApplicationCreation = c.Ticked("can_view_unsubscribed"), c.Ticked("allow_application_creation")
	if c.Actor.IsAdmin() {
		in.ApprovalContactPointID, in.SendCredentials = c.Sent("approval_contact_point_id"), c.Ticked("send_credentials")
	}
	return update(c, "/access", in, "Saved.")
}

func setGrant(granted bool, message string) web.Handler {
	return func(c *web.Context) error {
		return edit(c, "/access", message, func(p models.Product) catalog.Input {
			ids := without(p.GrantedTeamIDs(), func(id string) bool { return id == c.Posted("team_id") })
			if granted {
				ids = append(ids, c.Posted("team_id"))
			}
			return catalog.Input{GrantedTeamIDs: models.Some(ids)}
		})
	}
}

type planForm struct {
	Name        string              `form:"name"`
	Rate        int64               `form:"rate_limit_per_second"`
	Quota       int64               `form:"quota"`
	QuotaPeriod models.QuotaPeriod  `form:"quota_period"`
	Mode        models.ApprovalMode `form:"approval_mode"`
}

func savePlan(c *web.Context) error {
	form, err := web.Form[planForm](c)
	if err == nil {
		err = models.CleanName("name", &form.Name)
	}
	if err != nil {
		return c.Again(c.Under(products)+"/plans", err)
	}
	plan := models.Plan{ID: c.Param("plan"), Name: form.Name, RateLimitPerSecond: form.Rate, Quota: form.Quota, QuotaPeriod: form.QuotaPeriod, ApprovalMode: form.Mode}
	return edit(c, "/plans", "The plan is saved.", func(p models.Product) catalog.Input {
		plans := slices.Clone(p.Plans)
		if i := slices.IndexFunc(plans, func(other models.Plan) bool { return other.ID == plan.ID }); i >= 0 {
			plans[i] = plan
		} else {
			plan.ID = freeID(plan.Name, "plan", func(id string) bool {
				_, taken := p.Plan(id)
				return taken
			})
			plans = append(plans, plan)
		}
		return catalog.Input{Plans: models.Some(plans)}
	})
}

func setNotification(attached bool, message string) web.Handler {
	return func(c *web.Context) error {
		return edit(c, "/notifications", message, func(p models.Product) catalog.Input {
			id := c.Param("point")
			notifications := without(p.Notifications, func(n models.ProductNotification) bool { return n.ContactPointID == id })
			if attached {
				events := models.Map(c.Request().PostForm["events"], func(event string) models.Event { return models.Event(event) })
				notifications = append(notifications, models.ProductNotification{ContactPointID: id, Events: events})
			}
			return catalog.Input{Notifications: models.Some(notifications)}
		})
	}
}
