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
		if err != nil {
			return err
		}
		return c.Page(view.Developer(account))
	})
	r.POST(developers+"/:id", func(c *web.Context) error {
		_, err := c.App.Accounts.Update(c.Ctx, c.Actor, c.Param("id"), postedAccount(c))
		return c.Back(c.Here(), err, "Saved.")
	})
	r.POST(developers+"/:id/delete", func(c *web.Context) error {
		return c.Onward(c.Under(developers), c.App.Accounts.Delete(c.Ctx, c.Actor, c.Param("id")), developers, "The account is deleted.")
	})
	r.POST(developers+"/:id/sign-out", func(c *web.Context) error {
		_, err := c.App.Accounts.SignOutEverywhere(c.Ctx, c.Actor, c.Param("id"))
		return c.Back(c.Under(developers), err, "The account's sign-ins and API tokens have ended.")
	})
	r.POST(developers+"/:id/second-factor/delete", func(c *web.Context) error {
		_, err := c.App.Accounts.ClearSecondFactor(c.Ctx, c.Actor, c.Param("id"))
		return c.Back(c.Under(developers), err, "The second factor is cleared.")
	})
	r.POST(developers+"/:id/identity/delete", func(c *web.Context) error {
		_, err := c.App.Accounts.UntieIdentity(c.Ctx, c.Actor, c.Param("id"))
		return c.Back(c.Under(developers), err, "The identity is untied.")
	})
	r.POST("/provider/signup", func(c *web.Context) error {
		return saveSettings(c, accounts.SettingsInput{Signup: models.Some(models.SignupMode(c.Posted("signup")))})
	})
	r.POST("/provider/second-factor", func(c *web.Context) error {
		return saveSettings(c, accounts.SettingsInput{SecondFactor: models.Some(models.FactorRequirement(c.Posted("second_factor")))})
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
	page, err := c.App.Accounts.List(c.Ctx, c.Actor, filter)
	if err != nil {
		return err
	}
	settings, err := c.App.Accounts.Settings(c.Ctx, c.Actor)
	if err != nil {
		return err
	}
	return c.Page(view.Accounts(page, settings.Signup, settings.SecondFactor))
}

func saveSettings(c *web.Context, in accounts.SettingsInput) error {
	_, err := c.App.Accounts.UpdateSettings(c.Ctx, c.Actor, in)
	return c.Back(developers, err, "Saved.")
}
