package main_test

import (
	"database/sql"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

func becomes(p *pt.Process, path string, status int, parts ...string) {
	p.T.Helper()
	var reply pt.Reply
	need.Eventually(p.T, fmt.Sprint(path, " answers ", status), func() bool {
		reply = pt.Fetch(p.T, "GET", p.URL+path, nil)
		return reply.Status == status
	})
	reply.Is(status, parts...)
}

func TestEveryRequestIsAnsweredWhileTheDatabaseHangs(t *testing.T) {
	t.Parallel()
	cluster, config := ownCluster(t)
	setUp, receiver := pt.NewProcess(t, config).Start(), pt.NewReceiver(t)
	dev := setUp.Subscriber("dev", setUp.Product("maps"))
	_, attach := setUp.ContactPoint(receiver, nil)
	setUp.Admin.Patch("/api_products/maps", attach)
	setUp.Stop()
	relay := need.NewRelay(t, cluster.Addr)
	p := pt.NewProcess(t, store.Config{URL: need.URLAt(relay.Addr), Secret: pt.Secret}, pt.RealTimeouts).Start()

	relay.Hang()
	calls := [][2]string{{"GET", "/"}, {"GET", "/readyz"}, {"GET", "/api/subscriptions"}, {"POST", "/api" + dev.Sub + "/revoke"}, {"POST", "/login"}, {"GET", "/metrics"}}
	// More than the pool has connections.
	pt.Equal(t, "answers", pt.Race(60, func(i int) int {
		call := calls[i%len(calls)]
		return pt.Fetch(t, call[0], p.URL+call[1], nil, "Authorization", "Bearer "+pt.AdminToken).Status
	}), map[int]int{503: 60})
	becomes(p, "/healthz", 200)
	becomes(p, "/readyz/gate", 200)

	// The old connections never answer again, the worker's among them.
	relay.Redirect(cluster.Addr)
	need.Eventually(t, "it writes again", func() bool { return p.Admin.Do("POST", dev.Sub+"/suspend", nil).Status != 503 })
	pt.Equal(t, "notice", receiver.Take(1)[0].S("type"), "subscription_suspended")
}

func TestWritesMoveOnFromANodeThatHasBecomeReadOnly(t *testing.T) {
	t.Parallel()
	old, _ := ownCluster(t)
	relay := need.NewRelay(t, old.Addr)
	config := store.Config{URL: need.URLAt(relay.Addr), Secret: pt.Secret}
	writer, reader := pt.NewProcess(t, config).Start(), pt.NewProcess(t, config).Start()
	dev := writer.Subscriber("dev", writer.Product("maps"))
	reader.Gate("maps", dev.APIKey).Is(200)
	next, err := old.Copy()
	pt.Must(t, err)
	t.Cleanup(next.Remove)

	direct, err := sql.Open("pgx", old.URL)
	pt.Must(t, err)
	defer direct.Close()
	for _, statement := range []string{"ALTER SYSTEM SET default_transaction_read_only = on", "SELECT pg_reload_conf()"} {
		_, err := direct.Exec(statement)
		pt.Must(t, err)
	}
	becomes(writer, "/readyz", 503, "read-only")
	becomes(reader, "/readyz", 503, "read-only")
	writer.Admin.Do("POST", dev.Sub+"/suspend", nil).Is(503, "read-only")
	writer.Printed("the database takes no writes")
	dev.Get(dev.Sub)
	reader.Gate("maps", dev.APIKey).Is(200)
	writer.Run("", "backup", "copy")

	// The old node stays up, and would never tell the reader of the suspension.
	relay.Redirect(next.Addr)
	writer.Printed("the database takes writes again")
	writer.Ready().Admin.Post(dev.Sub+"/suspend", nil)
	need.Eventually(t, "the reader refuses", func() bool { return reader.Gate("maps", dev.APIKey).Status == 403 })
}

func TestACommitThatIsNotConfirmedCountsNoCallTwice(t *testing.T) {
	t.Parallel()
	cluster, config := ownCluster(t)
	p := pt.NewProcess(t, config).Start()
	dev := p.Subscriber("dev", p.Product("maps"))
	direct, err := sql.Open("pgx", cluster.URL)
	pt.Must(t, err)
	defer direct.Close()
	waitFor := func(standby string) {
		for _, statement := range []string{"ALTER SYSTEM SET synchronous_standby_names = '" + standby + "'", "SELECT pg_reload_conf()"} {
			_, err := direct.Exec(statement)
			pt.Must(t, err)
		}
	}
	count := func(query string) (n int) {
		pt.Must(t, direct.QueryRow(query).Scan(&n))
		return n
	}
	// The commit takes effect here, and the connection ends before it is confirmed.
	waitFor("absent")
	calls := 0
	need.Eventually(t, "a write of counts is cut off", func() bool {
		p.Gate("maps", dev.APIKey).Is(200)
		calls++
		count("SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity WHERE wait_event = 'SyncRep'")
		return strings.Contains(p.Output.String(), `work="write usage"`)
	})
	waitFor("")
	p.Stop()
	pt.Equal(t, "counted", count("SELECT sum(calls) FROM hourly_usage"), calls)
}

// smallDisk mounts a file system of 16 MB, which only root can.
func smallDisk(t *testing.T) string {
	dir := t.TempDir()
	run := func(args ...string) error {
		if os.Geteuid() != 0 {
			args = append([]string{"sudo", "-n"}, args...)
		}
		return exec.Command(args[0], args[1:]...).Run()
	}
	if run("mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", dir) != nil {
		t.Skip("skipped: this user cannot mount a tmpfs")
	}
	t.Cleanup(func() { pt.Must(t, run("umount", "--lazy", dir)) })
	return dir
}

func TestAFullDiskStopsOnlyWritesAndOnlyWhileItIsFull(t *testing.T) {
	t.Parallel()
	dir := smallDisk(t)
	filler := filepath.Join(dir, "filler")
	fill := func() {
		if os.WriteFile(filler, make([]byte, 17<<20), 0o600) == nil {
			t.Fatal("the disk is not full")
		}
	}
	p := pt.NewProcess(t, store.Config{SQLitePath: filepath.Join(dir, "portico.db"), Secret: pt.Secret}).Start()
	dev := p.Subscriber("dev", p.Product("maps"))
	browser, unused := p.SignIn(dev.Email), p.Developer("unused")
	// A clean stop leaves no room in the log that could be used again.
	p.Stop()
	fill()
	pt.Has(t, p.Run("", "backup", "stopped"), "Wrote")
	pt.Must(t, os.Remove(filler))
	p.Start()

	fill()
	becomes(p, "/readyz", 503, "disk")
	p.Admin.Do("PATCH", "/api_products/maps", pt.J{"desc": strings.Repeat("x", 9000)}).Is(503, "disk")
	unused.Get("/applications")
	browser.Get("/applications").Answers(200, "dev-app")
	p.Gate("maps", dev.APIKey).Is(200)
	p.Run("", "backup", "running")
	pt.Has(t, pt.Fetch(t, "GET", p.URL+"/metrics", nil, "Authorization", "Bearer "+pt.AdminToken).Body, "portico_database_writable 0")

	pt.Must(t, os.Remove(filler))
	p.Printed("the database takes writes again")
	need.Eventually(t, "the call is counted", func() bool { return len(dev.Get("/applications/api_calls").List()) > 0 })
	p.Ready().Admin.Post(dev.Sub+"/suspend", nil)
	for _, file := range []string{"stopped", "running"} {
		restored := pt.NewProcess(t, pt.SQLite.Empty(t))
		restored.Run("", "restore", filepath.Join(p.Dir, file))
		restored.Start().Gate("maps", dev.APIKey).Is(200)
	}
}
