// Package portaltest runs Portico for tests, with real parts, and makes what they need.
package portaltest

import (
	"crypto/rand"
	"database/sql"
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"portico/internal/platform/store"
	"portico/internal/portaltest/need"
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

// Main runs a package's tests and removes its cluster and its binary.
func Main(m *testing.M) {
	defer func() {
		_ = os.RemoveAll(buildDir)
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
	server, err := serverURL()
	if errors.Is(err, need.ErrNoPostgres) {
		need.Missing(t, "PostgreSQL")
	}
	Must(t, err)
	admin, err := sql.Open("pgx", server)
	Must(t, err)
	name := "portico_test_" + strings.ToLower(rand.Text())
	_, err = admin.Exec("CREATE DATABASE " + name)
	Must(t, err)
	t.Cleanup(func() {
		_, err := admin.Exec("DROP DATABASE " + name + " WITH (FORCE)")
		Must(t, errors.Join(err, admin.Close()))
	})
	own, err := url.Parse(server)
	Must(t, err)
	own.Path = name
	return store.Config{URL: own.String(), Secret: Secret}
}
