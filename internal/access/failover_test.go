package access_test

import (
	"fmt"
	"testing"
	"time"

	"portico/internal/portal"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

func eventually(e *pt.Env, key string, status int) {
	e.T.Helper()
	need.Eventually(e.T, fmt.Sprint("the check answers ", status), func() bool { return e.Gate("maps", key).Status == status })
}

// caughtUp returns once the replica has followed every change so far, so that what it loads next stays in its cache.
func caughtUp(writer, replica *pt.Env, marker pt.Subscriber) {
	writer.T.Helper()
	key, path := writer.Admin.Key(marker.App)
	eventually(replica, key, 200)
	writer.Admin.Delete(path)
	eventually(replica, key, 401)
}

func TestAFailOverToAnOlderCopyRevivesNoKey(t *testing.T) {
	t.Parallel()
	primary := need.OwnPostgres(t, false)
	toA, toB := need.NewRelay(t, primary.Addr), need.NewRelay(t, primary.Addr)
	a := pt.New(t, pt.SQLite, func(c *portal.Config) { c.Store.URL = need.URLAt(toA.Addr) })
	a.Config.Store.URL = need.URLAt(toB.Addr)
	b := a.Replica()
	dev, other := a.Subscriber("dev", a.Product("maps")), a.Subscriber("other", "maps")
	marker := a.Subscriber("marker", "maps")
	a.Settle()

	standby, err := primary.Copy()
	pt.Must(t, err)
	t.Cleanup(standby.Remove)
	// They must stop before their database does.
	t.Cleanup(a.Stop)
	t.Cleanup(b.Stop)
	lostKey, _ := other.Key(other.App)
	caughtUp(a, b, marker)
	for _, key := range []string{dev.APIKey, lostKey} {
		a.Gate("maps", key).Is(200)
		b.Gate("maps", key).Is(200)
	}

	toB.Point("")
	toA.Point(standby.Addr)
	need.Eventually(t, "A has revoked", func() bool { return a.Admin.Do("POST", dev.Sub+"/revoke", nil).Status == 200 })
	for i := range 20 {
		need.Eventually(t, "A writes", func() bool { return marker.Do("POST", "/applications", pt.J{"name": fmt.Sprint(i)}).Status == 201 })
	}
	toB.Point(standby.Addr)
	for _, replica := range []*pt.Env{a, b} {
		eventually(replica, dev.APIKey, 403)
		eventually(replica, lostKey, 401)
		eventually(replica, other.APIKey, 200)
	}
}

// Behind a pooler the connection outlives the fail-over.
func TestAStepBackThatBreaksNoConnectionIsNoticed(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev, marker := e.Subscriber("dev", e.Product("maps")), e.Subscriber("marker", "maps")
		replica := e.Replica()
		caughtUp(e, replica, marker)
		replica.Gate("maps", dev.APIKey).Is(200)
		e.Exec("DELETE FROM credentials WHERE id = ?", pt.IDOf(dev.Credential))
		e.Exec("DELETE FROM access_changes")
		eventually(replica, dev.APIKey, 401)
	})
}

func TestNothingStaysInTheCacheForEver(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps"))
		e = e.Restart()
		for _, step := range []struct {
			change string
			status int
		}{
			{"UPDATE products SET status = 'draft'", 403},
			{"UPDATE products SET status = 'published'", 200},
			{"UPDATE credential_secrets SET digest = 'x' || digest", 401},
			{"UPDATE credential_secrets SET digest = substr(digest, 2)", 200},
		} {
			e.Gate("maps", dev.APIKey)
			e.Exec(step.change)
			e.Advance(10 * time.Minute)
			eventually(e, dev.APIKey, step.status)
		}
	})
}
