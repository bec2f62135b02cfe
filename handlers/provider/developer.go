package provider

import (
	"portico/handlers/web"
	"portico/internal/accounts"
	"portico/models"
	view "portico/views/provider"
)

const developers = "/provider/developers"

func mountDevelopers(r web.Routes) {
	r.GET(developers, listDevelopers)
	r.POST(developers, func(c *web.Context) error {
		account, err := c.App.Accounts.Create(c.Ctx, c.Actor, postedAccount(c))
		return c.Back(developers, err, "The account of "+account.Name+" is created.")
	})
	r.GET(developers+"/:id", func(c *web.Context) error {
		account, err := c.App.Accounts.Get(c.Ctx, c.Actor, c.Param("id"))
		return c.PageUnless(view.Developer(account), err)
	})
	r.POST(developers+"/:id", func(c *web.Context) error {
		_, err := c.App.Accounts.Update(c.Ctx, c.Actor, c.Param("id"), postedAccount(c))
		return c.Back(c.Here(), err, "Saved.")
	})
	r.POST(developers+"/:id/delete", func(c *web.Context) error {
		return c.Onward(c.Under(developers), c.App.Accounts.Delete(c.Ctx, c.Actor, c.Param("id")), developers, "The account is deleted.")
	})
	r.POST("/provider/signup", func(c *web.Context) error {
		return c.Back(developers, c.App.Accounts.SetSignupMode(c.Ctx, c.Actor, models.SignupMode(c.Posted("signup"))), "Saved.")
	})
	r.GET("/provider/teams", web.List(func(c *web.Context, q models.ListQuery) (models.Page[models.Team], error) {
		return c.App.Accounts.Teams(c.Ctx, c.Actor, accounts.TeamFilter{ListQuery: web.Rough(q)})
	}, view.Teams))
}

func postedAccount(c *web.Context) accounts.Input {
	return accounts.Input{
		Name: c.Sent("name"), Email: c.Sent("email"), Password: c.Sent("password"),
		Role: web.SentAs[models.Role](c, "role"), Disabled: c.Ticked("disabled"), Verified: c.Ticked("verified"),
	}
}

func listDevelopers(c *web.Context) error {
	filter, err := web.Query[accounts.Filter](c)
	if err != nil {
		return err
	}
	page, listErr := c.App.Accounts.List(c.Ctx, c.Actor, filter)
	signup, signupErr := c.App.Accounts.SignupMode(c.Ctx)
	return c.PageUnless(view.Developers(page, signup), listErr, signupErr)
}
