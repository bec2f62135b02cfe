package accounts_test

import (
	"net/url"
	"testing"

	"github.com/oauth2-proxy/mockoidc"

	"portico/internal/accounts/sso"
	"portico/internal/portal"
	pt "portico/internal/portaltest"
)

// withMock has mail, and a provider whose group "platform" makes an admin.
func withMock(t *testing.T, test func(t *testing.T, e *pt.Env, box *pt.Mailbox, signOn func(*pt.Visitor, string) pt.Page)) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		provider, err := mockoidc.Run()
		pt.Must(t, err)
		t.Cleanup(func() { _ = provider.Shutdown() })
		box := pt.NewMailbox(t, pt.MailServer{})
		e := pt.New(t, db, box.Use, func(c *portal.Config) {
			c.SSO = sso.Config{
				Issuer: provider.Issuer(), ClientID: provider.ClientID, ClientSecret: provider.ClientSecret,
				Scopes: []string{"email", "groups"}, RoleClaim: "groups", AdminValues: []string{"platform"},
			}
		})
		test(t, e, box, func(v *pt.Visitor, email string) pt.Page {
			provider.QueueUser(&mockoidc.MockUser{Subject: email, Email: email, EmailVerified: true, Groups: []string{"platform"}})
			return v.Get("/login/sso?next=/account")
		})
	})
}

func TestAStrangerDoesNotBecomeAdminWithTheOwner(t *testing.T) {
	withMock(t, func(t *testing.T, e *pt.Env, box *pt.Mailbox, signOn func(*pt.Visitor, string) pt.Page) {
		stranger, _ := signUp(e, "victim@example.com")
		e.Settle()
		e.Visitor().Get(linkIn(t, box.Take()[0])).Submit("").Says("is verified")
		signOn(e.Visitor(), "victim@example.com").Says("Admin")
		pt.Has(t, stranger.Get("/provider/developers").Path, "/login")
		tryPassword(e.Site, "victim@example.com", pt.Password).Answers(401)

		// Whoever is signed in as the account has shown both, and keeps everything.
		owner, _ := signUp(e, "owner@example.com")
		script := tokenOf(e, owner)
		signOn(owner, "owner@example.com").Says("Admin", "Change password")
		script.Get("/me")
	})
}

func TestAnAccountOfSingleSignOnCannotGiveItselfAPassword(t *testing.T) {
	withMock(t, func(t *testing.T, e *pt.Env, box *pt.Mailbox, signOn func(*pt.Visitor, string) pt.Page) {
		const email = "staff@example.com"
		forgot := func() []pt.Mail {
			e.Visitor().Post("/forgot", url.Values{"email": {email}}).Says("on its way")
			e.Settle()
			return box.Take()
		}
		path := "/developers/" + e.Admin.Create("/developers", pt.J{"email": email}).ID()
		earlier := linkIn(t, forgot()[0])
		browser := e.Visitor()
		signOn(browser, email).Says("Admin")

		pt.Equal(t, "mails", len(forgot()), 0)
		e.Visitor().Post(earlier, url.Values{"password": {pt.Password}}).Answers(400)
		script := tokenOf(e, browser)
		script.Do("PATCH", path, pt.J{"password": pt.Password}).Is(403, "single sign-on")
		script.Do("PUT", "/me/password", pt.J{"current_password": "", "password": pt.Password}).Is(400)
		tryPassword(e.Site, email, pt.Password).Answers(401)

		e.Admin.Patch(path, pt.J{"password": pt.Password})
		signOn(e.SignIn(email), email).Says("Change password")
		pt.Equal(t, "mails once it has a password", len(forgot()), 1)
	})
}

func TestAnUntiedIdentitysTokensEnd(t *testing.T) {
	withMock(t, func(_ *testing.T, e *pt.Env, _ *pt.Mailbox, signOn func(*pt.Visitor, string) pt.Page) {
		former := e.Visitor()
		signOn(former, "staff@example.com")
		script := tokenOf(e, former)
		e.Admin.Delete(accountPath(e, "staff@") + "/identity")
		script.Do("GET", "/me", nil).Is(401)
	})
}

func TestActingAsAnotherAdminOpensNothingOnOnesOwnAccount(t *testing.T) {
	withMock(t, func(_ *testing.T, e *pt.Env, _ *pt.Mailbox, signOn func(*pt.Visitor, string) pt.Page) {
		staff := e.Visitor()
		signOn(staff, "staff@example.com")
		script, own := tokenOf(e, staff), accountPath(e, "staff@")
		script.Enrol(e.Now)
		masked := script.With("X-Portal-Developer-ID", e.Admin.Get("/me").ID())
		masked.Do("PATCH", own, pt.J{"password": pt.Password}).Is(403)
		masked.Do("DELETE", own+"/second_factor", nil).Is(403)
	})
}
