package main_test

import (
	"flag"
	"fmt"
	"math/rand/v2"

	"sync"
	"sync/atomic"
	"testing"

	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

var kills = flag.Int("kills", 9, "how often the crash test kills the server")

// ownCluster is a PostgreSQL that a test may stop, with fsync on.
func ownCluster(t *testing.T) (*need.Postgres, store.Config) {
	cluster := need.OwnPostgres(t, true)
	return cluster, store.Config{URL: cluster.URL, Secret: pt.Secret}
}

func TestNoticesOutliveAKillBeforeAndDuringDelivery(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		const requests = 40
		p, receiver := pt.NewProcess(t, db.Migrated(t)).Start(), pt.NewReceiver(t)
		receiver.Hang()
		_, attach := p.ContactPoint(receiver, nil)
		product, dev := p.Product("maps", attach), p.Developer("dev")
		for i := range requests {
			dev.Request(dev.Application(fmt.Sprint("app", i)), product).Is(201)
		}
		// The receiver holds the first few, and so the rest have not been sent.
		need.Eventually(t, "a delivery is under way", func() bool { return len(receiver.All()) > 0 })
		p.Kill()
		interrupted := receiver.Take(1)
		if len(interrupted) >= requests {
			t.Fatal("no notice was left between its commit and its delivery")
		}

		receiver.Status(200)
		p.Settings = append(p.Settings, pt.RealTimeouts)
		p.SkipAMinute()
		p.Start()
		arrived := map[string]bool{}
		need.Within(t, need.RecoveryTime, "every notice has come", func() bool {
			for _, hook := range receiver.All() {
				arrived[hook.Header.Get("Webhook-Id")] = true
			}
			return len(arrived) >= requests
		})
		pt.Equal(t, "distinct ids", len(arrived), requests)
		for _, hook := range interrupted {
			pt.Equal(t, "an interrupted notice came again with its id", arrived[hook.Header.Get("Webhook-Id")], true)
		}
	})
}

// ledger is what the server has acknowledged: the last status of each subscription.
type ledger struct {
	sync.Map
	changes, serial atomic.Int64
}

// drive subscribes and decides until a call fails.
func (l *ledger) drive(admin, dev *pt.Client, product string) {
	for {
		n := l.serial.Add(1)
		app := dev.Do("POST", "/applications", pt.J{"name": fmt.Sprint("app-", n, "-")})
		if app.Status != 201 {
			return
		}
		sub := dev.Request(app.ID(), product)
		if sub.Status != 201 {
			return
		}
		l.Store(sub.ID(), "")
		l.changes.Add(1)
		decision, status := "/accept", "subscribed"
		if n%3 == 0 {
			decision, status = "/reject", "rejected"
		}
		if admin.Do("POST", "/approvals/"+sub.S("approval_id")+decision, nil).Status != 200 {
			return
		}
		l.Store(sub.ID(), status)
		l.changes.Add(1)
	}
}

func TestEveryAcknowledgedChangeOutlivesCrashes(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		var cluster *need.Postgres
		config := pt.SQLite.Empty(t)
		if db == pt.Postgres {
			cluster, config = ownCluster(t)
		}
		receiver, box := pt.NewReceiver(t), pt.NewMailbox(t, pt.MailServer{})
		p := pt.NewProcess(t, config, append(mailSettings(box), pt.RealTimeouts)...).Start()
		_, attach := p.ContactPoint(receiver, nil)
		product, dev := p.Product("maps", attach), p.Developer("dev")

		var acknowledged ledger
		random := rand.New(rand.NewPCG(1, 2))
		for round := range *kills {
			var drivers sync.WaitGroup
			goal := acknowledged.changes.Load() + 1 + random.Int64N(20)
			for range 4 {
				drivers.Go(func() { acknowledged.drive(p.Admin, dev, product) })
			}
			need.Eventually(t, "more changes are acknowledged", func() bool { return acknowledged.changes.Load() >= goal })
			if cluster != nil && round%3 == 1 {
				pt.Must(t, cluster.Crash())
				pt.Must(t, cluster.Start())
			}
			p.Kill()
			drivers.Wait()
			p.Start()
		}

		subscriptions, audited := map[string]pt.J{}, map[string][]string{}
		for _, sub := range all(p.Admin, "/subscriptions?status=wait_for_approval&status=subscribed&status=rejected") {
			subscriptions[sub.ID()] = sub
		}
		for _, entry := range all(p.Admin, "/audit?direction=asc") {
			audited[entry.S("subject_id")] = append(audited[entry.S("subject_id")], entry.S("action"))
		}
		acknowledged.Range(func(id, status any) bool {
			stored := subscriptions[id.(string)].S("status")
			if stored == "" || (status != "" && stored != status) {
				t.Errorf("subscription %s was acknowledged as %q and is %q", id, status, stored)
			}
			return true
		})
		// What committed without an acknowledgement must be whole too.
		hooks, mails := map[string]bool{}, map[string]bool{}
		for id, sub := range subscriptions {
			actions := []string{"subscription.request"}
			hooks[id+"subscription_approval_created"], mails[pt.AdminEmail+sub.S("application_name")] = true, true
			if verb, decided := map[string]string{"subscribed": "accept", "rejected": "reject"}[sub.S("status")]; decided {
				actions = append(actions, "subscription."+verb)
				hooks[id+"subscription_approval_"+verb+"ed"], mails[dev.Email+sub.S("application_name")] = true, true
			}

			pt.Equal(t, "audit entries of "+id, audited[id], actions)
		}
		t.Logf("%d kills, %d acknowledged changes, %d webhooks and %d mails due", *kills, acknowledged.changes.Load(), len(hooks), len(mails))
		need.Within(t, need.RecoveryTime, "every notice has come", func() bool {
			for _, hook := range receiver.Take(0) {
				delete(hooks, hook.S("data.subscription.id")+hook.S("type"))
			}
			for _, mail := range box.Take() {
				delete(mails, mail.To+pt.Find(t, mail.Subject+mail.Text, `app-\d+-`))
			}
			return len(hooks)+len(mails) == 0
		})
	})
}
