package accounts_test

import (
	"net/url"
	"testing"

	"portico/internal/portal"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

func withProvider(t *testing.T, test func(t *testing.T, e *pt.Env, provider *pt.IdentityProvider), options ...pt.Option) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		provider := pt.NewIdentityProvider(t)
		e := pt.New(t, db, append([]pt.Option{provider.Use}, options...)...)
		provider.Start(e.Site)
		test(t, e, provider)
	})
}

func person(email, name string, groups ...string) pt.J {
	return pt.J{"email": email, "email_verified": true, "name": name, "groups": groups}
}

func TestClaimsComeFromUserInfoAndAreFollowed(t *testing.T) {
	withProvider(t, func(t *testing.T, e *pt.Env, provider *pt.IdentityProvider) {
		provider.Set("staff", person("staff@example.com", "Sample Staff", "platform"))
		e.Visitor().SignOn("staff").Says("staff@example.com", "Sample Staff", "Admin")
		path := accountPath(e, "staff@")

		provider.Set("staff", person("Renamed@example.com", "Sample Renamed", "platform"))
		e.Visitor().SignOn("staff").Says("renamed@example.com", "Sample Renamed", "Admin")
		provider.Set("staff", person(e.Developer("dev").Email, ""))
		e.Visitor().SignOn("staff").Says("renamed@example.com", "Sample Renamed")
		pt.Equal(t, "role", e.Admin.Get(path).S("role"), "developer")
		pt.Has(t, e.Log.String(), "another account has")

		provider.Set("successor", person("renamed@example.com", "Sample Successor"))
		e.Visitor().SignOn("successor").Answers(403, "another identity")
		browser := e.Visitor()
		browser.SignOn("staff").Says()
		e.SignIn(pt.AdminEmail).Get("/provider" + path).Submit("/identity/delete").Says("is untied")
		pt.Has(t, browser.Get("/account").Path, "/login")
		e.Admin.Do("DELETE", path+"/identity", nil).Is(409)
		pt.Equal(t, "it still cannot ask for a password", e.Count("accounts WHERE sso_only"), 1)
		e.Visitor().SignOn("successor").Says("Sample Successor")
		pt.Equal(t, "tied again", e.Admin.Get(path).S("sso"), "true")
	})
}

// Entra sends no email_verified.
func TestAProviderThatDoesNotSayWhetherAnAddressIsVerified(t *testing.T) {
	silent := pt.J{"email": "staff@example.com"}
	t.Run("by default", func(t *testing.T) {
		withProvider(t, func(t *testing.T, e *pt.Env, provider *pt.IdentityProvider) {
			provider.Set("staff", silent)
			e.Visitor().SignOn("staff").Answers(403, "not verified")
			pt.Has(t, e.Log.String(), "PORTICO_OIDC_TRUST_EMAIL")
			provider.Set("nobody", pt.J{})
			e.Visitor().SignOn("nobody").Answers(403, "no e-mail address")
		})
	})
	t.Run("trusted", func(t *testing.T) {
		withProvider(t, func(t *testing.T, e *pt.Env, provider *pt.IdentityProvider) {
			provider.Set("staff", silent)
			e.Visitor().SignOn("staff").Says("staff@example.com")
			provider.Set("denied", pt.J{"email": "denied@example.com", "email_verified": false})
			e.Visitor().SignOn("denied").Answers(403, "not verified")
			pt.Lacks(t, e.Log.String(), "PORTICO_OIDC_TRUST_EMAIL")
		}, func(c *portal.Config) { c.SSO.TrustEmail = true })
	})
}

func TestTeamsFollowTheProvidersGroups(t *testing.T) {
	withProvider(t, func(t *testing.T, e *pt.Env, provider *pt.IdentityProvider) {
		owner := e.Developer("owner")
		shop := "/teams/" + owner.Create("/teams", pt.J{"name": "Shop"}).ID()
		owner.Do("PATCH", shop, pt.J{"sso_group": "shop"}).Is(403, "admin")
		owner.Do("POST", "/teams", pt.J{"name": "Grab", "sso_group": "platform"}).Is(403, "admin")
		e.Admin.Do("PATCH", "/teams/"+owner.Get("/teams?search=personal").List()[0].ID(), pt.J{"sso_group": "shop"}).Is(400, "personal")
		e.SignIn(pt.AdminEmail).Get(shop).Submit("/group", "sso_group", " shop ").Says("Saved")
		owner.Do("PUT", shop, owner.Get(shop)).Is(200, `"sso_group":"shop"`)
		e.Admin.Create("/teams", pt.J{"name": "Other", "sso_group": "other"})
		byHand := "/teams/" + owner.Create("/teams", pt.J{"name": "By hand"}).ID()
		app := owner.Create("/applications", pt.J{"name": "app", "team_id": pt.IDOf(shop)}).ID()
		owner.Subscribe(app, e.Product("maps"))
		key, _ := owner.Key(app)

		teams := func(groups ...string) string {
			provider.Set("staff", person("staff@example.com", "Staff", groups...))
			v := e.Visitor()
			v.SignOn("staff").Says()
			return v.Get("/teams").Words("tbody a")
		}
		pt.Equal(t, "at first", teams("shop", "unknown"), "Shop Staff (personal)")
		owner.Create(byHand+"/members", pt.J{"email": "staff@example.com"})
		e.Admin.Patch("/developers/owner", pt.J{"disabled": true})
		e.Gate("maps", key).Is(200)
		pt.Equal(t, "in another group", teams("other"), "By hand Other Staff (personal)")
		e.Gate("maps", key).Is(403)
		pt.Equal(t, "in none", teams(), "By hand Staff (personal)")
	}, func(c *portal.Config) { c.SSO.TeamClaim = "groups" })
}

func TestWhatIsWrongWithSingleSignOnIsSaid(t *testing.T) {
	t.Parallel()
	provider := pt.NewIdentityProvider(t)
	e := pt.New(t, pt.SQLite, provider.Use, func(c *portal.Config) { c.SSO.ClientSecret = "a wrong secret" })
	provider.Start(e.Site)
	provider.Set("staff", person("staff@example.com", "Staff"))
	v := e.Visitor()
	v.Get(v.Get("/login/sso").Find(`a:contains("Cancel")`).AttrOr("href", "")).Answers(401, "was cancelled")
	forged := url.Values{"error": {"server_error"}, "error_description": {"Call this number"}}
	pt.Lacks(t, v.Get("/login/sso/callback?"+forged.Encode()).Answers(401).Body, "Call this number")
	e.Visitor().SignOn("staff").Answers(503, "PORTICO_OIDC_CLIENT_SECRET")

	for issuer, cause := range map[string]string{
		provider.Issuer + "/":        `calls itself "` + provider.Issuer + `"`,
		provider.Issuer + "/realm":   "no OpenID configuration",
		"http://" + need.FreeAddr(t): "does not answer",
	} {
		e.Config.SSO.Issuer = issuer
		e = e.Restart()
		e.Visitor().Get("/login/sso").Answers(503, cause)
	}
}

// In a browser, because the content security policy also judges where a form's answer redirects to.
func TestSigningOutAlsoSignsOutAtTheProvider(t *testing.T) {
	t.Parallel()
	provider := pt.NewIdentityProvider(t)
	e := pt.New(t, pt.SQLite, provider.Use)
	e.App.SSO.PostLogoutURL = e.URL + "/login"
	provider.Start(e.Site)
	provider.Set("staff", person("staff@example.com", "Staff"))
	b := e.Browser()
	for range 2 {
		b.Open("/login").Follow("Continue with Sample ID").Type("[name=login]", "staff").Type("[name=password]", "any").Follow("Sign-in").Follow("Continue")
		b.Shows("API Hub").Type(".menu summary", " ").Follow("Sign out").Follow("Yes, sign me out").Shows("You are signed out")
		b.WithoutScripts()
	}
	// The provider has no icon.
	b.Excuse("")
	pt.Equal(t, "a sign-in by password stays here", e.SignIn(pt.AdminEmail).Get("/").Submit("/logout").Says("signed out").Path, "/login")
}
