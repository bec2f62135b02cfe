package account

import (
	"portico/handlers/web"
	"portico/internal/accounts"
	"portico/internal/credentials"
	"portico/internal/reference/snippet"
	"portico/models"
	view "portico/views/account"
	"portico/views/ui"
)

func mountAccount(r web.Routes) {
	r.GET("/account", func(c *web.Context) error { return c.Page(view.Profile()) })
	r.POST("/account", func(c *web.Context) error {
		_, err := c.App.Accounts.Rename(c.Ctx, c.Actor, c.Posted("name"))
		return c.Back("/account", err, "Saved.")
	})
	r.POST("/account/password", changePassword)
	r.GET("/account/keys", web.List(func(c *web.Context, filter credentials.Filter) (models.Page[models.Credential], error) {
		return c.App.Credentials.List(c.Ctx, c.Actor, filter)
	}, view.Keys))
	r.GET("/account/tokens", web.List(func(c *web.Context, q models.ListQuery) (models.Page[models.APIToken], error) {
		return c.App.Accounts.Tokens(c.Ctx, c.Actor, q)
	}, view.Tokens))
	r.POST("/account/tokens", createToken)
	r.POST("/account/tokens/:id/delete", func(c *web.Context) error {
		return c.Back("/account/tokens", c.App.Accounts.DeleteToken(c.Ctx, c.Actor, c.Param("id")), "The token is deleted.")
	})
}

func changePassword(c *web.Context) error {
	change := accounts.PasswordChange{Current: c.Posted("current_password"), Password: c.Posted("password")}
	account, err := c.App.Accounts.ChangePassword(c.Ctx, c.Actor, change, web.ClientOf(c))
	if err == nil {
		err = c.Arrive(account, accounts.Arrival{IDToken: c.Current.IDToken, Renewal: true})
	}
	return c.Back("/account", err, "Your password is changed, and your other sign-ins have ended.")
}

func createToken(c *web.Context) error {
	token, secret, err := c.App.Accounts.CreateToken(c.Ctx, c.Actor, c.Posted("name"))
	if err != nil {
		return c.Again("/account/tokens", err)
	}
	call := snippet.Call{Method: "GET", URL: c.App.Site.URL("/api/me")}.WithHeader("Authorization", "Bearer "+secret)
	return c.Show("/account/tokens", ui.Secret(token.Name, ui.ShownOnce, ui.Shown{Label: "Token", Value: secret}, ui.Shown{Label: "Try it", Value: call.Curl()}))
}
