package store_test

import (
	"os"
	"testing"

	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
)

func TestMain(m *testing.M) { pt.Main(m) }

func TestTheProbeWritesToTheDiskAndIsNoChange(t *testing.T) {
	t.Parallel()
	config := pt.New(t, pt.SQLite).Config.Store
	config.SQLitePath = pt.SQLite.Empty(t).SQLitePath
	db, err := store.Open(t.Context(), config)
	pt.Must(t, err)
	defer db.Close()
	state := func() (version, logged int64) {
		pt.Must(t, db.Reader.QueryRow("SELECT version FROM write_lock").Scan(&version))
		log, err := os.Stat(config.SQLitePath + "-wal")
		pt.Must(t, err)
		return version, log.Size()
	}
	version, logged := state()
	pt.Must(t, db.Watch(t.Context()))
	versionAfter, loggedAfter := state()
	pt.Equal(t, "version", versionAfter, version)
	pt.Equal(t, "the log has grown", loggedAfter > logged, true)
}
