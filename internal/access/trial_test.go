package access_test

import (
	"strings"
	"testing"
	"time"

	pt "portico/internal/portaltest"
)

func TestATrialKeyOpensOneProductForFifteenMinutes(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Developer("dev")
		app := dev.Application("app")
		dev.Subscribe(app, e.Product("other", pt.J{"auth": pt.J{"key-auth": pt.J{"header": "X-Key"}, "basic-auth": pt.J{}, "oauth": pt.J{}}}))
		for kind, settings := range map[string]pt.J{"key-auth": {"header": "X-Key"}, "basic-auth": {}, "oauth": {}, "jwt": {}} {
			sub := dev.Subscribe(app, e.Product(kind, pt.J{"auth": pt.J{kind: settings}, "plans": []pt.J{{"id": "free", "quota": 10}}}))
			key := dev.Create(sub+"/trial_keys", nil)
			check := func(product string) pt.Reply { return e.Check(product, key.S("header"), key.S("value")) }
			allowed := check(kind).Is(200)
			pt.Equal(t, "whose, and counted", []string{allowed.Header.Get("X-Portico-Application-Id"), allowed.Header.Get("X-RateLimit-Remaining")}, []string{app, "9"})
			check("other").Is(403)
			introspected := pt.Fetch(t, "POST", e.URL+"/oauth/introspect", []byte("token="+strings.TrimPrefix(key.S("value"), "Bearer ")),
				"Authorization", "Bearer "+dev.Token, "Content-Type", "application/x-www-form-urlencoded")
			introspected.Is(200, `"active":false`)
			e.Advance(15*time.Minute - time.Second)
			check(kind).Is(200)
			e.Advance(time.Second)
			check(kind).Is(401)
		}
		pt.Equal(t, "no credential, but audit entries", []int{e.Count("credentials"), e.Count("audit_entries WHERE action = 'credential.trial'")}, []int{0, 4})
		e.Advance(time.Second)
		pt.Must(t, e.App.Prune(t.Context()))
		pt.Equal(t, "pruned", e.Count("trial_keys"), 0)
	})
}

func TestATrialKeyEndsWithItsHoldersAccess(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		owner, leaving, disabled := e.Developer("owner"), e.Developer("leaving"), e.Developer("disabled")
		team := "/teams/" + owner.Create("/teams", pt.J{"name": "Crew"}).ID()
		sub := owner.Subscribe(owner.Create("/applications", pt.J{"name": "app", "team_id": pt.IDOf(team)}).ID(), e.Product("maps"))
		issue := func(member *pt.Client) string {
			if member != owner {
				owner.Create(team+"/members", pt.J{"email": member.Email})
			}
			key := member.Create(sub+"/trial_keys", nil).S("value")
			e.Gate("maps", key).Is(200)
			return key
		}
		owners, leavers, disableds := issue(owner), issue(leaving), issue(disabled)
		e.Gate("maps", leavers).Is(200)
		owner.Delete(team + "/members/leaving")
		e.Gate("maps", leavers).Is(401)
		owner.Create(team+"/members", pt.J{"email": leaving.Email})
		e.Gate("maps", leavers).Is(401)
		e.Gate("maps", disableds).Is(200)
		e.Admin.Patch("/developers/disabled", pt.J{"disabled": true})
		e.Gate("maps", disableds).Is(401)
		e.Gate("maps", owners).Is(200)

		e.Admin.Post(sub+"/suspend", pt.J{"reason": "Unpaid"})
		e.Gate("maps", owners).Is(403)
		owner.Do("POST", sub+"/trial_keys", nil).Is(409, "not active")
		e.Admin.Post(sub+"/resume", nil)
		for range 49 {
			owner.Create(sub+"/trial_keys", nil)
		}
		owner.Do("POST", sub+"/trial_keys", nil).Is(409, "limit of 50")
		e.Admin.Patch("/api_products/maps", pt.J{"gateway_id": e.Admin.Create("/gateways", pt.J{"name": "Edge", "type": "pipeline", "url": pt.NewReceiver(t).URL}).ID()})
		owner.Do("POST", sub+"/trial_keys", nil).Is(409, "does not ask Portico")
	})
}

func TestATrialKeyEndsWithTheSignInOrTokenThatTookIt(t *testing.T) {
	// holder has taken a key in each of three ways, and ends names those that must end.
	type holder struct {
		pt.Subscriber
		browser *pt.Visitor
		admin   *pt.Client
	}
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		e.Product("maps")
		for name, c := range map[string]struct {
			act  func(h holder)
			ends string
		}{
			"signing-out":    {func(h holder) { h.browser.Post("/logout", nil) }, "browser"},
			"one-sign-in":    {func(h holder) { h.Delete("/me/sign_ins/" + h.Get("/me/sign_ins").List()[0].ID()) }, "browser"},
			"other-sign-ins": {func(h holder) { h.Delete("/me/sign_ins") }, "browser"},
			"a-new-password": {func(h holder) { e.Admin.Patch("/developers/"+h.ID, pt.J{"password": "another password"}) }, "browser token acting"},
			"the-token":      {func(h holder) { h.Delete("/tokens/" + h.Get("/tokens").List()[0].ID()) }, "token"},
			"everything":     {func(h holder) { e.Admin.Post("/developers/"+h.ID+"/sign_out", nil) }, "browser token acting"},
			"the-admin":      {func(h holder) { e.Admin.Delete("/developers/" + h.admin.ID) }, "acting"},
		} {
			h := holder{Subscriber: e.Subscriber(name, "maps"), admin: e.Account(name+"-admin", "admin")}
			h.browser = e.SignIn(h.Email)
			keys := map[string]string{
				"browser": h.browser.Post(h.Sub+"/trial-key", nil).Is(201).S("value"),
				"token":   h.Create(h.Sub+"/trial_keys", nil).S("value"),
				"acting":  h.admin.With("X-Portal-Developer-ID", h.ID).Create(h.Sub+"/trial_keys", nil).S("value"),
			}
			for _, key := range keys {
				e.Gate("maps", key).Is(200)
			}
			c.act(h)
			for way, key := range keys {
				pt.Equal(t, name+" ends the key of the "+way, e.Gate("maps", key).Status == 401, strings.Contains(c.ends, way))
			}
		}
	})
}
