package portaltest

import (
	"crypto/rand"
	"database/sql"
	"errors"
	"net/url"
	"os"
	"strings"
	"sync"
	"testing"

	"portico/internal/platform/store"
	"portico/internal/portaltest/need"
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

func needPostgres(t testing.TB) {
	t.Helper()
	need.FullRun(t, "PostgreSQL")
	_, err := serverURL()
	if errors.Is(err, need.ErrNoPostgres) {
		need.Missing(t, "PostgreSQL")
	}
	Must(t, err)
}

func behindPooler(t testing.TB, config store.Config) store.Config {
	if mode := os.Getenv("PORTICO_TEST_PGBOUNCER"); mode != "" {
		config.URL = need.PgBouncer(t, config.URL, mode)
	}
	return config
}

// spare is a migrated database that tests use in turn: making and dropping one costs more than most tests.
type spare struct {
	name   string
	config store.Config
	db     *sql.DB
	fresh  Checkpoint
}

var spares struct {
	sync.Mutex
	free []spare
}

func borrowPostgres(t testing.TB) store.Config {
	t.Helper()
	needPostgres(t)
	s, err := takeSpare()
	Must(t, err)
	t.Cleanup(func() {
		// A test that has failed may have left a table renamed.
		if t.Failed() {
			Must(t, s.drop())
			return
		}
		Must(t, s.empty())
		spares.Lock()
		defer spares.Unlock()
		spares.free = append(spares.free, s)
	})
	return behindPooler(t, s.config)
}

func takeSpare() (s spare, err error) {
	spares.Lock()
	if last := len(spares.free) - 1; last >= 0 {
		defer spares.Unlock()
		s = spares.free[last]
		spares.free = spares.free[:last]
		return s, nil
	}
	spares.Unlock()
	if err := postgresTemplate(); err != nil {
		return s, err
	}
	if s.name, s.config, err = createDatabase(templateName); err != nil {
		return s, err
	}
	if s.db, err = sql.Open("pgx", s.config.URL); err != nil {
		return s, err
	}
	s.fresh, err = newCheckpoint(s.db, true, "fresh")
	return s, err
}

// empty first ends the last test's connections, so that no late statement of theirs reaches the next test.
func (s spare) empty() error {
	_, err := s.db.Exec(`SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity
		WHERE datname = current_database() AND pid <> pg_backend_pid() AND backend_type = 'client backend'`)
	if err != nil {
		return err
	}
	return s.fresh.Restore()
}

func (s spare) drop() error { return errors.Join(s.db.Close(), dropDatabase(s.name)) }

func removePostgres() {
	if cluster != nil {
		cluster.Remove()
		return
	}
	for _, s := range spares.free {
		_ = s.drop()
	}
	if templateName != "" {
		_ = dropDatabase(templateName)
	}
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
