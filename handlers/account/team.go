package account

import (
	"portico/handlers/web"
	"portico/internal/accounts"
	"portico/models"
	view "portico/views/account"
	"portico/views/ui"
)

func mountTeams(r web.Routes) {
	r.GET("/teams", web.List(func(c *web.Context, q models.ListQuery) (models.Page[models.Team], error) {
		return c.App.Accounts.Teams(c.Ctx, c.Actor, accounts.TeamFilter{ListQuery: web.Alphabetical(q), Own: true})
	}, view.Teams))
	r.POST("/teams", func(c *web.Context) error {
		team, err := c.App.Accounts.CreateTeam(c.Ctx, c.Actor, accounts.TeamInput{Name: c.Sent("name")})
		return c.Onward("/teams", err, "/teams/"+team.ID, "The team is created. Add its members.")
	})
	r.GET("/teams/:id", showTeam)
	r.POST("/teams/:id", func(c *web.Context) error {
		return updateTeam(c, accounts.TeamInput{Name: models.Some(c.Posted("name"))})
	})
	r.POST("/teams/:id/group", func(c *web.Context) error {
		return updateTeam(c, accounts.TeamInput{SSOGroup: c.Sent("sso_group")})
	})
	r.POST("/teams/:id/delete", func(c *web.Context) error {
		return c.Onward(teamPath(c), c.App.Accounts.DeleteTeam(c.Ctx, c.Actor, c.Param("id")), "/teams", "The team is deleted.")
	})
	r.POST("/teams/:id/members", addMember)
	r.POST("/teams/:id/members/:member", func(c *web.Context) error {
		member, err := c.App.Accounts.SetMemberRole(c.Ctx, c.Actor, c.Param("id"), c.Param("member"), models.TeamRole(c.Posted("role")))
		return c.Back(teamPath(c), err, member.Account.Name+"'s role is now "+string(member.Role)+".")
	})
	r.POST("/teams/:id/members/:member/delete", func(c *web.Context) error {
		err := c.App.Accounts.RemoveMember(c.Ctx, c.Actor, c.Param("id"), c.Param("member"))
		if c.Param("member") == c.Actor.ID {
			return c.Onward(teamPath(c), err, "/teams", "You have left the team.")
		}
		return c.Back(teamPath(c), err, "Removed from the team.")
	})
	r.GET("/invitations/:token", func(c *web.Context) error {
		invitation, err := c.App.Accounts.Invitation(c.Ctx, c.Actor, c.Param("token"))
		if models.KindOf(err) == models.KindNotFound {
			return c.Go("/teams", "That invitation is no longer open. If you joined by verifying your address, the team is in this list.")
		} else if err != nil {
			return err
		}
		return c.Page(view.Invitation(c.Param("token"), invitation))
	})
	r.POST("/invitations/:token", func(c *web.Context) error {
		member, err := c.App.Accounts.AcceptInvitation(c.Ctx, c.Actor, c.Param("token"))
		return c.Onward("/teams", err, "/teams/"+member.TeamID, "You have joined the team.")
	})
}

func teamPath(c *web.Context) string { return c.Under("/teams") }

func updateTeam(c *web.Context, in accounts.TeamInput) error {
	_, err := c.App.Accounts.UpdateTeam(c.Ctx, c.Actor, c.Param("id"), in)
	return c.Back(teamPath(c), err, "Saved.")
}

func showTeam(c *web.Context) error {
	page := view.TeamPage{GroupsMapped: c.App.SSO.TeamClaim != ""}
	id, accounts := c.Param("id"), c.App.Accounts
	q, err := web.Query[models.ListQuery](c)
	if err != nil {
		return err
	}
	if page.Team, err = accounts.Team(c.Ctx, c.Actor, id); err != nil {
		return err
	}
	if page.Members, err = accounts.Members(c.Ctx, c.Actor, id, q); err != nil {
		return err
	}
	if page.Invitations, err = accounts.Invitations(c.Ctx, c.Actor, id); err != nil {
		return err
	}
	if page.Owns, err = accounts.Owns(c.Ctx, c.Actor, id); err != nil {
		return err
	}
	return c.Page(view.Team(page))
}

func addMember(c *web.Context) error {
	member, err := c.App.Accounts.AddMember(c.Ctx, c.Actor, c.Param("id"), accounts.MemberInput{Email: c.Posted("email"), Role: models.TeamRole(c.Posted("role"))})
	if err != nil || !member.Invited {
		return c.Back(teamPath(c), err, member.Name+" is in the team.")
	}
	note := "This portal sends no mail, so pass this link on yourself. It is not shown again."
	switch {
	case !c.App.Notify.MailEnabled():
	case member.MailHeldBack:
		note = "This address has had enough mail about teams for today, so pass this link on yourself. Earlier links no longer work."
	default:
		note = "The link is on its way by mail. You can also pass it on yourself."
	}
	return c.Show(teamPath(c), ui.Secret(member.Email+" is invited", note, ui.Shown{Label: "Invitation link", Value: member.InvitationURL}))
}
