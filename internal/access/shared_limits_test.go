package access_test

import (
	"fmt"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"portico/internal/access"
	"portico/internal/access/usage/shared"
	"portico/internal/portal"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
	"portico/models"
)

// fleet is two replicas that share limits, and one subscriber.
type fleet struct {
	a, b  *pt.Env
	dev   pt.Subscriber
	redis *redis.Client
	relay *need.Relay
}

func newFleet(t *testing.T, db pt.Database, plan pt.J) *fleet {
	addr := need.Redis(t)
	f := &fleet{redis: redis.NewClient(&redis.Options{Addr: addr}), relay: need.NewRelay(t, addr)}
	t.Cleanup(func() { _ = f.redis.Close() })
	config, err := shared.ParseURL("redis://"+f.relay.Addr, nil)
	pt.Must(t, err)
	f.a = pt.New(t, db, func(c *portal.Config) { c.Redis = config })
	plan["id"] = "plan"
	f.dev = f.a.Subscriber("dev", f.a.Product("maps", pt.J{"plans": []pt.J{plan}}))
	f.b = f.a.Replica()
	return f
}

// call makes so many calls to each of the replicas, all at once, and counts those allowed.
func (f *fleet) call(each int, replicas ...*pt.Env) int {
	var allowed atomic.Int64
	call := access.Call{Credential: access.Presented{Kind: models.KeyAuth, Secret: f.dev.APIKey}, Method: "GET", Path: "/"}
	pt.Race(2*len(replicas), func(i int) int {
		e := replicas[i/2]
		for range (each + i%2) / 2 {
			if e.App.Access.Gate(e.T.Context(), "maps").Check(e.T.Context(), call).Outcome == access.Allowed {
				allowed.Add(1)
			}
		}
		return 0
	})
	return int(allowed.Load())
}

func (f *fleet) flush() { f.a.Settle(); f.b.Settle() }

func (f *fleet) roundTrips() int {
	count, _ := strconv.Atoi(pt.Find(f.a.T, f.redis.Info(f.a.T.Context(), "commandstats").Val(), `cmdstat_hmget:calls=(\d+)`))
	return count
}

func usedUp(t *testing.T, allowed, quota int) {
	t.Helper()
	if allowed > quota || allowed*100 < quota*97 {
		t.Fatalf("%d calls were allowed on a quota of %d", allowed, quota)
	}
}

func TestReplicasShareAQuota(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		f := newFleet(t, db, pt.J{"quota": 7, "quota_period": "day"})
		allowed := 0
		for _, quota := range []int{7, 1000, 20_000} {
			f.a.Admin.Patch("/api_products/maps", pt.J{"plans": []pt.J{{"id": "plan", "quota": quota, "quota_period": "day"}}})
			need.Eventually(t, "both have the plan", func() bool {
				reply := f.b.Gate("maps", f.dev.APIKey)
				if reply.Status == 200 {
					allowed++
				}
				return reply.Header.Get("X-RateLimit-Limit") == fmt.Sprint(quota)
			})
			allowed += f.call(quota, f.a, f.b)
			usedUp(t, allowed, quota)
		}
		pt.Equal(t, "limits", f.a.Gate("maps", f.dev.APIKey).Is(429, "quota").Limits(), "20000 0 52200")

		// The next day, one replica takes a batch and falls idle.
		f.a.Advance(24 * time.Hour)
		usedUp(t, f.call(1, f.a)+f.call(20_000, f.b), 20_000)
		f.a.Stop()
		f.b.Advance(time.Second)
		pt.Equal(t, "given back", f.call(100, f.b), 49)
	})
}

func TestEmptyingRedisResetsNoQuota(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		f := newFleet(t, db, pt.J{"quota": 2000, "quota_period": "month"})
		// The replica that asks first afterwards has seen little of what was used.
		allowed := f.call(3, f.b)
		f.flush()
		allowed += f.call(1201, f.a)
		f.flush()
		pt.Must(t, f.redis.FlushAll(t.Context()).Err())
		usedUp(t, allowed+f.call(2000, f.b)+f.call(2000, f.a), 2000)
	})
}

func TestCallsOnTheirWayToTheDatabaseCountAfterAnEmptying(t *testing.T) {
	t.Parallel()
	f := newFleet(t, pt.SQLite, pt.J{"quota": 700, "quota_period": "month"})
	allowed := f.call(200, f.a, f.b)
	pt.Must(t, f.redis.FlushAll(t.Context()).Err())
	// One starts the counter anew, and the other writes before it next asks.
	allowed += f.call(100, f.a)
	f.b.Settle()
	if allowed += f.call(1, f.b) + f.call(700, f.a, f.b); allowed > 700 {
		t.Fatalf("%d calls were allowed", allowed)
	}
}

func TestWithoutRedisEachProcessKeepsLimitsAndSaysSo(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		f := newFleet(t, db, pt.J{"quota": 300, "quota_period": "day", "rate_limit_per_second": 100})
		await := func(metric string) {
			for _, e := range []*pt.Env{f.a, f.b} {
				need.Eventually(t, metric, func() bool {
					return strings.Contains(pt.Fetch(t, "GET", e.URL+"/metrics", nil, "Authorization", "Bearer "+pt.AdminToken).Body, metric)
				})
			}
		}
		allowed := f.call(10, f.a, f.b)
		f.relay.Point("")
		pt.Equal(t, "each at the full rate", f.call(150, f.a, f.b), 200)
		await("portico_redis_up 0")
		pt.Has(t, f.a.Log.String(), `level=WARN msg="Redis is down`)

		f.flush()
		f.relay.Point(f.redis.Options().Addr)
		await("portico_redis_up 1")
		need.Eventually(t, "the quota is used up", func() bool {
			f.a.Advance(time.Second)
			allowed += f.call(50, f.a, f.b)
			return allowed+200 >= 300
		})
		f.a.Advance(time.Second)
		pt.Equal(t, "allowed in all", allowed+200+f.call(50, f.a, f.b), 300)
	})
}

// Redis goes by its own clock, so the bound is from the time that the calls really took.
func TestReplicasShareARate(t *testing.T) {
	t.Parallel()
	for _, rate := range []int{50, 2000} {
		f := newFleet(t, pt.SQLite, pt.J{"rate_limit_per_second": rate})
		began, allowed := time.Now(), f.call(rate, f.a, f.b)
		if allowed*10 < rate*9 {
			t.Fatalf("a burst got %d calls at %d a second", allowed, rate)
		}
		need.Eventually(t, "the bucket has filled again", func() bool {
			f.a.Advance(time.Second)
			allowed += f.call(rate/5, f.a, f.b)
			return allowed >= 2*rate
		})
		if took := time.Since(began); float64(allowed) > float64(rate)*(1+took.Seconds()) {
			t.Fatalf("%d calls in %s at %d a second", allowed, took, rate)
		}
	}
}

func TestLargeLimitsCostNoRoundTripPerCall(t *testing.T) {
	t.Parallel()
	f := newFleet(t, pt.SQLite, pt.J{"quota": 1_000_000, "quota_period": "month", "rate_limit_per_second": 100_000})
	pt.Equal(t, "allowed", f.call(5000, f.a, f.b), 10_000)
	pt.Equal(t, "round trips, for the rate and the quota", f.roundTrips(), 2*10)
}
