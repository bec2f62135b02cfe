// Package portaltest runs Portico for tests, with real parts, and makes what they need.
package portaltest

import (
	"flag"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strconv"
	"testing"

	"portico/internal/platform/store"
)

// Secret is the master secret of every test.
const Secret = "a master secret for tests, and for nothing else"

// Database is one of the two kinds.
type Database string

const (
	SQLite   Database = "sqlite"
	Postgres Database = "postgres"
)

// Main runs a package's tests and removes what they have shared.
func Main(m *testing.M) {
	// Tests wait for jobs and other processes, so two run for each core. With many more, the idle Porticos take the time.
	// The command line can say otherwise.
	_ = flag.Set("test.parallel", strconv.Itoa(2*runtime.GOMAXPROCS(0)))
	// Their heaps are small, so by default the collector would run all the time.
	debug.SetGCPercent(400)
	defer func() {
		_ = os.RemoveAll(buildDir)
		stopChromium()
		removePostgres()
	}()
	m.Run()
}

// Databases are both kinds, or SQLite alone in a quick run.
func Databases() []Database {
	if testing.Short() {
		return []Database{SQLite}
	}
	return []Database{SQLite, Postgres}
}

// OnBoth runs a test on each of Databases, in parallel.
func OnBoth(t *testing.T, test func(t *testing.T, db Database)) {
	t.Helper()
	t.Parallel()
	for _, db := range Databases() {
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
	needPostgres(t)
	name, config, err := createDatabase("template1")
	Must(t, err)
	t.Cleanup(func() { Must(t, dropDatabase(name)) })
	return behindPooler(t, config)
}
