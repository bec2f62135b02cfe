package access_test

import (
	"encoding/base64"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"portico/internal/access"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

func TestMain(m *testing.M) { pt.Main(m) }

const day = 24 * time.Hour

var allKinds = pt.J{"auth": pt.J{"key_auth": pt.J{}, "basic_auth": pt.J{}, "oauth": pt.J{}, "jwt": pt.J{}}}

func basic(user, password string) string {
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+password))
}

func TestTheAnswersOfTheCheck(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps"))
		for _, method := range []string{"GET", "POST", "HEAD", "OPTIONS", "PURGE"} {
			for _, path := range []string{"", "/", "/a/b?product=other", "/../other"} {
				header := pt.Fetch(t, method, e.URL+"/gate/maps"+path, nil, "apikey", dev.APIKey).Is(200).Header
				pt.Equal(t, "identity", []string{header.Get("X-Portico-Application-Id"), header.Get("X-Portico-Developer-Id"), header.Get("X-Portico-Subscription-Id")},
					[]string{dev.App, "dev", pt.IDOf(dev.Sub)})
			}
		}
		e.Check("maps", "X-Forwarded-Uri", "/v1/x?a=%zz&apikey="+dev.APIKey).Is(200)
		e.Check("maps/v1/x?apikey=" + dev.APIKey).Is(200)
		e.Check("maps", "apikey", dev.APIKey, "Authorization", "Bearer the-api's-own").Is(200)
		pt.Has(t, e.Check("maps").Is(401).Header.Get("WWW-Authenticate"), "ApiKey")
		e.Gate("maps", dev.APIKey+"x").Is(401)
		e.Check("maps", "Authorization", basic("\x00\xff", "x")).Is(401)
		e.Gate("nowhere", dev.APIKey).Is(403)
		e.Gate("%00", dev.APIKey).Is(403)
		e.Gate(e.Product("other"), dev.APIKey).Is(403)

		e.Admin.Patch("/api_products/maps", pt.J{"auth": pt.J{"key-auth": pt.J{"header": "X-Key", "query": "k"}}})
		e.Gate("maps", dev.APIKey).Is(401)
		e.Check("maps", "X-Key", dev.APIKey).Is(200)
		e.Check("maps", "X-Forwarded-Uri", "/?k="+dev.APIKey).Is(200)
		e.Admin.Patch("/api_products/maps", pt.J{"auth": pt.J{"basic-auth": pt.J{}}})
		e.Gate("maps", dev.APIKey).Is(403)

		e.Check("maps", "Authorization", basic("shop", "pä:ss")).Is(401)
		dev.Create("/applications/"+dev.App+"/credentials", pt.J{"type": "basic-auth", "basic-auth": pt.J{"username": "shop", "password": "pä:ss"}})
		e.Check("maps", "Authorization", basic("shop", "pä:ss")).Is(200)
		e.Check("maps", "Authorization", basic("shop", "wrong")).Is(401)
	})
}

func TestAccessFollowsTheApplicationAndItsTeam(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev, mate := e.Subscriber("dev", e.Product("maps")), e.Developer("mate")
		app := "/applications/" + dev.App
		step := func(status int, change func()) {
			t.Helper()
			change()
			e.Gate("maps", dev.APIKey).Is(status)
		}
		team := "/teams/" + dev.Create("/teams", pt.J{"name": "Team"}).ID()
		step(200, func() { dev.Patch(app, pt.J{"team_id": pt.IDOf(team)}) })
		step(403, func() { dev.Patch(app, pt.J{"active": false}) })
		step(200, func() { dev.Patch(app, pt.J{"active": true}) })
		step(403, func() { e.Admin.Patch("/developers/dev", pt.J{"disabled": true}) })
		step(200, func() { e.Admin.Create(team+"/members", pt.J{"email": mate.Email}) })
		step(200, func() { e.Admin.Delete("/developers/dev") })
		pt.Equal(t, "the heir", e.Gate("maps", dev.APIKey).Header.Get("X-Portico-Developer-Id"), "mate")
		step(401, func() { e.Admin.Delete("/developers/mate") })
	})
}

func TestAWarmCheckNeedsNoDatabase(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps"))
		cold, _ := dev.Key(dev.App)
		e = e.Restart()
		e.Gate("maps", dev.APIKey).Is(200)
		for _, table := range []string{"credential_secrets", "products"} {
			e.Exec("ALTER TABLE " + table + " RENAME TO away_" + table)
			defer e.Exec("ALTER TABLE away_" + table + " RENAME TO " + table)
		}
		e.Gate("maps", dev.APIKey).Is(200)
		e.Gate("maps", cold).Is(503)
	})
}

// Each change drops the cache while other checks are refilling it.
func TestNoCheckThatStartsAfterAChangeIsAllowed(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		e.Product("maps", pt.Auto)
		changes := []func(pt.Subscriber){
			func(s pt.Subscriber) { e.Admin.Post(s.Sub+"/suspend", nil) },
			func(s pt.Subscriber) { e.Admin.Post(s.Sub+"/revoke", nil) },
			func(s pt.Subscriber) { s.Delete(s.Sub) },
			func(s pt.Subscriber) { s.Delete(s.Credential) },
			func(s pt.Subscriber) { s.Do("PUT", s.Credential+"/regenerate", nil).Is(200) },
		}
		for round := range 20 {
			dev := e.Subscriber(fmt.Sprint("dev", round), "maps")
			var answered atomic.Bool
			var allowedBefore, refusedAfter atomic.Int64
			var load sync.WaitGroup
			for range 4 {
				load.Go(func() {
					for refusedAfter.Load() < 40 && !t.Failed() {
						late := answered.Load()
						switch allowed := e.Gate("maps", dev.APIKey).Status == 200; {
						case late && allowed:
							t.Errorf("round %d: a check that started after the change was allowed", round)
						case late:
							refusedAfter.Add(1)
						case allowed:
							allowedBefore.Add(1)
						}
					}
				})
			}
			need.Eventually(t, "the load runs", func() bool { return allowedBefore.Load() > 0 })
			dev.Patch(dev.Credential, pt.J{"name": "forces a refill"})
			changes[round%len(changes)](dev)
			answered.Store(true)
			load.Wait()
		}
	})
}

func TestAReplicaFollowsChanges(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev, replica := e.Subscriber("dev", e.Product("maps", pt.J{"plans": []pt.J{{"id": "p", "quota": 1000}}})), e.Replica()
		replica.Gate("maps", dev.APIKey).Is(200)
		e.Admin.Post(dev.Sub+"/suspend", nil)
		need.Eventually(t, "the replica refuses", func() bool { return replica.Gate("maps", dev.APIKey).Status == 403 })
		e.Admin.Post(dev.Sub+"/resume", nil)
		need.Eventually(t, "the replica allows", func() bool { return replica.Gate("maps", dev.APIKey).Status == 200 })

		e.Gate("maps", dev.APIKey).Is(200)
		pt.Race(1000, func(int) int { return replica.Gate("maps", dev.APIKey).Status })
		replica.Settle()
		e.Gate("maps", dev.APIKey)
		e.Settle()
		e.Gate("maps", dev.APIKey).Is(429)
	})
}

func TestAQuotaIsExactAndSurvivesARestart(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps", pt.J{"plans": []pt.J{{"id": "p", "quota": 100, "quota_period": "day"}}}))
		var allowed atomic.Int64
		pt.Race(50, func(int) int {
			for range 6 {
				if e.Gate("maps", dev.APIKey).Status == 200 {
					allowed.Add(1)
				}
			}
			return 0
		})
		pt.Equal(t, "allowed", allowed.Load(), 100)
		pt.Equal(t, "counted", e.App.Access.Count(access.QuotaUsed), 200)

		e = e.Restart()
		pt.Equal(t, "seconds to midnight", e.Gate("maps", dev.APIKey).Is(429).Header.Get("Retry-After"), "52200")
		e.Advance(52200 * time.Second)
		e.Gate("maps", dev.APIKey).Is(200)
	})
}

func TestARateLimitRefillsAndAMonthlyQuotaResets(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps", pt.J{"plans": []pt.J{{"id": "p", "rate_limit_per_second": 4, "quota": 7, "quota_period": "month"}}}))
		burst := func() int { return pt.Race(10, func(int) int { return e.Gate("maps", dev.APIKey).Status })[200] }
		pt.Equal(t, "a burst", burst(), 4)
		pt.Equal(t, "Retry-After", e.Gate("maps", dev.APIKey).Is(429, "rate").Header.Get("Retry-After"), "1")
		e.Advance(500 * time.Millisecond)
		pt.Equal(t, "half a second on", burst(), 2)
		e.Advance(2 * day)
		e.Settle()
		pt.Must(t, e.App.Prune(t.Context()))
		pt.Equal(t, "the month's rest, with a new meter", burst(), 1)
		e.Advance(16 * day)
		pt.Equal(t, "next month", burst(), 4)
	})
}

func TestUsageIsReportedByHourAndPruned(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev, other := e.Subscriber("dev", e.Product("maps")), e.Subscriber("other", "maps")
		dev.Subscribe(dev.App, e.Product("tiles"))
		second, secondPath := dev.Key(dev.App)
		for _, call := range [][2]string{{"maps", dev.APIKey}, {"maps", second}, {"tiles", second}, {"maps", other.APIKey}, {"tiles", other.APIKey}} {
			e.Gate(call[0], call[1])
		}
		e.Advance(time.Hour)
		e.Gate("maps", second).Is(200)
		e.Settle()
		calls := func(who *pt.Client, query string) []string {
			return who.Get("/applications/api_calls?direction=asc&" + query).Pluck("api_calls")
		}
		pt.Equal(t, "mine", calls(dev.Client, ""), []string{"2", "1", "1"})
		pt.Equal(t, "all", calls(e.Admin, "api_product_id=maps"), []string{"3", "1"})
		pt.Equal(t, "by credential", calls(dev.Client, "credential_id="+pt.IDOf(dev.Credential)), []string{"1"})
		pt.Equal(t, "another's", calls(dev.Client, "application_id="+other.App), nil)
		last := dev.Get(fmt.Sprintf("/applications/api_calls?start_at=%d&end_at=%[1]d", e.Now().Unix())).List()
		pt.Equal(t, "this hour", fmt.Sprint(len(last), last[0].S("api_product_name"), last[0].S("hour_timestamp")), fmt.Sprint(1, "maps", fmt.Sprint(e.Now().Truncate(time.Hour).Unix())))
		pt.Equal(t, "last use", dev.Get(secondPath).Time("last_used_at"), e.Now())

		e.Advance(400*day - 31*time.Minute)
		pt.Must(t, e.App.Prune(t.Context()))
		pt.Equal(t, "kept", e.Count("hourly_usage")+e.Count("product_usage"), 2)
	})
}
