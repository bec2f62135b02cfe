package access_test

import (
	"fmt"
	"testing"
	"time"

	pt "portico/internal/portaltest"
)

const petsDocument = `{"openapi": "3.0.3", "servers": [{"url": "/v1"}], "paths": {
	"/pets/{id}": {"get": {}}, "/pets/mine": {"get": {}}, "/pets/audit": {"get": {"x-internal": true}}}}`

func callsBy(report pt.J, list, name string) string {
	var parts []string
	for _, row := range (pt.J{"list": report[list]}).List() {
		parts = append(parts, row.S(name)+"="+row.S("calls")+row.S("count"))
	}
	return fmt.Sprint(parts)
}

func TestCallsAreCountedByOperation(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		e.Admin.Do("PUT", "/api_products/"+e.Product("pets")+"/openapi", petsDocument).Is(200)
		dev, idle := e.Subscriber("dev", "pets"), e.Subscriber("idle", "pets")
		e.Admin.Patch("/applications/"+dev.App, pt.J{"name": "=cmd"})
		e.Call("pets", dev.APIKey, "GET /v1/pets/7").Is(200)
		e.Advance(24 * time.Hour)
		for i := range 300 {
			e.Call("pets", dev.APIKey, fmt.Sprintf("M%d /secret-%d?token=hush", i, i)).Is(200)
		}
		for _, call := range []string{"GET /v1/pets/8?q=hush", "GET /v1/pets/mine", "GET /v1/pets/audit"} {
			e.Call("pets", dev.APIKey, call).Is(200)
		}
		// As Envoy asks, and as a recipe without the two headers does.
		pt.Fetch(t, "GET", e.URL+"/gate/pets/v1/pets/a%2Fb", nil, "apikey", dev.APIKey).Is(200)
		e.Gate("pets", dev.APIKey).Is(200)
		e.Call("pets", "wrong", "GET /v1/pets/7").Is(401)
		e.Settle()

		report := e.Admin.Get("/api_products/pets/usage")
		pt.Equal(t, "operations", callsBy(report, "operations", "operation"), "[other=300 GET /pets/{id}=3 GET /pets/audit=1 GET /pets/mine=1 unknown=1]")
		pt.Equal(t, "applications", callsBy(report, "applications", "application_id"), "["+dev.App+"=306]")
		pt.Equal(t, "refusals", callsBy(report, "refusals", "cause"), "[unknown_credential=1]")
		pt.Equal(t, "unused", pt.J{"list": report["unused"]}.Pluck("application_id"), []string{idle.App})
		pt.Equal(t, "rows", e.Count("operation_usage"), 6)
		pt.Equal(t, "a team's own", callsBy(dev.Get("/applications/"+dev.App+"/usage"), "operations", "operation"), "[other=301 GET /pets/{id}=3 GET /pets/mine=1 unknown=1]")

		first := e.Admin.Get("/api_products/pets/usage?from=2030-03-13&to=2030-03-14")
		pt.Equal(t, "a range", callsBy(first, "days", "day"), "[2030-03-13=0 2030-03-14=1]")
		for query, cause := range map[string]string{"from=soon": "must be a date", "from=2031-01-01": "not be after", "from=2020-01-01": "400 days"} {
			e.Admin.Do("GET", "/api_products/pets/usage?"+query, nil).Is(400, cause)
		}

		admin := e.SignIn(pt.AdminEmail)
		pt.Lacks(t, admin.Get("/provider/products/pets/usage.csv").Is(200, "2030-03-14,pets,pets 1.0,"+dev.App+",'=cmd,", ",GET /pets/{id},2,2030-03-15T09:30:00Z").Body, "secret", "hush")
		admin.Get("/provider/products/pets/usage/unused.csv").Is(200, "idle-app,Sample Idle,idle@example.com")
		admin.Get("/provider/products/pets/usage/refusals.csv").Is(200, "2030-03-15,unknown_credential,1")
		pt.Lacks(t, e.SignIn(dev.Email).Get("/applications/"+dev.App+"/usage.csv").Is(200, ",other,301,").Body, "audit")

		e.Advance(401 * 24 * time.Hour)
		pt.Must(t, e.App.Prune(t.Context()))
		pt.Equal(t, "rows after they are pruned", e.Count("operation_usage")+e.Count("refusals"), 0)
	})
}

func TestATeamLearnsWhyItsCallsWereRefused(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps"))
		refused := func(status int, product, key, want string) {
			t.Helper()
			e.Advance(time.Minute)
			e.Gate(product, key).Is(status)
			e.Settle()
			latest := dev.Get("/applications/" + dev.App + "/refusals").List()[0]
			pt.Equal(t, "the refusal", latest.S("cause")+" "+latest.S("api_product_id")+" "+latest.S("count"), want)
			pt.Equal(t, "it has advice and a time", []any{latest.S("advice") != "", latest.Time("last_at")}, []any{true, e.Now()})
		}
		refused(403, e.Product("news"), dev.APIKey, "not_subscribed news 1")
		refused(403, "news", dev.APIKey, "not_subscribed news 2")
		refused(403, e.Product("hidden", pt.J{"visibility": "teams"}), dev.APIKey, "not_subscribed  1")
		refused(403, "made-up", dev.APIKey, "not_subscribed  2")
		dev.Request(dev.App, "news").Is(201)
		refused(403, "news", dev.APIKey, "wait_for_approval news 1")

		e.Admin.Post(dev.Sub+"/suspend", nil)
		refused(403, "maps", dev.APIKey, "suspended maps 1")
		e.Admin.Post(dev.Sub+"/resume", nil)
		dev.Patch("/applications/"+dev.App, pt.J{"active": false})
		refused(403, "maps", dev.APIKey, "application_inactive maps 1")
		dev.Patch("/applications/"+dev.App, pt.J{"active": true})
		brief := dev.Create("/applications/"+dev.App+"/credentials", pt.J{"type": "key-auth", "expires_at": e.Now().Add(time.Second)})
		refused(401, "maps", brief.S("key-auth.key"), "credential_expired maps 1")
		old, path := dev.Key(dev.App)
		dev.Do("PUT", path+"/regenerate", pt.J{"grace_seconds": 1}).Is(200)
		refused(401, "maps", old, "credential_replaced maps 1")
		e.Admin.Patch(dev.Sub, pt.J{"expires_at": e.Now().Add(time.Second)})
		refused(403, "maps", dev.APIKey, "expired maps 1")
		refused(403, "maps", dev.APIKey, "expired maps 2")

		dev.Subscribe(dev.App, e.Product("basic", pt.J{"auth": pt.J{"basic-auth": pt.J{}}}))
		refused(403, "basic", dev.APIKey, "kind_not_accepted basic 1")
		dev.Subscribe(dev.App, e.Product("small", pt.J{"plans": []pt.J{{"id": "p", "quota": 2, "rate_limit_per_second": 1}}}))
		e.Advance(time.Minute)
		e.Gate("small", dev.APIKey).Is(200)
		e.Gate("small", dev.APIKey).Is(429)
		e.Advance(time.Minute)
		e.Gate("small", dev.APIKey).Is(200)
		refused(429, "small", dev.APIKey, "quota_used small 1")
		pt.Equal(t, "the one before", dev.Get("/applications/" + dev.App + "/refusals").Pluck("cause")[1], "rate_limited")

		e.SignIn(dev.Email).Get("/applications/"+dev.App+"/refusals").Says("Quota used up", "ask for a larger plan", "Not in the catalogue")
		e.Advance(7 * 24 * time.Hour)
		pt.Equal(t, "a week later", dev.Get("/applications/"+dev.App+"/refusals").S("total"), "0")
	})
}

func TestATeamIsWarnedOncePerPeriodOfItsQuota(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		box := pt.NewMailbox(t, pt.MailServer{})
		e := pt.New(t, db, box.Use)
		dev := e.Subscriber("dev", e.Product("maps", pt.J{"plans": []pt.J{{"id": "p", "quota": 10, "quota_period": "day"}}}))
		e.Settle()
		box.Take()
		mailsAfter := func(on *pt.Env, calls int) string {
			for range calls {
				on.Gate("maps", dev.APIKey)
			}
			on.Settle()
			return box.Subjects()
		}
		pt.Equal(t, "at 70%", mailsAfter(e, 7), "")
		pt.Equal(t, "at 80%", mailsAfter(e, 1), "dev@example.com: 80% of the Quota Used: maps")
		replica := e.Replica()
		pt.Equal(t, "at 90%, on a replica", mailsAfter(replica, 1), "")
		pt.Equal(t, "at 100%", mailsAfter(replica, 1), "dev@example.com: Quota Used Up: maps")
		pt.Equal(t, "beyond it", mailsAfter(replica, 5)+mailsAfter(e, 5), "")
		e.Advance(24 * time.Hour)
		pt.Equal(t, "the next day", mailsAfter(e, 8), "dev@example.com: 80% of the Quota Used: maps")

		e.Admin.Patch("/api_products/maps", pt.J{"plans": []pt.J{{"id": "p", "quota": 5, "quota_period": "day"}}})
		pt.Has(t, mailsAfter(e, 1), "Quota Used Up")
	})
}

func TestATeamIsRemindedOnceBeforeAKeyExpires(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		const day = 24 * time.Hour
		box := pt.NewMailbox(t, pt.MailServer{})
		e := pt.New(t, db, box.Use)
		dev := e.Subscriber("dev", e.Product("maps"))
		dev.Patch(dev.Credential, pt.J{"name": "<Live>", "expires_at": e.Now().Add(10 * day)})
		e.Settle()
		pt.Lacks(t, box.Subjects(), "Expiring")
		e.Advance(3 * day)
		e.Settle()
		mails := box.Take()
		pt.Equal(t, "mails", len(mails), 1)
		pt.Has(t, mails[0].To+mails[0].Subject+mails[0].HTML, dev.Email, "Credential Expiring Soon: dev-app", "&lt;Live&gt;” expires on 24 March 2030")

		dev.Patch(dev.Credential, pt.J{"name": "Renamed"})
		e.Settle()
		pt.Equal(t, "mails for the same expiry", box.Subjects(), "")
		dev.Patch(dev.Credential, pt.J{"expires_at": e.Now().Add(8 * day)})
		e.Advance(day)
		e.Settle()
		pt.Has(t, box.Subjects(), "Credential Expiring Soon")
	})
}
