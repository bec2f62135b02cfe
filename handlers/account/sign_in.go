// Package account serves signing in and up, and one's own account and teams.
package account

import (
	"net/url"

	"github.com/a-h/templ"

	"portico/handlers/web"
	"portico/internal/accounts"
	"portico/models"
	view "portico/views/account"
)

// Mount registers the pages.
func Mount(r web.Routes) {
	r.GET("/login", entryPage(view.SignIn))
	r.POST("/login", signIn)
	r.POST("/logout", func(c *web.Context) error { return c.Back("/login", c.SignOut(), "You are signed out.") })
	r.GET("/signup", entryPage(view.SignUp))
	r.POST("/signup", signUp)
	r.GET("/setup/:token", setupPage)
	r.POST("/setup/:token", setup)
	mountLinks(r)
	mountSSO(r)
	mountAccount(r.SignedIn())
	mountTeams(r.SignedIn())
}

func entryPage(page func(view.Entry) templ.Component) web.Handler {
	return func(c *web.Context) (err error) {
		entry := view.Entry{Next: web.SafeNext(c.QueryParam("next"))}
		if c.App.SSO.Enabled() {
			entry.SSO = c.App.SSO.Label
		}
		if entry.Signup, err = c.App.Accounts.SignupMode(c.Ctx); err != nil {
			return err
		}
		return c.Page(page(entry))
	}
}

func withNext(path, next string) string { return path + "?next=" + url.QueryEscape(web.SafeNext(next)) }

// enter signs the account in and goes on, or shows the page at path with why not.
func enter(c *web.Context, path string, account models.Account, err error, next, message string) error {
	if err == nil {
		err = c.SignIn(account)
	}
	if err != nil {
		return c.Again(withNext(path, next), err)
	}
	return c.Go(web.SafeNext(next), message)
}

func signIn(c *web.Context) error {
	account, err := c.App.Accounts.CheckPassword(c.Ctx, c.Posted("email"), c.Posted("password"), web.ClientOf(c))
	return enter(c, "/login", account, err, c.Posted("next"), "")
}

func postedAccount(c *web.Context) accounts.SignUp {
	return accounts.SignUp{Name: c.Posted("name"), Email: c.Posted("email"), Password: c.Posted("password")}
}

func signUp(c *web.Context) error {
	account, err := c.App.Accounts.SignUp(c.Ctx, c.Portal, postedAccount(c), web.ClientOf(c))
	if err == nil && account.Waiting {
		return c.Go("/login", "Your account waits for an admin's approval. You can sign in once it is approved.")
	}
	return enter(c, "/signup", account, err, c.Posted("next"), "Welcome, "+account.Name+".")
}

func setupPage(c *web.Context) error {
	if err := c.App.Accounts.CheckSetupToken(c.Ctx, c.Param("token")); err != nil {
		return err
	}
	return c.Page(view.Setup(c.Param("token")))
}

func setup(c *web.Context) error {
	if err := c.App.Accounts.CheckSetupToken(c.Ctx, c.Param("token")); err != nil {
		return err
	}
	account, err := c.App.Accounts.CreateFirstAdmin(c.Ctx, postedAccount(c), "")
	return enter(c, c.Here(), account, err, "/provider", "Portico is set up.")
}
