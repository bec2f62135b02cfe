package main_test

import (
	"database/sql"
	"fmt"
	"syscall"
	"testing"

	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

// inEachMode gives a test a database that is reached directly or through PgBouncer, and a direct connection to it.
func inEachMode(t *testing.T, modes []string, test func(t *testing.T, config store.Config, direct *sql.DB)) {
	t.Parallel()
	for _, mode := range modes {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			config := pt.Postgres.Empty(t)
			direct, err := sql.Open("pgx", config.URL)
			pt.Must(t, err)
			defer direct.Close()
			if mode != "direct" {
				config.URL = need.PgBouncer(t, config.URL, mode)
			}
			test(t, config, direct)
		})
	}
}

func TestTwoReplicasWorkThroughPgBouncer(t *testing.T) {
	inEachMode(t, []string{"session", "transaction"}, func(t *testing.T, config store.Config, _ *sql.DB) {
		a, b, receiver := pt.NewProcess(t, config).Launch(), pt.NewProcess(t, config).Launch(), pt.NewReceiver(t)
		_, attach := a.Ready().ContactPoint(receiver, nil)
		replicas := []*pt.Process{a, b.Ready()}
		pt.Has(t, a.Output.String(), "pooler=true")
		dev := a.Subscriber("dev", a.Product("maps", attach))
		pt.Equal(t, "writes at once", pt.Race(40, func(i int) int {
			return replicas[i%2].As(dev.Client).Do("POST", "/applications", pt.J{"name": fmt.Sprint(i)}).Status
		}), map[int]int{201: 40})
		pt.Equal(t, "checks at once", pt.Race(40, func(i int) int { return replicas[i%2].Gate("maps", fmt.Sprint("unknown", i)).Status }), map[int]int{401: 40})
		b.Gate("maps", dev.APIKey).Is(200)
		b.SignIn(pt.AdminEmail).Get("/provider/products").Answers(200, "maps")
		need.Eventually(t, "usage is written", func() bool { return len(dev.Get("/applications/api_calls").List()) > 0 })
		a.Admin.Post(dev.Sub+"/suspend", nil)
		need.Eventually(t, "the other refuses", func() bool { return b.Gate("maps", dev.APIKey).Status == 403 })
		receiver.Take(4)

		a.Run("", "backup", "copy")
		for _, p := range replicas {
			p.Stop()
			pt.Lacks(t, p.Output.String(), "level=ERROR")
		}
		a.Settings = append(a.Settings, "PORTICO_DATABASE_URL="+need.PgBouncer(t, pt.Postgres.Empty(t).URL, "transaction"))
		a.Run("", "restore", "copy")
		a.Start().Gate("maps", dev.APIKey).Is(403)
		a.Stop()
	})
}

func TestAFrozenReplicaLosesTheWriteLock(t *testing.T) {
	inEachMode(t, []string{"direct", "session", "transaction"}, func(t *testing.T, config store.Config, direct *sql.DB) {
		awake := pt.NewProcess(t, config).Start()
		frozen := pt.NewProcess(t, config, pt.RealTimeouts).Start()
		dev := awake.Subscriber("dev", awake.Product("maps"))

		// The replica is frozen while it waits for the lock, and then gets it.
		holder, err := direct.Begin()
		pt.Must(t, err)
		_, err = holder.Exec("UPDATE write_lock SET version = version")
		pt.Must(t, err)
		answer := make(chan pt.Reply, 1)
		go func() {
			answer <- pt.Fetch(t, "POST", frozen.URL+"/api"+dev.Sub+"/revoke", nil, "Authorization", "Bearer "+pt.AdminToken)
		}()
		need.Eventually(t, "the replica waits", func() (waits bool) {
			pt.Must(t, direct.QueryRow("SELECT count(*) > 0 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'").Scan(&waits))
			return waits || len(answer) > 0
		})
		pt.Must(t, syscall.Kill(frozen.PID(), syscall.SIGSTOP))
		pt.Must(t, holder.Rollback())

		awake.Admin.Post(dev.Sub+"/suspend", nil)
		pt.Must(t, syscall.Kill(frozen.PID(), syscall.SIGCONT))
		(<-answer).Is(503, "database")
		need.Eventually(t, "it works again", func() bool { return frozen.Admin.Do("GET", dev.Sub, nil).S("status") == "suspended" })
	})
}
