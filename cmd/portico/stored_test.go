package main_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

var record = flag.Bool("record", false, "add the stored data of today's schema to testdata")

// Once released, a folder in testdata never changes: it is what that release's users have on disk.
func TestTodaysSchemaHasItsStoredData(t *testing.T) {
	dir, err := filepath.Abs(fmt.Sprint("testdata/schema-", store.LatestSchema()))
	pt.Must(t, err)
	if _, err := os.Stat(dir); err == nil {
		return
	} else if !*record {
		t.Fatalf("%v; add it with: go test ./cmd/portico -run TodaysSchema -record", err)
	}
	config := pt.SQLite.Empty(t)
	p := pt.NewProcess(t, config).Start()
	facts, err := json.Marshal(populate(p, pt.NewReceiver(t)))
	pt.Must(t, err)
	p.Stop()
	pt.Must(t, os.MkdirAll(dir, 0o750))
	pt.Must(t, os.WriteFile(filepath.Join(dir, "answers.json.gz"), zip(facts), 0o600))
	pt.Must(t, os.WriteFile(filepath.Join(dir, "portico.db.gz"), zip(readFile(t, config.SQLitePath)), 0o600))
	p.Run("", "backup", filepath.Join(dir, "portico.backup"))
}

func TestDataOfEveryReleaseOpensWhole(t *testing.T) {
	t.Parallel()
	dirs, err := filepath.Glob("testdata/schema-*")
	pt.Must(t, err)
	pt.Equal(t, "there is stored data", len(dirs) > 0, true)
	for _, dir := range dirs {
		var stored sample
		decoder := json.NewDecoder(bytes.NewReader(unzip(t, readFile(t, filepath.Join(dir, "answers.json.gz")))))
		decoder.UseNumber()
		pt.Must(t, decoder.Decode(&stored))
		// The ports in the data are no longer the test's own, so nothing may go out. Nothing may age out either.
		settings := []string{"PORTICO_OUTBOUND_ALLOW=", "PORTICO_USAGE_RETENTION_DAYS=36500", "PORTICO_DELIVERY_RETENTION_DAYS=36500"}
		verify := func(p *pt.Process) {
			stored.verify(p.Start())
			need.Eventually(p.T, "the stored job is worked", func() bool {
				return p.Admin.Get("/deliveries?channel=webhook&direction=asc").List()[0].S("last_error") != ""
			})
		}
		t.Run(filepath.Base(dir)+" in place", func(t *testing.T) {
			t.Parallel()
			config := pt.SQLite.Empty(t)
			pt.Must(t, os.WriteFile(config.SQLitePath, unzip(t, readFile(t, filepath.Join(dir, "portico.db.gz"))), 0o600))
			verify(pt.NewProcess(t, config, settings...))
		})
		t.Run(filepath.Base(dir)+" backed up before the upgrade", func(t *testing.T) {
			t.Parallel()
			config, file := pt.SQLite.Empty(t), filepath.Join(t.TempDir(), "portico.backup")
			pt.Must(t, os.WriteFile(config.SQLitePath, unzip(t, readFile(t, filepath.Join(dir, "portico.db.gz"))), 0o600))
			pt.NewProcess(t, config).Run("", "backup", file)
			pt.Has(t, string(unzip(t, readFile(t, file))), `"schema":`+strings.TrimPrefix(filepath.Base(dir), "schema-"))
			p := pt.NewProcess(t, pt.SQLite.Empty(t), settings...)
			p.Run("", "restore", file)
			verify(p)
		})
		t.Run(filepath.Base(dir)+" restored", func(t *testing.T) {
			pt.OnBoth(t, func(t *testing.T, db pt.Database) {
				p := pt.NewProcess(t, db.Empty(t), settings...)
				file, err := filepath.Abs(filepath.Join(dir, "portico.backup"))
				pt.Must(t, err)
				p.Run("", "restore", file)
				verify(p)
			})
		})
	}
}
