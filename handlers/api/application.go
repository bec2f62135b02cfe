package api

import (
	"portico/internal/applications"
	"portico/internal/credentials"
	"portico/internal/usage"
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
	r, form := api.in("Applications", "/applications"), as(wire.NewApplication)
	get(r, "", "List applications", func(c call, filter applications.Filter) (list[wire.Application], error) {
		return listOf(wire.NewApplication)(c.Applications.List(c.ctx, c.actor, filter))
	})
	create(r, "", "Create an application", func(c call, in applications.Input) (wire.Application, error) {
		return form(c.Applications.Create(c.ctx, c.actor, in))
	})
	get(r, "/:id", "Get an application", func(c call, _ none) (wire.Application, error) {
		return form(c.Applications.Get(c.ctx, c.actor, c.id()))
	})
	change(r, "/:id", "Change an application", func(c call, in applications.Input) (wire.Application, error) {
		return form(c.Applications.Update(c.ctx, c.actor, c.id(), in))
	})
	remove(r, "/:id", "Delete an application and cancel its subscriptions", func(c call) error { return c.Applications.Delete(c.ctx, c.actor, c.id()) })
	get(r, "/api_calls", "Count allowed calls by product and hour", func(c call, filter usage.Filter) (list[wire.Calls], error) {
		return listOf(wire.NewCalls)(c.Usage.Hourly(c.ctx, c.actor, filter))
	})

	get(api.in("Credentials", "/credentials"), "", "List the credentials of all my applications", listCredentials)
	post(api.in("Credentials", "/credentials"), "/find", "Find the application of a leaked secret", findCredential)
	r = r.in("Credentials", "/:id/credentials")
	get(r, "", "List an application's credentials", func(c call, filter credentials.Filter) (list[wire.Credential], error) {
		filter.ApplicationID = c.id()
		return listCredentials(c, filter)
	})
	create(r, "", "Create a credential", func(c call, in credentials.Input) (wire.Credential, error) {
		return as(c.revealed)(c.Credentials.Create(c.ctx, c.actor, c.id(), in))
	})
	get(r, "/:cid", "Get a credential, without its secret", func(c call, _ none) (wire.Credential, error) {
		return as(c.credential)(c.Credentials.Get(c.ctx, c.actor, c.id(), c.param("cid")))
	})
	change(r, "/:cid", "Rename a credential or move its expiry", func(c call, in credentials.Changes) (wire.Credential, error) {
		return as(c.credential)(c.Credentials.Update(c.ctx, c.actor, c.id(), c.param("cid"), in))
	})
	remove(r, "/:cid", "Delete a credential", func(c call) error { return c.Credentials.Delete(c.ctx, c.actor, c.id(), c.param("cid")) })
	put(r, "/:cid/regenerate", "Rotate a credential's secret", func(c call, in credentials.Rotation) (wire.Credential, error) {
		return as(c.revealed)(c.Credentials.Rotate(c.ctx, c.actor, c.id(), c.param("cid"), in))
	})
	post(r, "/:cid/reveal", "Reveal an issued secret, once", func(c call, _ none) (wire.Credential, error) {
		return as(c.revealed)(c.Credentials.Reveal(c.ctx, c.actor, c.id(), c.param("cid")))
	})
}

func listCredentials(c call, filter credentials.Filter) (list[wire.Credential], error) {
	return listOf(c.credential)(c.Credentials.List(c.ctx, c.actor, filter))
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
