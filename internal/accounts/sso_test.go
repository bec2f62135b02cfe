package accounts_test

import (
	"net/url"
	"testing"

	"github.com/oauth2-proxy/mockoidc"

	"portico/internal/accounts/sso"
	"portico/internal/portal"
	pt "portico/internal/portaltest"
)

func TestSingleSignOn(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		provider, err := mockoidc.Run()
		pt.Must(t, err)
		t.Cleanup(func() { _ = provider.Shutdown() })
		e := pt.New(t, db, func(c *portal.Config) {
			c.SSO = sso.Config{
				Issuer: provider.Issuer(), ClientID: provider.ClientID, ClientSecret: provider.ClientSecret, Label: "Sample ID",
				Scopes: []string{"email", "profile", "groups"}, RoleClaim: "groups", AdminValues: []string{"platform"}, ProviderValues: []string{"api-owners"},
			}
		})
		as := func(subject, email string, verified bool, groups ...string) pt.Page {
			provider.QueueUser(&mockoidc.MockUser{Subject: subject, Email: email, EmailVerified: verified, Groups: groups})
			return e.Visitor().Get("/login/sso?next=/account")
		}
		e.Visitor().Get("/login").Says("Continue with Sample ID")
		as("1", "new@example.com", true, "api-owners").Says("new@example.com", "Provider")
		pt.Equal(t, "the role follows the claim, the account the subject", as("1", "renamed@example.com", false).Says("new@example.com").Words(".page-head .badge"), "Developer")

		dev := e.Developer("dev")
		as("2", dev.Email, false).Answers(403, "not verified")
		as("2", dev.Email, true).Says("Sample Dev")
		as("3", dev.Email, true).Answers(403, "another identity")
		as("4", pt.AdminEmail, true).Says("Provider Portal")

		squatter, _ := signUp(e, "victim@example.com")
		as("5", "victim@example.com", true).Says("no password")
		pt.Has(t, squatter.Get("/account").Path, "/login")
		e.Admin.Patch("/settings", pt.J{"signup": "closed"})
		as("6", "late@example.com", true).Answers(403, "closed")
		as("7", "staff@example.com", true, "platform").Says("Admin")

		for _, tampered := range []string{"", "state", "nonce", "code_challenge"} {
			begun := pt.Fetch(t, "GET", e.URL+"/login/sso", nil).Is(303)
			target, err := url.Parse(begun.Header.Get("Location"))
			pt.Must(t, err)
			query := target.Query()
			pt.Equal(t, "PKCE", query.Get("code_challenge_method"), "S256")
			query.Set(tampered, "something-else")
			target.RawQuery = query.Encode()
			provider.QueueUser(&mockoidc.MockUser{Subject: "1"})
			callback := pt.Fetch(t, "GET", target.String(), nil).Is(302).Header.Get("Location")
			pt.Fetch(t, "GET", callback, nil).Is(401)
			pt.Fetch(t, "GET", callback, nil, "Cookie", pt.Find(t, begun.Header.Get("Set-Cookie"), `^[^;]+`)).Is(map[bool]int{true: 303, false: 401}[tampered == ""])
		}
	})
}
