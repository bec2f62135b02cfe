package accounts_test

import (
	"fmt"
	"net/url"
	"testing"
	"time"

	pt "portico/internal/portaltest"
)

func TestMain(m *testing.M) { pt.Main(m) }

func signUp(e *pt.Env, email string) (*pt.Visitor, pt.Page) {
	v := e.Visitor()
	return v, v.Get("/signup").Submit("/signup", "name", "Sample Newcomer", "email", email, "password", pt.Password)
}

func tryPassword(site *pt.Site, email, password string, headers ...string) pt.Page {
	return site.Visitor().Post("/login", url.Values{"email": {email}, "password": {password}}, headers...)
}

func TestSignUpSignInAndSignOut(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		refused := e.Visitor().Get("/signup").Submit("/signup", "name", "Kept", "email", "new@example.com", "password", "short").Answers(400)
		pt.Equal(t, "the form comes back", []string{refused.Find("[name=name]").AttrOr("value", ""), refused.Find("[name=password]").AttrOr("value", "x"), refused.Words(".field-error")},
			[]string{"Kept", "", "Password must have 8 to 256 characters."})
		v, page := signUp(e, " New@Example.com ")
		page.Says("Welcome", "new@example.com")
		_, page = signUp(e, "NEW@example.com")
		page.Answers(409, "already exists")
		pt.Equal(t, "argon2id", e.Count("accounts WHERE password_hash LIKE '$argon2id$v=19$%'"), 2)

		copied := v.Cookies()
		pt.Fetch(t, "GET", e.Replica().URL+"/account", nil, "Cookie", copied).Is(200)
		pt.Fetch(t, "GET", e.URL+"/api/me", nil, "Cookie", copied).Is(401)
		v.Get("/").Submit("/logout").Says("signed out")
		pt.Fetch(t, "GET", e.URL+"/account", nil, "Cookie", copied).Is(303)

		for next, want := range map[string]string{"/teams?search=a": "/teams?search=a", "//example.com": "/", `/\example.com`: "/", "https://example.com": "/", "/\t/example.com": "/"} {
			pt.Equal(t, "after "+next, v.Post("/login", url.Values{"email": {"NEW@example.com "}, "password": {pt.Password}, "next": {next}}).Path, want)
		}
		other := e.SignIn("new@example.com")
		v.Get("/account").Submit("/account/password", "current_password", "wrong", "password", "another password").Answers(400, "Current password is wrong")
		v.Get("/account").Submit("/account/password", "current_password", pt.Password, "password", "another password").Says("password is changed")
		pt.Equal(t, "the other sign-in", other.Get("/account").Path, "/login?next=%2Faccount")
		tryPassword(e.Site, "new@example.com", pt.Password).Answers(401)
		e.Advance(14 * 24 * time.Hour)
		pt.Has(t, v.Get("/account").Path, "/login")
	})
}

func TestThrottlesAreSharedByReplicasAndIgnoreAForgedAddress(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		sites, dev := []*pt.Site{e.Site, e.Replica().Site}, e.Developer("dev")
		for i := range 10 {
			tryPassword(sites[i%2], dev.Email, "wrong").Answers(401, "address or the password is wrong")
		}
		pt.Equal(t, "Retry-After", tryPassword(e.Site, dev.Email, pt.Password).Answers(429, "15 minutes").Header.Get("Retry-After"), "900")
		e.SignIn(pt.AdminEmail)
		e.Advance(15 * time.Minute)
		e.SignIn(dev.Email)

		if guesses := pt.Race(40, func(int) int { return tryPassword(e.Site, dev.Email, "wrong").Status }); guesses[401] > 11 {
			t.Fatalf("guesses sent all at once got past the limit: %v", guesses)
		}
		for i := range 40 {
			tryPassword(e.Site, fmt.Sprintf("nobody%d@example.com", i), "wrong", "X-Forwarded-For", fmt.Sprint("203.0.113.", i))
		}
		tryPassword(e.Site, pt.AdminEmail, pt.Password).Answers(429)
		for i := range 6 {
			e.Visitor().Post("/forgot", url.Values{"email": {dev.Email}}).Answers(map[bool]int{true: 200, false: 429}[i < 5])
		}
		for i := range 11 {
			_, page := signUp(e, dev.Email)
			page.Answers(map[bool]int{true: 409, false: 429}[i < 10])
		}
	})
}

func TestRolesTokensAndActingAsADeveloper(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev, self := e.Developer("dev"), "/developers/"+e.Admin.Get("/me").ID()
		e.Admin.Do("POST", "/developers", pt.J{"developer_id": "dev", "email": "x@example.com"}).Is(409, "id dev")
		for _, change := range []pt.J{{"role": "provider"}, {"disabled": true}} {
			e.Admin.Do("PATCH", self, change).Is(409, "last admin")
		}
		e.Admin.Do("DELETE", self, nil).Is(409, "last admin")

		acting := e.Admin.With("X-Portal-Developer-ID", "dev")
		app := acting.Application("app")
		dev.Get("/applications/" + app)
		acting.Do("GET", "/developers", nil).Is(403)
		acting.Do("GET", "/applications/"+e.Admin.Application("own"), nil).Is(404)
		entry := e.Admin.Get("/audit?subject_id=" + app).List()[0]
		pt.Equal(t, "audit", []string{entry.S("actor_id"), entry.S("via_id")}, []string{"dev", pt.IDOf(self)})
		dev.With("X-Portal-Developer-ID", pt.IDOf(self)).Do("GET", "/me", nil).Is(403)
		e.Admin.With("X-Portal-Developer-ID", "nobody").Do("GET", "/me", nil).Is(404)
		e.Admin.With("X-Portal-Developer-ID", "").Do("GET", "/me", nil).Is(400)
		pt.Fetch(t, "GET", e.URL+"/api/me", nil, "X-API-KEY", dev.Token).Is(200, dev.Email)

		browser := e.SignIn(dev.Email)
		e.Admin.Patch("/developers/dev", pt.J{"disabled": true})
		dev.Do("GET", "/me", nil).Is(401)
		acting.Do("GET", "/me", nil).Is(403)
		tryPassword(e.Site, dev.Email, pt.Password).Answers(403, "disabled")
		e.Admin.Patch("/developers/dev", pt.J{"disabled": false})
		dev.Do("GET", "/me", nil).Is(401)
		pt.Has(t, browser.Get("/account").Path, "/login")

		second := e.Account("second", "admin")
		pt.Equal(t, "two admins demote themselves at once", pt.Race(2, func(i int) int {
			return []*pt.Client{e.Admin, second}[i].Do("PATCH", []string{self, "/developers/second"}[i], pt.J{"role": "developer"}).Status
		}), map[int]int{200: 1, 409: 1})
	})
}

func TestTeams(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		owner, member := e.Subscriber("owner", e.Product("maps")), e.Developer("member")
		owner.Do("DELETE", "/teams/"+owner.Get("/teams").List()[0].ID(), nil).Is(409, "personal")
		team := "/teams/" + owner.Create("/teams", pt.J{"name": "Team"}).ID()
		app := "/applications/" + owner.App
		owner.Patch(app, pt.J{"team_id": pt.IDOf(team)})
		member.Do("GET", app, nil).Is(404)
		owner.Create(team+"/members", pt.J{"email": "MEMBER@example.com"})
		owner.Do("POST", team+"/members", pt.J{"email": member.Email}).Is(409)
		member.Key(owner.App)
		member.Patch(owner.Sub, pt.J{"use_case": "Ours"})
		member.Do("POST", "/applications", pt.J{"name": "owner-app", "team_id": pt.IDOf(team)}).Is(409)
		member.Do("PATCH", app, pt.J{"team_id": member.Get("/teams?search=personal").List()[0].ID()}).Is(403, "owner")
		member.Do("POST", team+"/members", pt.J{"email": "x@example.com"}).Is(403)
		member.Do("PATCH", team+"/members/member", pt.J{"role": "owner"}).Is(403)
		owner.Do("DELETE", team+"/members/owner", nil).Is(409, "needs an owner")
		owner.Do("DELETE", team, nil).Is(409, "applications")

		owner.Patch(team+"/members/"+member.Email, pt.J{"role": "owner"})
		member.Delete(team + "/members/owner")
		for _, path := range []string{app, owner.Sub, owner.Credential, team} {
			owner.Do("GET", path, nil).Is(404)
		}
		e.Gate("maps", owner.APIKey).Is(200)

		link := member.Create(team+"/members", pt.J{"email": "new@example.com"}).S("invitation_url")
		e.SignIn(owner.Email).Get(link).Answers(403, "another address")
		newcomer, _ := signUp(e, "new@example.com")
		newcomer.Get(team).Answers(404)
		newcomer.Get(link).Submit(pt.IDOf(link)).Says("You have joined")
		member.Create(team+"/members", pt.J{"email": "made@example.com"})
		e.Developer("made").Get(app)
		pt.Equal(t, "open invitations", member.Get(team+"/invitations").S("total"), "0")
	})
}

func withMail(t *testing.T, test func(t *testing.T, e *pt.Env, next func() pt.Mail)) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		box := pt.NewMailbox(t, pt.MailServer{})
		e := pt.New(t, db, box.Use)
		var unread []pt.Mail
		test(t, e, func() (mail pt.Mail) {
			t.Helper()
			e.Settle()
			if unread = append(unread, box.Take()...); len(unread) == 0 {
				t.Fatal("no mail came")
			}
			mail, unread = unread[0], unread[1:]
			return mail
		})
	})
}

func linkIn(t *testing.T, mail pt.Mail) string { return pt.Find(t, mail.Text, `http://\S+`) }

// Accounts: the verification link expires.
func TestAnAddressMustBeVerifiedBeforeSubscribing(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, next func() pt.Mail) {
		v, _ := signUp(e, "new@example.com")
		expired := linkIn(t, next())
		subscribe := func() pt.Page { return v.Get("/subscribe?product=maps").Submit("/subscribe", "name", "app") }
		e.Product("maps", pt.Auto)
		subscribe().Answers(403, "Verify your e-mail address")
		pt.Equal(t, "applications", e.Count("applications"), 0)
		e.Advance(24 * time.Hour)
		v.Get(expired).Answers(400, "expired").Submit("/verify").Says("on its way")
		// Only the account's own browser verifies by following the link; any other is asked.
		link := linkIn(t, next())
		asked := e.Visitor().Get(link).Says("Did you sign up")
		subscribe().Answers(403, "Verify your e-mail address")
		asked.Submit("", "password", "not the one").Answers(400, "Password is wrong").Submit("", "password", pt.Password).Says("is verified")
		v.Get(link).Answers(400, "was used")
		other, _ := signUp(e, "other@example.com")
		other.Get(linkIn(t, next())).Says("is verified")
		subscribe().Says("Subscribed to maps")
		pt.Equal(t, "accounts", e.Count("accounts WHERE email = 'new@example.com'"), 1)
	})
}

// Accounts: three reset links are asked for.
func TestOnlyTheLastResetLinkWorksAndOnlyOnce(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, next func() pt.Mail) {
		dev, v := e.Developer("dev"), e.Visitor()
		signedIn := e.SignIn(dev.Email)
		v.Get("/forgot").Submit("/forgot", "email", "nobody@example.com").Says("on its way")
		var links []string
		for range 3 {
			v.Post("/forgot", url.Values{"email": {dev.Email}}, "X-Forwarded-Host", "example.org").Says("on its way")
			links = append(links, linkIn(t, next()))
		}
		reset := func(link string) pt.Page { return v.Post(link, url.Values{"password": {"a new password"}}) }
		reset(links[0]).Answers(400, "replaced")
		reset(links[1]).Answers(400)
		v.Get(links[2]).Submit(pt.IDOf(links[2]), "password", "short").Answers(400, "8 to 256")
		reset(links[2]).Says("password is set")
		reset(links[2]).Answers(400)
		tryPassword(e.Site, dev.Email, "a new password").Says("Sign out")
		pt.Has(t, signedIn.Get("/account").Path, "/login")
	})
}

func TestSignUpsCanNeedApprovalOrBeClosed(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, next func() pt.Mail) {
		provider := e.Account("provider", "provider")
		e.Admin.Patch("/settings", pt.J{"signup": "approval"})
		for _, step := range []struct {
			verb, subject string
			status        int
		}{{"reject", "declined", 401}, {"accept", "approved", 200}} {
			_, page := signUp(e, "new@example.com")
			page.Says("waits for an admin")
			pt.Has(t, next().Subject+next().Subject, "Awaiting Your Approval", "Verify")
			tryPassword(e.Site, "new@example.com", pt.Password).Answers(403, "waits")
			path := "/approvals/" + e.Admin.Get("/approvals?event=developer_registration&status=pending").List()[0].ID() + "/" + step.verb
			provider.Do("POST", path, nil).Is(404)
			e.Admin.Post(path, nil)
			pt.Has(t, next().Subject, step.subject)
			tryPassword(e.Site, "new@example.com", pt.Password).Answers(step.status)
		}
		e.Admin.Patch("/settings", pt.J{"signup": "closed"})
		e.Visitor().Post("/signup", url.Values{"email": {"late@example.com"}, "password": {pt.Password}}).Answers(403, "closed")
	})
}
