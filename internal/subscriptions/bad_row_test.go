package subscriptions_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

// spoil makes a subscription fail whenever it is loaded.
func spoil(e *pt.Env, path string) {
	e.Exec("UPDATE subscriptions SET announcement = 'no JSON' WHERE id = ?", pt.IDOf(path))
}

func subscribeMany(e *pt.Env, count int, fields pt.J) (paths []string) {
	dev, product := e.Developer("dev"), e.Product("maps", pt.Auto, fields)
	for i := range count {
		paths = append(paths, dev.Subscribe(dev.Application(fmt.Sprint("app", i)), product))
	}
	return paths
}

func TestARowThatAlwaysFailsStallsNoSweep(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		bad := subscribeMany(e, 5, pt.J{"term_days": 1})[1]
		spoil(e, bad)
		e.Advance(48 * time.Hour)
		e.Settle()
		pt.Equal(t, "expired", e.Count("subscriptions WHERE status = 'expired'"), 4)
		pt.Has(t, e.Log.String(), "set aside", pt.IDOf(bad))

		logged := strings.Count(e.Log.String(), "set aside")
		for range 20 {
			e.Settle()
		}
		// The sweep in the background may have been at the row too.
		if again := strings.Count(e.Log.String(), "set aside") - logged; again > 2 {
			t.Fatalf("tried %d times more within the minute", again)
		}
		e.Exec("UPDATE subscriptions SET announcement = NULL")
		need.Eventually(t, "the last expires", func() bool {
			e.Advance(time.Minute)
			e.Settle()
			return e.Count("subscriptions WHERE status = 'expired'") == 5
		})
	})
}

func TestARowThatAlwaysFailsStallsNoCascade(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		subs := subscribeMany(e, 3, nil)
		spoil(e, subs[0])
		e.Admin.Patch("/api_products/maps", pt.J{"status": "retired"})
		need.Eventually(t, "the others are retired", func() bool { return e.Count("subscriptions WHERE status = 'retired'") == 2 })
		e.Exec("UPDATE subscriptions SET announcement = NULL")
		e.Settle()
		pt.Equal(t, "retired", e.Count("subscriptions WHERE status = 'retired'"), 3)
		pt.Equal(t, "cascading", e.Count("products WHERE cascading"), 0)
	})
}
