package account

import (
	"portico/handlers/web"
	"portico/internal/accounts"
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
		case account.ID == c.Actor.ID && !c.AnswersForm():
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
		proof, err := c.App.Accounts.ResetPassword(c.Ctx, c.Actor, c.Param("token"), c.Posted("password"))
		if err != nil {
			return c.Again(c.Here(), err)
		}
		return c.Go("/login", "Your password is set. Sign in with it. "+takeOverNote(proof))
	})
}

func verify(c *web.Context) error {
	in := accounts.Verification{Token: c.Param("token"), Password: c.Posted("password")}
	verified, err := c.App.Accounts.Verify(c.Ctx, c.Actor, in, web.ClientOf(c))
	switch {
	case err != nil:
		return c.Again(c.Here(), err)
	case verified.TakenOver:
		return c.Go("/reset/"+verified.ResetToken, "Your address is verified. "+takeOverNote(verified.Proof))
	}
	return c.Go("/", "Your address is verified.")
}

// takeOverNote tells somebody who has taken an account over what that has ended.
func takeOverNote(proof accounts.Proof) string {
	if !proof.TakenOver {
		return ""
	}
	note := "Anybody could have signed up with your address, so the account's earlier password, sign-ins and tokens have ended."
	if proof.Deactivated > 0 {
		note += " Its applications are inactive: delete any credential that you do not know before you activate them."
	}
	if proof.Demoted && proof.Account.Role == models.RoleDeveloper {
		note += " It is now a developer's: ask an admin for its role again."
	}
	return note
}

func mountRequest(r web.Routes, path, title string, purpose models.LinkPurpose) {
	r.GET(path, func(c *web.Context) error { return c.Page(view.RequestLink(title, path)) })
	r.POST(path, func(c *web.Context) error {
		err := c.App.Accounts.RequestLink(c.Ctx, purpose, c.Posted("email"), web.ClientOf(c))
		return c.Back(path, err, "If that address has an account here that needs it, a link is on its way. Only the newest link works.")
	})
}
