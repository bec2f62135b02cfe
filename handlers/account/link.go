package account

import (
	"portico/handlers/web"
	"portico/models"
	view "portico/views/account"
)

func mountLinks(r web.Routes) {
	mountRequest(r, "/forgot", "Reset your password", models.LinkReset)
	mountRequest(r, "/verify", "Verify your address", models.LinkVerify)
	r.GET("/verify/:token", func(c *web.Context) error {
		account, err := c.App.Accounts.CheckLink(c.Ctx, models.LinkVerify, c.Param("token"))
		switch {
		case err != nil:
			return c.Again("/verify", err)
		case account.ID == c.Actor.ID:
			return verify(c)
		}
		// This may be a mail scanner, or the owner of an address with which a stranger has signed up.
		return c.Page(view.ConfirmAddress(c.Param("token"), account))
	})
	r.POST("/verify/:token", verify)
	r.GET("/reset/:token", func(c *web.Context) error {
		if _, err := c.App.Accounts.CheckLink(c.Ctx, models.LinkReset, c.Param("token")); err != nil {
			return c.Again("/forgot", err)
		}
		return c.Page(view.Reset(c.Param("token")))
	})
	r.POST("/reset/:token", func(c *web.Context) error {
		if err := c.App.Accounts.ResetPassword(c.Ctx, c.Param("token"), c.Posted("password")); err != nil {
			return c.Again(c.Here(), err)
		}
		return c.Go("/login", "Your password is set. Sign in with it.")
	})
}

func verify(c *web.Context) error {
	if err := c.App.Accounts.Verify(c.Ctx, c.Param("token")); err != nil {
		return c.Again("/verify", err)
	}
	return c.Go("/", "Your address is verified.")
}

func mountRequest(r web.Routes, path, title string, purpose models.LinkPurpose) {
	r.GET(path, func(c *web.Context) error { return c.Page(view.RequestLink(title, path)) })
	r.POST(path, func(c *web.Context) error {
		err := c.App.Accounts.RequestLink(c.Ctx, purpose, c.Posted("email"), web.ClientOf(c))
		return c.Back(path, err, "If that address has an account here that needs it, a link is on its way. Only the newest link works.")
	})
}
