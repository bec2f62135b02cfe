package accounts_test

import (
	"net/url"
	"testing"

	"portico/internal/accounts"
	pt "portico/internal/portaltest"
	"portico/models"
)

func accountPath(e *pt.Env, email string) string {
	return "/developers/" + e.Admin.Get("/developers?search=" + email).List()[0].ID()
}

// tokenOf makes an API token on the account page.
func tokenOf(e *pt.Env, v *pt.Visitor) *pt.Client {
	page := v.Get("/account/tokens").Submit("/account/tokens", "name", "Script").Says()
	return &pt.Client{Site: e.Site, Token: page.Find("#secret pre").First().Text()}
}

func TestSavingAnAccountUnchangedVerifiesNothing(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, _ func() pt.Mail) {
		owner := e.Developer("owner")
		team := "/teams/" + owner.Create("/teams", pt.J{"name": "Team"}).ID()
		owner.Create(team+"/members", pt.J{"email": "victim@example.com"})
		stranger, _ := signUp(e, "victim@example.com")
		path, admin := accountPath(e, "victim"), e.SignIn(pt.AdminEmail)

		admin.Get("/provider"+path).Submit(path).Says("Saved", "Unverified")
		e.Admin.Do("PUT", path, e.Admin.Get(path)).Is(200, `"verified":false`)
		e.Admin.Do("PATCH", path, pt.J{"email": " VICTIM@example.com"}).Is(200, `"verified":false`)
		stranger.Get(team).Answers(404)

		pt.Lacks(t, admin.Get("/provider"+path).Submit(path, "verified", "true").Says("Saved").Words("main"), "Unverified")
		stranger.Get(team).Says("Team")
	})
}

func TestNothingOfAStrangersOutlivesTheOwnersProof(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, next func() pt.Mail) {
		for way, prove := range map[string]func(email, link string){
			"confirming": func(_, link string) {
				e.Visitor().Get(link).Submit("").Says("is verified").Submit("", "password", "the owner's password").Says("password is set")
			},
			"resetting": func(email, _ string) {
				e.Visitor().Post("/forgot", url.Values{"email": {email}})
				e.Visitor().Get(linkIn(t, next())).Submit("", "password", "the owner's password").Says("password is set")
			},
			"asking": func(email, _ string) {
				e.Admin.Patch(accountPath(e, email), pt.J{"password": "the owner's password"})
			},
		} {
			email := way + "@example.com"
			stranger, _ := signUp(e, email)
			script := tokenOf(e, stranger)

			prove(email, linkIn(t, next()))
			pt.Has(t, stranger.Get("/account").Path, "/login")
			script.Do("GET", "/me", nil).Is(401)
			tryPassword(e.Site, email, pt.Password).Answers(401)
			tryPassword(e.Site, email, "the owner's password").Says("Sign out")
		}
	})
}

// Without mail nobody is verified, so the stranger can get as far as a key and an accomplice.
func TestAStrangersKeysAndAccomplicesDoNotOutliveTheProof(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		stranger, _ := signUp(e, "victim@example.com")
		script, accomplice := tokenOf(e, stranger), e.Developer("accomplice")
		app, team := script.Application("app"), "/teams/"+script.Get("/teams").List()[0].ID()
		script.Subscribe(app, e.Product("maps"))
		key, _ := script.Key(app)
		script.Create(team+"/members", pt.J{"email": accomplice.Email})
		script.Create(team+"/members", pt.J{"email": "later@example.com"})
		e.Gate("maps", key).Is(200)

		box := pt.NewMailbox(t, pt.MailServer{})
		box.Use(&e.Config)
		e = e.Restart()
		e.Visitor().Post("/forgot", url.Values{"email": {"victim@example.com"}})
		e.Settle()
		e.Visitor().Get(linkIn(t, box.Take()[0])).Submit("", "password", "the owner's password").Says("password is set")
		e.Gate("maps", key).Is(403)
		e.As(accomplice).Do("GET", team, nil).Is(404)
		pt.Equal(t, "invitations", e.Admin.Get(team+"/invitations").S("total"), "0")
		pt.Equal(t, "the application is kept", e.Admin.Get("/applications/"+app).S("active"), "false")
	})
}

// A request is authenticated before its body is read, and may take its time over that.
func TestARequestUnderWayDoesNotOutliveItsRights(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, _ func() pt.Mail) {
		for name, change := range map[string]pt.J{"disabled": {"disabled": true}, "demoted": {"role": "developer"}} {
			actor, err := e.App.Accounts.ByToken(t.Context(), e.Account(name, "admin").Token, "")
			pt.Must(t, err)
			e.Admin.Patch("/developers/"+name, change)
			_, err = e.App.Accounts.Update(t.Context(), actor, name, accounts.Input{Role: models.Some(models.RoleAdmin), Disabled: models.Some(false)})
			pt.Equal(t, "the refusal once "+name, models.KindOf(err), models.KindUnauthorized)
		}

		stranger, _ := signUp(e, "victim@example.com")
		actor, err := e.App.Accounts.ByToken(t.Context(), tokenOf(e, stranger).Token, "")
		pt.Must(t, err)
		e.Admin.Patch(accountPath(e, "victim"), pt.J{"password": "the owner's password"})
		_, _, err = e.App.Accounts.CreateToken(t.Context(), actor, "One more")
		pt.Equal(t, "the stranger's refusal", models.KindOf(err), models.KindUnauthorized)
	})
}

func TestARequestUnderWayDoesNotOutliveItsSignInOrToken(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		owner, service := e.Developer("owner"), e.App.Accounts
		byPassword, err := service.ByPassword(t.Context(), owner.Email, pt.Password, accounts.Client{})
		pt.Must(t, err)
		cookie, err := service.SignIn(t.Context(), byPassword.Account, accounts.Arrival{})
		pt.Must(t, err)
		bySignIn, err := service.BySignIn(t.Context(), cookie)
		pt.Must(t, err)
		token := owner.Create("/tokens", pt.J{"name": "Spare"})
		byToken, err := service.ByToken(t.Context(), token.S("token"), "")
		pt.Must(t, err)

		owner.Delete("/tokens/" + token.ID())
		owner.Enrol(e.Now)
		for way, actor := range map[string]models.Actor{"password": byPassword, "sign-in": bySignIn.Actor, "token": byToken} {
			_, _, err = service.CreateToken(t.Context(), actor, "Late")
			pt.Equal(t, "the refusal by "+way, models.KindOf(err), models.KindUnauthorized)
		}
	})
}

func TestARoleDoesNotPassToWhoeverTakesTheAccountOver(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, next func() pt.Mail) {
		holder, _ := signUp(e, "boss@example.com")
		next()
		e.Admin.Patch(accountPath(e, "boss"), pt.J{"role": "admin"})
		tokenOf(e, holder).Enrol(e.Now)
		e.Visitor().Get("/forgot").Submit("", "email", "boss@example.com")
		e.Visitor().Get(linkIn(t, next())).Submit("", "password", pt.Password).Says("ask an admin for its role again")
		e.SignIn("boss@example.com").Get("/provider/developers").Answers(403)
	})
}
