package accounts_test

import (
	"fmt"
	"net/url"
	"testing"
	"time"

	"portico/internal/accounts"
	pt "portico/internal/portaltest"
)

func TestSignInsAreListedAndEnded(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev, stranger := e.Developer("dev"), e.Developer("stranger")
		signIn := func(userAgent string) *pt.Visitor {
			v := e.Visitor()
			v.Post("/login", url.Values{"email": {dev.Email}, "password": {pt.Password}}, "User-Agent", userAgent).Says("Sign out")
			e.Advance(time.Hour)
			return v
		}
		signedIn := func(v *pt.Visitor) bool { return v.Get("/account").Path == "/account" }
		phone, script := signIn("Mozilla/5.0 (iPhone; CPU iPhone OS 19_0 like Mac OS X) Version/19.0 Safari/604.1"), signIn("<b>\xffcurl")
		tablet, here := signIn(""), signIn("Mozilla/5.0 (X11; Linux x86_64) Firefox/150.0")

		page := here.Get("/account/security").Says("Safari on iPhone", "<b>", "127.0.0.1", "4 hours ago")
		pt.Has(t, page.Words("tbody tr:first-child"), "Firefox on Linux", "just now", "This browser")
		listed := dev.Get("/me/sign_ins?direction=asc").List()
		pt.Equal(t, "the first", listed[0].Time("created_at"), pt.Start)
		stranger.Do("DELETE", "/me/sign_ins/"+listed[0].ID(), nil).Is(404)
		dev.Delete("/me/sign_ins/" + listed[0].ID())
		page.Submit(listed[1].ID() + "/delete").Says("has ended")
		pt.Equal(t, "after two have ended", []bool{signedIn(phone), signedIn(script), signedIn(tablet)}, []bool{false, false, true})
		page.Submit("/sign-ins/delete").Says("other sign-ins have ended")
		pt.Equal(t, "after all others have", []bool{signedIn(tablet), signedIn(here)}, []bool{false, true})

		dev.Get("/me")
		e.SignIn(pt.AdminEmail).Get("/provider/developers/dev").Submit("/sign-out").Says("have ended")
		pt.Equal(t, "after the admin's step", signedIn(here), false)
		dev.Do("GET", "/me", nil).Is(401)
		stranger.Get("/me")
		pt.Equal(t, "signing in again", signedIn(signIn("")), true)
		pt.Equal(t, "audited", e.Count("audit_entries WHERE action IN ('account.end_sign_in', 'account.end_other_sign_ins', 'account.sign_out')"), 4)
	})
}

func TestNoSignInSlipsPastANewPassword(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		admin, err := e.App.Accounts.ByToken(t.Context(), pt.AdminToken, "")
		pt.Must(t, err)
		dev := e.Developer("dev")
		for round := range 15 {
			account, err := e.App.Accounts.Get(t.Context(), admin, dev.ID)
			pt.Must(t, err)
			pt.Race(4, func(i int) int {
				if i == 0 {
					return e.Admin.Do("PATCH", "/developers/dev", pt.J{"password": fmt.Sprint(pt.Password, round)}).Is(200).Status
				}
				for {
					if _, err := e.App.Accounts.SignIn(t.Context(), account, accounts.Arrival{}); err != nil {
						return 0
					}
				}
			})
			pt.Equal(t, "sign-ins with the old password", e.Count("sign_ins"), 0)
		}
	})
}
