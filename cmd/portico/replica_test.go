package main_test

import (
	"fmt"
	"testing"
	"time"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

func TestReplicasStartAtOnceAndShareTheWork(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		config, receiver := db.Empty(t), pt.NewReceiver(t)
		replicas := []*pt.Process{pt.NewProcess(t, config), pt.NewProcess(t, config), pt.NewProcess(t, config)}
		for _, p := range replicas {
			p.Launch()
		}
		a, b, c := replicas[0].Ready(), replicas[1].Ready(), replicas[2].Ready()
		pt.Equal(t, "admins", a.Admin.Get("/developers").S("total"), "1")
		pt.Fetch(t, "GET", b.URL+"/provider", nil, "Cookie", a.SignIn(pt.AdminEmail).Cookies()).Is(200)

		point, _ := a.ContactPoint(receiver, nil)
		product := a.Product("maps", pt.J{"auth": pt.J{"key-auth": pt.J{}, "jwt": pt.J{}},
			"notifications": []pt.J{{"contact_point_id": point.ID(), "events": []string{"subscription_expired"}}}})
		dev := a.Developer("dev")
		app := dev.Application("app")
		pt.Equal(t, "one pair asked for on all", pt.Race(21, func(i int) int { return replicas[i%3].As(dev).Request(app, product).Status }), map[int]int{201: 1, 409: 20})
		waiting := dev.Get("/subscriptions").List()[0]
		pt.Equal(t, "one approval decided on all", pt.Race(21, func(i int) int {
			return replicas[i%3].Admin.Do("POST", "/approvals/"+waiting.S("approval_id")+"/accept", nil).Status
		}), map[int]int{200: 1, 409: 20})

		sub := "/subscriptions/" + waiting.ID()
		key, _ := dev.Key(app)
		token := b.As(dev).Create(sub+"/jwts", pt.J{"name": "signed by another"}).S("token")
		for _, p := range replicas {
			p.Gate(product, key).Is(200)
			p.Check(product, "Authorization", "Bearer "+token).Is(200)
		}
		c.Admin.Post(sub+"/revoke", nil)
		c.Gate(product, key).Is(403)
		need.Eventually(t, "the others refuse", func() bool { return a.Gate(product, key).Status == 403 && b.Gate(product, key).Status == 403 })

		// All three sweep, and each expiry must still happen once.
		const expiring = 12
		for i := range expiring {
			path := dev.Subscribe(dev.Application(fmt.Sprint("app", i)), product)
			// The moment must still be ahead when the call arrives, however long that takes.
			lead := 250 * time.Millisecond
			need.Eventually(t, "the term is set", func() bool {
				lead *= 2
				return a.Admin.Do("PATCH", path, pt.J{"expires_at": time.Now().Add(lead)}).Status == 200
			})
		}
		need.Eventually(t, "all are delivered", func() bool {
			return a.Admin.Get("/deliveries?status=delivered").S("total") == fmt.Sprint(expiring)
		})
		for _, p := range replicas {
			p.Stop()
			pt.Lacks(t, p.Output.String(), "level=ERROR")
		}
		pt.Equal(t, "notices", len(receiver.All()), expiring)
	})
}

func TestTheCheckOutlastsItsDatabaseForAWhileAndRecovers(t *testing.T) {
	t.Parallel()
	cluster, config := ownCluster(t)
	patient, strict := pt.NewProcess(t, config, "PORTICO_GATE_MAX_STALE=1h").Start(), pt.NewProcess(t, config, "PORTICO_GATE_MAX_STALE=2s").Start()
	receiver := pt.NewReceiver(t)
	dev := patient.Subscriber("dev", patient.Product("maps"))
	cold, _ := dev.Key(dev.App)
	need.Eventually(t, "both know the key", func() bool {
		return patient.Gate("maps", dev.APIKey).Status == 200 && strict.Gate("maps", dev.APIKey).Status == 200
	})
	// Once a call is in the database, both have long seen the last change, and what they load now stays.
	need.Eventually(t, "usage is written", func() bool { return len(dev.Get("/applications/api_calls").List()) > 0 })
	patient.Gate("maps", dev.APIKey).Is(200)

	pt.Must(t, cluster.Crash())
	need.Eventually(t, "the strict one gives up", func() bool { return strict.Gate("maps", dev.APIKey).Status == 503 })
	patient.Gate("maps", dev.APIKey).Is(200)
	patient.Gate("maps", cold).Is(503)
	pt.Fetch(t, "GET", patient.URL+"/healthz", nil).Is(200)
	pt.Fetch(t, "GET", patient.URL+"/readyz", nil).Is(503)
	patient.Visitor().Get("/").Answers(503, "database")
	patient.Admin.Do("POST", dev.Sub+"/suspend", nil).Is(503, "database")

	pt.Must(t, cluster.Start())
	for _, p := range []*pt.Process{patient, strict} {
		need.Eventually(t, "the check is back", func() bool { return p.Gate("maps", cold).Status == 200 })
	}
	_, attach := patient.Ready().ContactPoint(receiver, nil)
	patient.Admin.Patch("/api_products/maps", attach)
	patient.Admin.Post(dev.Sub+"/suspend", nil)
	need.Eventually(t, "the other refuses", func() bool { return strict.Gate("maps", dev.APIKey).Status == 403 })
	pt.Equal(t, "notice", receiver.Take(1)[0].S("type"), "subscription_suspended")
}
