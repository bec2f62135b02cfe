package api

import (
	"portico/handlers/web"
	"portico/internal/accounts"
	"portico/internal/wire"
	"portico/models"
)

type named struct {
	Name models.Opt[string] `json:"name"`
}

func mountAccounts(api routes) {
	r, form := api.in("Developers", "/developers"), as(wire.NewDeveloper)
	get(r, "", "List accounts", func(c call, filter accounts.Filter) (list[wire.Developer], error) {
		return listOf(wire.NewDeveloper)(c.Accounts.List(c.ctx, c.actor, filter))
	})
	create(r, "", "Create an account", func(c call, in accounts.Input) (wire.Developer, error) {
		return form(c.Accounts.Create(c.ctx, c.actor, in))
	})
	get(r, "/:id", "Get an account", func(c call, _ none) (wire.Developer, error) { return form(c.Accounts.Get(c.ctx, c.actor, c.id())) })
	change(r, "/:id", "Change or disable an account", func(c call, in accounts.Input) (wire.Developer, error) {
		return form(c.Accounts.Update(c.ctx, c.actor, c.id(), in))
	})
	remove(r, "/:id", "Delete an account", func(c call) error { return c.Accounts.Delete(c.ctx, c.actor, c.id()) })

	r = api.in("Developers", "/settings")
	get(r, "", "Get the installation's settings", func(c call, _ none) (accounts.Settings, error) {
		return c.Accounts.Settings(c.ctx, c.actor)
	})
	change(r, "", "Open or close sign-up, or require a second factor", func(c call, in accounts.SettingsInput) (accounts.Settings, error) {
		return c.Accounts.UpdateSettings(c.ctx, c.actor, in)
	})

	r = api.in("My account", "/me")
	get(r, "", "Get my account", func(c call, _ none) (wire.Developer, error) { return wire.NewDeveloper(c.actor.Account), nil })
	change(r, "", "Change my name", func(c call, in named) (wire.Developer, error) {
		name := c.actor.Name
		in.Name.Apply(&name)
		return form(c.Accounts.Rename(c.ctx, c.actor, name))
	})
	put(r, "/password", "Change my password", func(c call, in accounts.PasswordChange) (wire.Developer, error) {
		return form(c.Accounts.ChangePassword(c.ctx, c.actor, in, web.ClientOf(c.Context)))
	})

	r = api.in("My account", "/tokens")
	get(r, "", "List my API tokens", func(c call, q models.ListQuery) (list[wire.Token], error) {
		return listOf(wire.NewToken)(c.Accounts.Tokens(c.ctx, c.actor, q))
	})
	create(r, "", "Create an API token", func(c call, in named) (wire.Token, error) {
		token, secret, err := c.Accounts.CreateToken(c.ctx, c.actor, in.Name.Value)
		created := wire.NewToken(token)
		created.Token = secret
		return created, err
	})
	remove(r, "/:id", "Delete an API token", func(c call) error { return c.Accounts.DeleteToken(c.ctx, c.actor, c.id()) })
}

type teamFilter struct {
	models.ListQuery
	All bool `query:"all" doc:"For providers: every team, to grant a product to."`
}

func mountTeams(api routes) {
	r, form := api.in("Teams", "/teams"), as(wire.NewTeam)
	get(r, "", "List teams", func(c call, filter teamFilter) (list[wire.Team], error) {
		return listOf(wire.NewTeam)(c.Accounts.Teams(c.ctx, c.actor, accounts.TeamFilter{ListQuery: filter.ListQuery, Grantable: filter.All}))
	})
	create(r, "", "Create a team", func(c call, in accounts.TeamInput) (wire.Team, error) {
		return form(c.Accounts.CreateTeam(c.ctx, c.actor, in))
	})
	get(r, "/:id", "Get a team", func(c call, _ none) (wire.Team, error) { return form(c.Accounts.Team(c.ctx, c.actor, c.id())) })
	change(r, "/:id", "Change a team", func(c call, in accounts.TeamInput) (wire.Team, error) {
		return form(c.Accounts.UpdateTeam(c.ctx, c.actor, c.id(), in))
	})
	remove(r, "/:id", "Delete a team", func(c call) error { return c.Accounts.DeleteTeam(c.ctx, c.actor, c.id()) })

	get(r, "/:id/members", "List a team's members", func(c call, q models.ListQuery) (list[wire.Member], error) {
		return listOf(wire.NewMember)(c.Accounts.Members(c.ctx, c.actor, c.id(), q))
	})
	create(r, "/:id/members", "Add an account, or invite an address", func(c call, in accounts.MemberInput) (wire.Member, error) {
		return c.Accounts.AddMember(c.ctx, c.actor, c.id(), in)
	})
	change(r, "/:id/members/:member", "Change a member's role, by id or address", func(c call, in accounts.MemberInput) (wire.Member, error) {
		return as(wire.NewMember)(c.Accounts.SetMemberRole(c.ctx, c.actor, c.id(), c.param("member"), in.Role))
	})
	remove(r, "/:id/members/:member", "Remove a member or an invitation, by id or address", func(c call) error {
		return c.Accounts.RemoveMember(c.ctx, c.actor, c.id(), c.param("member"))
	})
	get(r, "/:id/invitations", "List a team's open invitations", func(c call, _ none) (list[wire.Member], error) {
		return allOf(wire.NewInvited)(c.Accounts.Invitations(c.ctx, c.actor, c.id()))
	})
	post(api.in("Teams", "/invitations"), "/:token/accept", "Accept an invitation", func(c call, _ none) (wire.Member, error) {
		return as(wire.NewMember)(c.Accounts.AcceptInvitation(c.ctx, c.actor, c.param("token")))
	})
}
