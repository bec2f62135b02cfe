// Package portaltest runs Portico for tests, with real parts, and makes what they need.
package portaltest

import (
	"crypto/rand"
	"database/sql"
	"errors"
	"flag"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"sync"
	"testing"

	"portico/internal/platform/store"
	"portico/internal/portaltest/need"
	"portico/internal/reference/compare"
)

// Secret is the master secret of every test.
const Secret = "a master secret for tests, and for nothing else"

// Database is one of the two kinds.
type Database string

const (
	SQLite   Database = "sqlite"
	Postgres Database = "postgres"
)

var (
	cluster *need.Postgres
	// serverURL starts the package's cluster when a test first needs it.
	serverURL = sync.OnceValues(func() (_ string, err error) {
		if named := os.Getenv("PORTICO_TEST_DATABASE_URL"); named != "" {
			return named, nil
		}
		if cluster, err = need.StartPostgres(false); err != nil {
			return "", err
		}
		return cluster.URL, nil
	})
)

// Main runs a package's tests and removes what they have shared.
func Main(m *testing.M) {
	// A Portico inside a test starts the test's own program to compare documents.
	if len(os.Args) == 2 && os.Args[1] == compare.Command {
		compare.Serve()
	}
	// Tests mostly wait for jobs and other processes, so more run at once than there may be cores. The command line can say otherwise.
	_ = flag.Set("test.parallel", strconv.Itoa(max(10, runtime.GOMAXPROCS(0))))
	// Their heaps are small, so by default the collector would run all the time.
	debug.SetGCPercent(400)
	defer func() {
		_ = os.RemoveAll(buildDir)
		stopChromium()
		dropTemplate()
		if cluster != nil {
			cluster.Remove()
		}
	}()
	m.Run()
}

// OnBoth runs a test on SQLite and on PostgreSQL, in parallel.
func OnBoth(t *testing.T, test func(t *testing.T, db Database)) {
	t.Helper()
	t.Parallel()
	for _, db := range []Database{SQLite, Postgres} {
		t.Run(string(db), func(t *testing.T) {
			t.Parallel()
			test(t, db)
		})
	}
}

// Empty returns a database that nothing has opened, and that goes when the test ends.
func (db Database) Empty(t testing.TB) store.Config {
	t.Helper()
	if db == SQLite {
		return store.Config{SQLitePath: filepath.Join(t.TempDir(), "portico.db"), Secret: Secret}
	}
	return newPostgres(t, "template1")
}

func needPostgres(t testing.TB) {
	t.Helper()
	_, err := serverURL()
	if errors.Is(err, need.ErrNoPostgres) {
		need.Missing(t, "PostgreSQL")
	}
	Must(t, err)
}

func newPostgres(t testing.TB, template string) store.Config {
	t.Helper()
	needPostgres(t)
	name, config, err := createDatabase(template)
	Must(t, err)
	t.Cleanup(func() { Must(t, dropDatabase(name)) })
	if mode := os.Getenv("PORTICO_TEST_PGBOUNCER"); mode != "" {
		config.URL = need.PgBouncer(t, config.URL, mode)
	}
	return config
}

func createDatabase(template string) (name string, config store.Config, err error) {
	server, _ := serverURL()
	own, err := url.Parse(server)
	if err != nil {
		return "", config, err
	}
	own.Path = "portico_test_" + strings.ToLower(rand.Text())
	return own.Path, store.Config{URL: own.String(), Secret: Secret}, administer("CREATE DATABASE " + own.Path + " TEMPLATE " + template)
}

func dropDatabase(name string) error { return administer("DROP DATABASE " + name + " WITH (FORCE)") }

func administer(statement string) error {
	server, _ := serverURL()
	admin, err := sql.Open("pgx", server)
	if err != nil {
		return err
	}
	defer admin.Close()
	_, err = admin.Exec(statement)
	return err
}
