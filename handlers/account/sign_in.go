// Package account serves signing in and up, and one's own account and teams.
package account

import (
	"cmp"
	"net/url"

	"github.com/a-h/templ"

	"portico/handlers/web"
	"portico/internal/accounts"
	"portico/models"
	view "portico/views/account"
)

// Mount registers the pages.
func Mount(pages web.Routes) {
	mountAccount(pages.SignedIn())
	mountTeams(pages.SignedIn())

	r := pages.BeforeEnrolment()
	r.GET("/login", entryPage(view.SignIn))
	r.POST("/login", signIn)
	r.GET(codePath, codePage)
	r.POST(codePath, completeSignIn)
	r.POST("/logout", signOut)
	r.GET("/signup", entryPage(view.SignUp))
	r.POST("/signup", signUp)
	r.GET("/setup/:token", setupPage)
	r.POST("/setup/:token", setup)
	mountLinks(r)
	mountSSO(r)
	mountSecurity(r.SignedIn())
}

func entryPage(page func(view.Entry) templ.Component) web.Handler {
	return func(c *web.Context) (err error) {
		offer := view.Entry{Next: web.SafeNext(c.QueryParam("next"))}
		if c.App.SSO.Enabled() {
			offer.SSO = c.App.SSO.Label
		}
		if offer.Signup, err = c.App.Accounts.SignupMode(c.Ctx); err != nil {
			return err
		}
		return c.Page(page(offer))
	}
}

func withNext(path, next string) string { return path + "?next=" + url.QueryEscape(web.SafeNext(next)) }

// entry is a sign-in that a form or the identity provider has earned.
type entry struct {
	account models.Account
	arrival accounts.Arrival
	// page shows why the sign-in was refused; next and message are for when it was not.
	page, next, message string
}

func enter(c *web.Context, e entry) error {
	if err := c.Arrive(e.account, e.arrival); err != nil {
		return c.Again(withNext(e.page, e.next), err)
	}
	if e.account.HasSecondFactor {
		return c.Go(withNext(codePath, e.next), e.message)
	}
	return c.Go(web.SafeNext(e.next), e.message)
}

const codePath = "/login/code"

func codePage(c *web.Context) error {
	next := web.SafeNext(c.QueryParam("next"))
	if !c.Current.Pending {
		return c.Go(withNext("/login", next), "")
	}
	return c.Page(view.AskForCode(next))
}

func completeSignIn(c *web.Context) error {
	next := c.Posted("next")
	switch err := c.CompleteSignIn(c.Posted("code")); {
	case models.KindOf(err) == models.KindUnauthorized:
		return c.Again(withNext("/login", next), err)
	case err != nil:
		return c.Again(withNext(codePath, next), err)
	}
	return c.Go(web.SafeNext(next), "")
}

func signIn(c *web.Context) error {
	account, err := c.App.Accounts.CheckPassword(c.Ctx, c.Posted("email"), c.Posted("password"), web.ClientOf(c))
	if err != nil {
		return c.Again(withNext("/login", c.Posted("next")), err)
	}
	return enter(c, entry{account: account, page: "/login", next: c.Posted("next")})
}

// signOut ends the sign-in here first, so that a provider which is down keeps nobody signed in.
func signOut(c *web.Context) error {
	const signedOut = "You are signed out."
	if err := c.SignOut(); err != nil {
		return err
	}
	if c.Current.IDToken == "" || !c.App.SSO.Enabled() {
		return c.Leave("/login", signedOut)
	}
	target, err := c.App.SSO.SignOutURL(c.Ctx, c.Current.IDToken)
	if err != nil {
		c.App.Store.Log.Warn("signing out at the identity provider failed", "request_id", web.RequestID(c), "error", err)
		return c.Leave("/login", "You are signed out here, but not at your identity provider, which does not answer.")
	}
	return c.Leave(cmp.Or(target, "/login"), signedOut)
}

func postedAccount(c *web.Context) accounts.SignUp {
	return accounts.SignUp{Name: c.Posted("name"), Email: c.Posted("email"), Password: c.Posted("password")}
}

func signUp(c *web.Context) error {
	account, err := c.App.Accounts.SignUp(c.Ctx, c.Portal, postedAccount(c), web.ClientOf(c))
	if err != nil {
		return c.Again(withNext("/signup", c.Posted("next")), err)
	}
	if account.Waiting {
		return c.Go("/login", "Your account waits for an admin's approval. You can sign in once it is approved.")
	}
	return enter(c, entry{account: account, page: "/signup", next: c.Posted("next"), message: "Welcome, " + account.Name + "."})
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
	if err != nil {
		return c.Again(c.Here(), err)
	}
	return enter(c, entry{account: account, page: "/login", next: "/provider", message: "Portico is set up."})
}
