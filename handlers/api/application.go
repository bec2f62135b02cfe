package api

import (
	"portico/internal/applications"
	"portico/internal/credentials"
	"portico/internal/reports"
	"portico/internal/wire"
	"portico/models"
)

func (c call) revealed(credential models.Revealed) wire.Credential {
	return wire.NewCredential(credential, c.Now())
}

func (c call) credential(credential models.Credential) wire.Credential {
	return c.revealed(models.Revealed{Credential: credential})
}

func mountApplications(api routes) {
	r := api.in("Applications", "/applications")
	get(r, "", "List applications", listApplications)
	create(r, "", "Create an application", func(c call, in applications.Input) (wire.Application, error) {
		application, err := c.Applications.Create(c.ctx, c.actor, in)
		if err != nil {
			return wire.Application{}, err
		}
		return wire.NewApplication(application), nil
	})
	get(r, "/:id", "Get an application", func(c call, _ none) (wire.Application, error) {
		application, err := c.Applications.Get(c.ctx, c.actor, c.id())
		if err != nil {
			return wire.Application{}, err
		}
		return wire.NewApplication(application), nil
	})
	change(r, "/:id", "Change an application", func(c call, in applications.Input) (wire.Application, error) {
		application, err := c.Applications.Update(c.ctx, c.actor, c.id(), in)
		if err != nil {
			return wire.Application{}, err
		}
		return wire.NewApplication(application), nil
	})
	remove(r, "/:id", "Delete an application and cancel its subscriptions", func(c call) error { return c.Applications.Delete(c.ctx, c.actor, c.id()) })
	get(r, "/api_calls", "Count allowed calls by product and hour", func(c call, filter reports.Filter) (list[wire.Calls], error) {
		page, err := c.Reports.Hourly(c.ctx, c.actor, filter)
		if err != nil {
			return list[wire.Calls]{}, err
		}
		return pageOf(page, wire.NewCalls), nil
	})
	get(r, "/:id/usage", "Report an application's calls by operation", applicationUsage)
	get(r, "/:id/refusals", "List an application's refused calls by cause", listRefusals)

	get(api.in("Credentials", "/credentials"), "", "List the credentials of all my applications", listCredentials)
	post(api.in("Credentials", "/credentials"), "/find", "Find the application of a leaked secret", findCredential)
	r = r.in("Credentials", "/:id/credentials")
	get(r, "", "List an application's credentials", func(c call, filter credentials.Filter) (list[wire.Credential], error) {
		filter.ApplicationIDs = []string{c.id()}
		return listCredentials(c, filter)
	})
	create(r, "", "Create a credential", func(c call, in credentials.Input) (wire.Credential, error) {
		credential, err := c.Credentials.Create(c.ctx, c.actor, c.id(), in)
		if err != nil {
			return wire.Credential{}, err
		}
		return c.revealed(credential), nil
	})
	get(r, "/:cid", "Get a credential, without its secret", func(c call, _ none) (wire.Credential, error) {
		credential, err := c.Credentials.Get(c.ctx, c.actor, c.id(), c.param("cid"))
		if err != nil {
			return wire.Credential{}, err
		}
		return c.credential(credential), nil
	})
	change(r, "/:cid", "Change a credential, but not its secret", func(c call, in credentials.Changes) (wire.Credential, error) {
		credential, err := c.Credentials.Update(c.ctx, c.actor, c.id(), c.param("cid"), in)
		if err != nil {
			return wire.Credential{}, err
		}
		return c.credential(credential), nil
	})
	remove(r, "/:cid", "Delete a credential", func(c call) error { return c.Credentials.Delete(c.ctx, c.actor, c.id(), c.param("cid")) })
	put(r, "/:cid/regenerate", "Rotate a credential's secret", func(c call, in credentials.Rotation) (wire.Credential, error) {
		credential, err := c.Credentials.Rotate(c.ctx, c.actor, c.id(), c.param("cid"), in)
		if err != nil {
			return wire.Credential{}, err
		}
		return c.revealed(credential), nil
	})
	post(r, "/:cid/reveal", "Reveal an issued secret, once", func(c call, _ none) (wire.Credential, error) {
		credential, err := c.Credentials.Reveal(c.ctx, c.actor, c.id(), c.param("cid"))
		if err != nil {
			return wire.Credential{}, err
		}
		return c.revealed(credential), nil
	})
}

func listApplications(c call, filter applications.Filter) (list[wire.Application], error) {
	page, err := c.Applications.List(c.ctx, c.actor, filter)
	answer := pageOf(page, wire.NewApplication)
	if err != nil || filter.ProductID == "" {
		return answer, err
	}
	statuses, err := c.Subscriptions.StatusByApplication(c.ctx, filter.ProductID, models.Map(page.Items, func(a models.Application) string { return a.ID }))
	for i, application := range answer.List {
		answer.List[i].SubscriptionStatus = statuses[application.ID]
	}
	return answer, err
}

func listCredentials(c call, filter credentials.Filter) (list[wire.Credential], error) {
	page, err := c.Credentials.List(c.ctx, c.actor, filter)
	if err != nil {
		return list[wire.Credential]{}, err
	}
	return pageOf(page, c.credential), nil
}

func findCredential(c call, leak credentials.Leak) (wire.FoundCredential, error) {
	found, err := c.Credentials.Find(c.ctx, c.actor, leak)
	if err != nil {
		return wire.FoundCredential{}, err
	}
	return wire.FoundCredential{
		Credential: c.credential(found.Credential), TeamID: found.Application.TeamID, TeamName: found.Application.Team.Name,
		ReplacedUntil: found.ReplacedUntil, Subscriptions: models.Map(found.Subscriptions, c.subscription),
	}, nil
}
