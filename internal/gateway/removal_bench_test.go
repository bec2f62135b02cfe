package gateway_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"portico/internal/platform/store"
	"portico/internal/portal"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
	"portico/models"
)

// BenchmarkRemoval times a suspension until the gateway has confirmed it. The gateway takes 10 ms a call and lacks the consumers
// of 10,000 other applications, which a comparison is repairing while a change to their product has them all pushed again.
func BenchmarkRemoval(b *testing.B) {
	for _, kind := range readable {
		for _, db := range []pt.Database{pt.SQLite, pt.Postgres} {
			b.Run(fmt.Sprint(kind, "/", db), func(b *testing.B) { benchmarkRemoval(b, kind, db) })
		}
	}
}

func benchmarkRemoval(b *testing.B, kind string, db pt.Database) {
	f := fakes[kind](b)
	e := pt.New(b, db, func(c *portal.Config) { c.Store.Timeouts = store.Timeouts{} })
	r := (&rig{Env: e, kind: kind, fake: f, adminURL: f.URL, proxy: f.URL + "/proxy", auth: gatewayToken}).connect()
	r.product("maps")
	var timed []pt.Subscriber
	for i := range 20 {
		timed = append(timed, r.Subscriber(fmt.Sprint("dev", i), "maps"))
	}
	r.Settle()
	r.cloneSubscriber(timed[0], 10_000)
	f.latency.Store(int64(10 * time.Millisecond))

	r.Admin.Post("/gateways/"+r.id+"/compare", nil)
	need.Eventually(b, "repairs are queued", func() bool { return r.Count("river_job WHERE kind = 'push' AND state = 'available'") >= 1000 })
	r.Admin.Patch("/api_products/maps", pt.J{"plans": []pt.J{{"id": "p", "rate_limit_per_second": 100}}})
	var took []time.Duration
	for _, dev := range timed {
		began := time.Now()
		r.Admin.Post(dev.Sub+"/suspend", nil)
		need.Eventually(b, "it is confirmed", func() bool { return r.Admin.Get(dev.Sub).S("state") == "suspended" })
		took = append(took, time.Since(began))
		pt.Fetch(b, "GET", r.proxy+"/maps", nil, "apikey", dev.APIKey).Is(401)
	}
	slices.Sort(took)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(took[len(took)/2].Seconds(), "median-s")
	b.ReportMetric(took[len(took)-1].Seconds(), "slowest-s")
	b.ReportMetric(float64(r.Count("river_job WHERE kind = 'push' AND state = 'available'")), "still-queued")
}

// cloneSubscriber stores applications that are subscribed as this one is, and puts them on APISIX's whitelist.
func (r *rig) cloneSubscriber(like pt.Subscriber, count int) {
	var application models.Application
	var sub models.Subscription
	var placement models.Placement
	var consumers []string
	pt.Must(r.T, r.App.Store.Record(r.T.Context(), func(tx *store.Tx) error {
		pt.Must(r.T, tx.Take(&application, "id = ?", like.App).Error)
		pt.Must(r.T, tx.Take(&sub, "application_id = ?", like.App).Error)
		pt.Must(r.T, tx.Take(&placement, "application_id = ?", like.App).Error)
		for i := range count {
			application.ID, application.Name = models.NewID(), fmt.Sprint("clone ", i)
			sub.ID, sub.ApplicationID = models.NewID(), application.ID
			placement.SubscriptionID, placement.ApplicationID = sub.ID, application.ID
			pt.Must(r.T, models.FirstError(tx.Create(&application).Error, tx.Create(&sub).Error, tx.Create(&placement).Error))
			consumers = append(consumers, r.consumer(application.ID))
		}
		return nil
	}))
	if r.kind == "apisix" {
		present := r.operator("GET", "/routes/maps", nil).J["value"]
		consumers = append(consumers, texts(object(object(object(present)["plugins"])["consumer-restriction"])["whitelist"])...)
		r.operator("PATCH", "/routes/maps/plugins/consumer-restriction", pt.J{"whitelist": consumers}).Is(200)
	}
}
