package accounts_test

import (
	"encoding/base64"
	"net/url"
	"strings"
	"testing"
	"time"

	pt "portico/internal/portaltest"
)

// toCode gets as far as a password goes.
func toCode(e *pt.Env, email, password string) (*pt.Visitor, pt.Page) {
	v := e.Visitor()
	return v, v.Get("/login?next=/teams").Submit("/login", "email", email, "password", password).Says("Enter your code")
}

func snapLogic(e *pt.Env, email string) pt.Reply {
	login := base64.StdEncoding.EncodeToString([]byte(email + ":" + pt.Password))
	return pt.Fetch(e.T, "DELETE", e.URL+"/api/1/rest/public/api_subscription?org_name=default&application_name=x", nil, "Authorization", "Basic "+login)
}

func TestASecondFactorThroughThePages(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Developer("dev")
		v, other := e.SignIn(dev.Email), e.SignIn(dev.Email)
		v.Get("/account/security").Submit("/new", "current_password", "wrong").Answers(400, "Current password is wrong")
		setUp := v.Get("/account/security").Submit("/new", "current_password", pt.Password).Says("Scan this")
		app := pt.Authenticator{Secret: setUp.Words("#setup-key")}
		pt.Lacks(t, other.Get("/account/second-factor").Body, app.Secret)
		setUp.Submit("/second-factor", "code", app.CodeAt(e.Now().Add(time.Hour))).Answers(400, "Code is wrong", app.Secret)
		recovery := strings.Fields(setUp.Submit("/second-factor", "code", app.CodeAt(e.Now())).Says("10 recovery codes left").Words("#secret pre"))
		pt.Has(t, other.Get("/account").Path, "/login")

		half, asked := toCode(e, dev.Email, pt.Password)
		pt.Has(t, half.Get("/account/security").Path, "/login?")
		asked.Submit("/login/code", "code", app.CodeAt(e.Now())).Answers(400, "used already")
		pending := half.Cookies()
		e.Advance(30 * time.Second)
		code := app.CodeAt(e.Now())
		pt.Equal(t, "where it leads", asked.Submit("/login/code", "code", code[:3]+" "+code[3:]).Says().Path, "/teams")
		pt.Fetch(t, "GET", e.URL+"/account", nil, "Cookie", pending).Is(303)

		_, asked = toCode(e, dev.Email, pt.Password)
		asked.Submit("/login/code", "code", strings.ToUpper(recovery[0])).Says("Sign out")
		_, asked = toCode(e, dev.Email, pt.Password)
		asked.Submit("/login/code", "code", recovery[0]).Answers(400)
		e.Advance(10 * time.Minute)
		asked.Submit("/login/code", "code", recovery[1]).Answers(401, "Sign in again")

		v.Get("/account").Submit("/account/password", "current_password", pt.Password, "password", "another password").Says("password is changed")
		renewed := strings.Fields(v.Get("/account/security").Says("9 recovery codes left").Submit("/codes", "code", recovery[1]).Says().Words("#secret pre"))
		v.Get("/account/security").Submit("/second-factor/delete", "code", recovery[2]).Answers(400)
		v.Get("/account/security").Submit("/second-factor/delete", "code", renewed[0]).Says("is off")
		tryPassword(e.Site, dev.Email, "another password").Says("Sign out")
		pt.Equal(t, "left behind", e.Count("second_factors")+e.Count("recovery_codes"), 0)
	})
}

func TestNothingBypassesASecondFactor(t *testing.T) {
	withMock(t, func(t *testing.T, e *pt.Env, box *pt.Mailbox, signOn func(*pt.Visitor, string) pt.Page) {
		admin := e.Account("second", "admin")
		snapLogic(e, admin.Email).Is(404)
		app := admin.Enrol(e.Now)
		snapLogic(e, admin.Email).Is(403, "second factor", "API token")
		signOn(e.Visitor(), admin.Email).Says("Enter your code")
		admin.Do("DELETE", "/developers/second/second_factor", nil).Is(403, "takes a code")
		admin.Do("POST", "/me/second_factor", pt.J{"current_password": pt.Password}).Is(409)

		e.Visitor().Post("/forgot", url.Values{"email": {admin.Email}})
		e.Settle()
		e.Visitor().Post(linkIn(t, box.Take()[0]), url.Values{"password": {"a new password"}}).Says("password is set")
		v, _ := toCode(e, admin.Email, "a new password")

		guesses := pt.Race(20, func(int) int {
			return pt.Fetch(t, "POST", e.URL+"/login/code", []byte("code=wrong"), "Cookie", v.Cookies(), "Content-Type", "application/x-www-form-urlencoded").Status
		})
		pt.Equal(t, "guesses sent all at once", guesses, map[int]int{400: 5, 429: 15})
		_, asked := toCode(e, admin.Email, "a new password")
		asked.Submit("/login/code", "code", app.RecoveryCodes[0]).Answers(429, "wrong codes")

		e.SignIn(pt.AdminEmail).Get("/provider/developers/second").Submit("/second-factor/delete").Says("is cleared")
		tryPassword(e.Site, admin.Email, "a new password").Says("Sign out")
	})
}

func TestAnEnrolmentIsOneAccountsForHalfAnHour(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev, other := e.Developer("dev"), e.Developer("other")
		begun := dev.Post("/me/second_factor", pt.J{"current_password": pt.Password})
		pt.Has(t, begun.S("otpauth_url"), "otpauth://totp/Portico%20127.0.0.1:dev@example.com?", "secret="+begun.S("secret"))
		confirm := func(who *pt.Client, token string) pt.Reply {
			return who.Do("POST", "/me/second_factor/confirm", pt.J{"enrolment": token, "code": pt.Authenticator{Secret: begun.S("secret")}.CodeAt(e.Now())})
		}
		confirm(other, begun.S("enrolment")).Is(400, "Start it again")
		confirm(dev, "").Is(400)
		confirm(dev, "AAAA").Is(400)
		e.Advance(30 * time.Minute)
		confirm(dev, begun.S("enrolment")).Is(400, "expired")
		pt.Equal(t, "enabled", dev.Get("/me/second_factor").S("enabled"), "false")
	})
}

func TestASettingRequiresASecondFactor(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev, provider := e.Developer("dev"), e.Account("provider", "provider")
		asDev, asProvider := e.SignIn(dev.Email), e.SignIn(provider.Email)
		e.Admin.Do("PATCH", "/settings", pt.J{"second_factor": "some"}).Is(400, "optional, staff, everyone")
		pt.Equal(t, "the other setting", e.Admin.Patch("/settings", pt.J{"second_factor": "staff"}).S("signup"), "open")

		asDev.Get("/applications").Says("Applications")
		snapLogic(e, dev.Email).Is(404)
		snapLogic(e, provider.Email).Is(403)
		provider.Get("/me")
		asProvider.Get("/").Says("requires a second factor")
		asProvider.Post("/account/tokens", url.Values{"name": {"A way round"}}).Says("requires a second factor")
		pt.Equal(t, "htmx is sent there too", asProvider.Get("/provider", "HX-Request", "true").Header.Get("HX-Redirect"), "/account/security")
		pt.Equal(t, "tokens", provider.Get("/tokens").S("total"), "1")

		setUp := asProvider.Get("/provider").Submit("/new", "current_password", pt.Password)
		setUp.Submit("/second-factor", "code", pt.Authenticator{Secret: setUp.Words("#setup-key")}.CodeAt(e.Now())).Says("is on")
		asProvider.Get("/provider").Says("Overview")

		e.Admin.Patch("/settings", pt.J{"second_factor": "everyone"})
		asDev.Get("/applications").Says("requires a second factor").Submit("/logout").Says("signed out")
	})
}

func TestAStrangersSecondFactorDoesNotLockTheOwnerOut(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, next func() pt.Mail) {
		stranger, _ := signUp(e, "victim@example.com")
		tokenOf(e, stranger).Enrol(e.Now)
		e.Visitor().Get(linkIn(t, next())).Submit("").Submit("", "password", "the owner's password").Says("password is set")
		tryPassword(e.Site, "victim@example.com", "the owner's password").Says("Sign out")
	})
}

func TestRightCodesLockNobodyOut(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	dev := e.Developer("Capital")
	for _, code := range dev.Enrol(e.Now).RecoveryCodes[:7] {
		_, page := toCode(e, dev.Email, pt.Password)
		page.Submit("", "code", code).Answers(200)
	}
}

func TestClearingAFactorForgetsItsWrongCodes(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	dev := e.Developer("dev")
	dev.Enrol(e.Now)
	_, page := toCode(e, dev.Email, pt.Password)
	for range 6 {
		page = page.Submit("", "code", "000000")
	}
	page.Answers(429)
	e.Admin.Delete("/developers/dev/second_factor")
	code := dev.Enrol(e.Now).RecoveryCodes[0]
	_, page = toCode(e, dev.Email, pt.Password)
	page.Submit("", "code", code).Answers(200)
}
