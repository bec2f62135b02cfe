package api

import (
	"portico/internal/accounts"
	"portico/internal/wire"
	"portico/models"
)

func mountTeams(api routes) {
	r := api.in("Teams", "/teams")
	get(r, "", "List teams", func(c call, filter teamFilter) (list[wire.Team], error) {
		page, err := c.Accounts.Teams(c.ctx, c.actor, accounts.TeamFilter{ListQuery: filter.ListQuery, Grantable: filter.All})
		if err != nil {
			return list[wire.Team]{}, err
		}
		return pageOf(page, wire.NewTeam), nil
	})
	create(r, "", "Create a team", func(c call, in accounts.TeamInput) (wire.Team, error) {
		team, err := c.Accounts.CreateTeam(c.ctx, c.actor, in)
		if err != nil {
			return wire.Team{}, err
		}
		return wire.NewTeam(team), nil
	})
	get(r, "/:id", "Get a team", func(c call, _ none) (wire.Team, error) {
		team, err := c.Accounts.Team(c.ctx, c.actor, c.id())
		if err != nil {
			return wire.Team{}, err
		}
		return wire.NewTeam(team), nil
	})
	change(r, "/:id", "Change a team", func(c call, in accounts.TeamInput) (wire.Team, error) {
		team, err := c.Accounts.UpdateTeam(c.ctx, c.actor, c.id(), in)
		if err != nil {
			return wire.Team{}, err
		}
		return wire.NewTeam(team), nil
	})
	remove(r, "/:id", "Delete a team", func(c call) error { return c.Accounts.DeleteTeam(c.ctx, c.actor, c.id()) })

	get(r, "/:id/members", "List a team's members", func(c call, q models.ListQuery) (list[wire.Member], error) {
		page, err := c.Accounts.Members(c.ctx, c.actor, c.id(), q)
		if err != nil {
			return list[wire.Member]{}, err
		}
		return pageOf(page, wire.NewMember), nil
	})
	create(r, "/:id/members", "Add an account, or invite an address", func(c call, in accounts.MemberInput) (wire.Member, error) {
		return c.Accounts.AddMember(c.ctx, c.actor, c.id(), in)
	})
	change(r, "/:id/members/:member", "Change a member's role, by id or address", func(c call, in accounts.MemberInput) (wire.Member, error) {
		member, err := c.Accounts.SetMemberRole(c.ctx, c.actor, c.id(), c.param("member"), in.Role)
		if err != nil {
			return wire.Member{}, err
		}
		return wire.NewMember(member), nil
	})
	remove(r, "/:id/members/:member", "Remove a member or an invitation, by id or address", func(c call) error {
		return c.Accounts.RemoveMember(c.ctx, c.actor, c.id(), c.param("member"))
	})
	get(r, "/:id/invitations", "List a team's open invitations", func(c call, _ none) (list[wire.Member], error) {
		all, err := c.Accounts.Invitations(c.ctx, c.actor, c.id())
		if err != nil {
			return list[wire.Member]{}, err
		}
		return listOfAll(models.Map(all, wire.NewInvited)), nil
	})
	post(api.in("Teams", "/invitations"), "/:token/accept", "Accept an invitation", func(c call, _ none) (wire.Member, error) {
		member, err := c.Accounts.AcceptInvitation(c.ctx, c.actor, c.param("token"))
		if err != nil {
			return wire.Member{}, err
		}
		return wire.NewMember(member), nil
	})
}
