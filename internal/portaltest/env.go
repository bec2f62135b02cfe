package portaltest

import (
	"context"
	"errors"
	"log/slog"
	"net/http/httptest"
	"net/netip"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"portico/handlers"
	"portico/internal/accounts"
	"portico/internal/platform/outbound"
	"portico/internal/platform/store"
	"portico/internal/portal"
	"portico/internal/portaltest/need"
	"portico/models"
	"portico/views/mail"
)

// The first admin of every installation, and the password of every account.
const (
	AdminEmail = "admin@example.com"
	AdminToken = "an-admin-token-for-tests"
	Password   = "a password for tests"
)

// Start is where every test's clock stands until the test moves it.
var Start = time.Date(2030, 3, 14, 9, 30, 0, 0, time.UTC)

// Never is every time-out of a Portico under test, unless the test is about one.
const Never = time.Hour

// Loopback is what tests allow outbound.
var Loopback = outbound.Guard{Allow: []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8")}}

// Env is a whole Portico in this process, behind a real listener.
type Env struct {
	*Site
	App    *portal.Portal
	Router handlers.Router
	Config portal.Config
	Log    *Buffer

	elapsed    *atomic.Int64
	stop       func()
	stopWorker func(context.Context) error
}

// Option changes the settings.
type Option func(*portal.Config)

// Each runs a test with an Env on each database.
func Each(t *testing.T, test func(t *testing.T, e *Env), options ...Option) {
	t.Helper()
	OnBoth(t, func(t *testing.T, db Database) { test(t, New(t, db, options...)) })
}

// New starts Portico with its first admin.
func New(t testing.TB, db Database, options ...Option) *Env {
	t.Helper()
	e := NewWithoutWorker(t, db, options...)
	e.StartWorker()
	return e
}

// NewWithoutWorker is New for a test in which nothing may happen by itself: jobs stay in their queues.
func NewWithoutWorker(t testing.TB, db Database, options ...Option) *Env {
	t.Helper()
	config := portal.Config{
		Store: db.Migrated(t), Guard: Loopback, GateMaxStale: Never, KeepUsage: 400 * 24 * time.Hour, KeepDeliveries: 30 * 24 * time.Hour, HashMemory: 64,
	}
	config.Notify.Layout = mail.Render
	config.Notify.RetryUnit = 5 * time.Millisecond
	config.Store.Timeouts = store.SameTimeouts(Never)
	if db == Postgres {
		config.Store.URL = withSmallestPool(t, config.Store.URL)
	}
	for _, option := range options {
		option(&config)
	}
	e := start(t, config, new(atomic.Int64))
	if _, err := e.App.Accounts.CreateFirstAdmin(t.Context(), accounts.SignUp{Name: "Sample Admin", Email: AdminEmail, Password: Password}, AdminToken); models.KindOf(err) != models.KindConflict {
		Must(t, err)
	}
	return e
}

// withSmallestPool spares the server a process for each further connection, and shows a use case that needs too many at once.
func withSmallestPool(t testing.TB, address string) string {
	parsed, err := url.Parse(address)
	Must(t, err)
	query := parsed.Query()
	query.Set("pool_max_conns", "4")
	parsed.RawQuery = query.Encode()
	return parsed.String()
}

// StartWorker is for an Env from NewWithoutWorker.
func (e *Env) StartWorker() {
	e.T.Helper()
	stop, err := e.App.Start(e.T.Context())
	Must(e.T, err)
	e.stopWorker = stop
}

func start(t testing.TB, config portal.Config, elapsed *atomic.Int64) *Env {
	t.Helper()
	server := httptest.NewUnstartedServer(nil)
	e := &Env{Log: &Buffer{}, elapsed: elapsed, stopWorker: func(context.Context) error { return nil }}
	config.Notify.Site = models.Site("http://" + server.Listener.Addr().String())
	config.Store.Clock, config.Store.Log = e.Now, slog.New(slog.NewTextHandler(e.Log, nil))
	app, err := portal.Open(t.Context(), config)
	Must(t, err)
	e.App, e.Config, e.Router = app, config, handlers.New(app, handlers.Options{Demo: true})
	server.Config.Handler = e.Router
	server.Start()
	e.Site = NewSite(t, server.URL)
	e.stop = sync.OnceFunc(func() {
		server.Close()
		if err := errors.Join(e.stopWorker(context.Background()), app.Close()); err != nil {
			t.Errorf("Portico did not stop cleanly: %v", err)
		}
		for line := range strings.Lines(e.Log.String()) {
			if strings.Contains(line, "status=500") || (t.Failed() && !strings.Contains(line, "level=INFO")) {
				t.Errorf("Portico logged: %s", line)
			}
		}
	})
	t.Cleanup(e.stop)
	return e
}

// Replica starts another Portico on the same database and clock.
func (e *Env) Replica() *Env {
	replica := start(e.T, e.Config, e.elapsed)
	replica.StartWorker()
	return replica
}

// Stop stops Portico cleanly, as the end of the test would.
func (e *Env) Stop() { e.stop() }

// Restart stops Portico cleanly and starts it again, at another address.
func (e *Env) Restart() *Env {
	e.stop()
	return e.Replica()
}

// Now is the test's clock.
func (e *Env) Now() time.Time { return Start.Add(time.Duration(e.elapsed.Load())) }

// Advance moves the clock and runs nothing.
func (e *Env) Advance(by time.Duration) { e.elapsed.Add(int64(by)) }

// Settle does what the clock has made due, and waits until no job is left.
func (e *Env) Settle() {
	e.T.Helper()
	Must(e.T, e.App.Sweep(e.T.Context()))
	Must(e.T, e.App.Meters.WriteAll(e.T.Context()))
	Must(e.T, e.App.Notify.Sweep(e.T.Context()))
	need.Eventually(e.T, "no job is left", func() bool { return e.Count("river_job WHERE finalized_at IS NULL") == 0 })
}

// Exec changes the database behind Portico's back.
func (e *Env) Exec(statement string, args ...any) {
	e.T.Helper()
	Must(e.T, e.App.Store.Record(e.T.Context(), func(tx *store.Tx) error { return tx.Exec(statement, args...).Error }))
}

// Count counts the rows of "table WHERE …".
func (e *Env) Count(from string, args ...any) (count int) {
	e.T.Helper()
	Must(e.T, e.App.Store.Read(e.T.Context()).Raw("SELECT count(*) FROM "+from, args...).Scan(&count).Error)
	return count
}

// Buffer is a log that can be read while it is written.
type Buffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *Buffer) Write(data []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(data)
}

func (b *Buffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}
