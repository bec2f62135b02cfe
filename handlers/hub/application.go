package hub

import (
	"slices"

	"portico/handlers/web"
	"portico/internal/applications"
	"portico/internal/catalog"
	"portico/internal/credentials"
	"portico/internal/reports"
	"portico/internal/subscriptions"
	"portico/models"
	view "portico/views/hub"
)

func mountApplications(r web.Routes) {
	r.GET("/applications", listApplications)
	r.GET("/applications/new", func(c *web.Context) error {
		teams, err := c.MyTeams()
		if err != nil {
			return err
		}
		return c.Page(view.NewApplication(teams))
	})
	r.POST("/applications", func(c *web.Context) error {
		application, err := c.App.Applications.Create(c.Ctx, c.Actor, postedApplication(c))
		return c.Onward("/applications/new", err, "/applications/"+application.ID, "The application is created.")
	})
	r.GET("/applications/:id", withApplication(showApplication))
	r.GET("/applications/:id/subscriptions", withApplication(showSubscriptions))
	r.GET("/applications/:id/settings", withApplication(showSettings))
	r.POST("/applications/:id", func(c *web.Context) error {
		in := postedApplication(c)
		in.Active = c.Ticked("active")
		_, err := c.App.Applications.Update(c.Ctx, c.Actor, c.Param("id"), in)
		return c.Back(applicationPath(c)+"/settings", err, "Saved.")
	})
	r.POST("/applications/:id/delete", func(c *web.Context) error {
		return c.Onward(applicationPath(c)+"/settings", c.App.Applications.Delete(c.Ctx, c.Actor, c.Param("id")), "/applications", "The application is deleted.")
	})
}

func applicationPath(c *web.Context) string { return c.Under("/applications") }

func postedApplication(c *web.Context) applications.Input {
	return applications.Input{Name: c.Sent("name"), Desc: c.Sent("desc"), TeamID: c.Sent("team_id")}
}

func withApplication(show func(*web.Context, models.Application) error) web.Handler {
	return func(c *web.Context) error {
		application, err := c.App.Applications.Get(c.Ctx, c.Actor, c.Param("id"))
		if err != nil {
			return err
		}
		return show(c, application)
	}
}

func listApplications(c *web.Context) error {
	filter, err := web.Query[applications.Filter](c)
	if err != nil {
		return err
	}
	filter.Own, filter.Rough = true, true
	page, err := c.App.Applications.List(c.Ctx, c.Actor, filter)
	if err != nil {
		return err
	}
	teams, err := c.MyTeams()
	if err != nil {
		return err
	}
	return c.Page(view.Applications(page, teams))
}

const shownInOverview = 10

func showApplication(c *web.Context, application models.Application) (err error) {
	page, first := view.ApplicationPage{Application: application}, web.First(shownInOverview)
	filter := subscriptions.Filter{ListQuery: first, ApplicationID: application.ID}
	if page.Consumes, err = c.App.Subscriptions.List(c.Ctx, c.Actor, filter); err != nil {
		return err
	}
	filter.Status = []models.Status{models.StatusCancelled, models.StatusRejected}
	if page.History, err = c.App.Subscriptions.List(c.Ctx, c.Actor, filter); err != nil {
		return err
	}
	if page.Credentials, err = c.App.Credentials.List(c.Ctx, c.Actor, credentials.Filter{ListQuery: first, ApplicationIDs: []string{application.ID}}); err != nil {
		return err
	}
	if page.Quotas, err = c.App.Reports.Quotas(c.Ctx, c.Actor, application.ID); err != nil {
		return err
	}
	if page.Calls, err = c.App.Reports.Chart(c.Ctx, c.Actor, reports.Filter{ApplicationIDs: []string{application.ID}}, reports.Span(c.QueryParam("span"))); err != nil {
		return err
	}
	provides, err := c.App.Catalog.List(c.Ctx, c.Actor, catalog.Filter{ListQuery: web.First(models.MaxPageSize), ProviderApplicationID: application.ID})
	if err != nil {
		return err
	}
	if page.Kinds, page.OAuthServers, err = creatable(c); err != nil {
		return err
	}
	page.Provides = provides.Items
	return c.Page(view.Application(page))
}

func showSubscriptions(c *web.Context, application models.Application) error {
	filter, err := web.Query[subscriptions.Filter](c)
	if err != nil {
		return err
	}
	filter.ApplicationID = application.ID
	page, err := c.App.Subscriptions.List(c.Ctx, c.Actor, filter)
	if err != nil {
		return err
	}
	quotas, err := c.App.Reports.Quotas(c.Ctx, c.Actor, application.ID)
	if err != nil {
		return err
	}
	return c.Page(view.ApplicationSubscriptions(application, page, quotas))
}

func showSettings(c *web.Context, application models.Application) error {
	teams, err := c.MyTeams()
	if err != nil {
		return err
	}
	// An admin who is not in the team must not move the application just by saving.
	if !slices.ContainsFunc(teams, func(team models.Team) bool { return team.ID == application.TeamID }) {
		teams = append(teams, application.Team)
	}
	one := models.ListQuery{PageSize: 1}
	subs, err := c.App.Subscriptions.List(c.Ctx, c.Actor, subscriptions.Filter{ListQuery: one, ApplicationID: application.ID})
	if err != nil {
		return err
	}
	keys, err := c.App.Credentials.List(c.Ctx, c.Actor, credentials.Filter{ListQuery: one, ApplicationIDs: []string{application.ID}})
	if err != nil {
		return err
	}
	return c.Page(view.ApplicationSettings(application, teams, subs.Total, keys.Total))
}
