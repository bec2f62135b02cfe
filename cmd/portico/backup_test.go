package main_test

import (
	"bytes"
	"compress/gzip"
	"database/sql"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	pt.Must(t, err)
	return content
}

func unzip(t testing.TB, content []byte) []byte {
	t.Helper()
	reader, err := gzip.NewReader(bytes.NewReader(content))
	pt.Must(t, err)
	plain, err := io.ReadAll(reader)
	pt.Must(t, err)
	return plain
}

func zip(plain []byte) []byte {
	var content bytes.Buffer
	writer := gzip.NewWriter(&content)
	_, _ = writer.Write(plain)
	_ = writer.Close()
	return content.Bytes()
}

func TestABackupOfARunningServerMovesToTheOtherDatabase(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		receiver, file := pt.NewReceiver(t), filepath.Join(t.TempDir(), "portico.backup")
		from := pt.NewProcess(t, db.Empty(t)).Start()
		sample := populate(from, receiver)
		pt.Has(t, from.Run("", "backup", file), "subscriptions", "4 rows", "Keep the master secret")
		from.Run("", "backup", file)
		pt.Must(t, os.WriteFile(filepath.Join(from.Dir, "notes"), []byte("precious"), 0o600))
		pt.Has(t, from.Refuses("backup notes"), "is not a Portico backup")
		from.Kill()
		pt.Lacks(t, string(unzip(t, readFile(t, file))), sample.Checks[0].Value, sample.Token, pt.Password, pt.Secret, "a sample token")

		other := map[pt.Database]pt.Database{pt.SQLite: pt.Postgres, pt.Postgres: pt.SQLite}[db]
		to := pt.NewProcess(t, other.Empty(t))
		pt.Has(t, to.Run("", "restore", file), "subscriptions", "4 rows", "Restored")
		receiver.Status(200)
		sample.verify(to.Start())
		pt.Fetch(t, "GET", to.URL+"/applications", nil, "Cookie", sample.Cookie).Is(200, "Shop")
		pt.Equal(t, "the unfinished webhook", receiver.Take(1)[0].Header.Get("X-Sample"), "sealed")
	})
}

func TestAPipelinesRevisionsGoOnRisingAfterARestore(t *testing.T) {
	t.Parallel()
	from, to, pipeline := pt.NewProcess(t, pt.SQLite.Empty(t)).Start(), pt.NewProcess(t, pt.SQLite.Empty(t)), pt.NewReceiver(t)
	gateway := from.Admin.Create("/gateways", pt.J{"name": "Edge", "type": "pipeline", "url": pipeline.URL})
	dev, file := from.Developer("dev"), filepath.Join(t.TempDir(), "portico.backup")
	app := dev.Application("app")
	sub := dev.Subscribe(app, from.Product("maps", pt.J{"gateway_id": gateway.ID()}))
	need.Eventually(t, "it is pushed", func() bool { return dev.Get(sub).S("sync") == "done" })
	pipeline.Take(1)
	from.Run("", "backup", file)
	for i := range 20 {
		dev.Application(strconv.Itoa(i))
	}
	dev.Key(app)
	seen, _ := strconv.Atoi(pipeline.Take(1)[0].S("revision"))
	from.Stop()
	to.Run("", "restore", file)
	to.Start().Admin.Post(sub+"/revoke", nil)
	if next, _ := strconv.Atoi(pipeline.Take(1)[0].S("revision")); next <= seen {
		t.Fatalf("revision %d came after %d", next, seen)
	}
}

func TestARefusedRestoreChangesNothing(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		whole := readFile(t, "testdata/schema-5/portico.backup")
		plain := string(unzip(t, whole))
		p := pt.NewProcess(t, db.Empty(t))
		put := func(content []byte) { pt.Must(t, os.WriteFile(filepath.Join(p.Dir, "file"), content, 0o600)) }
		flipped := bytes.Clone(whole)
		flipped[len(whole)/2] ^= 1
		for _, bad := range []struct {
			content []byte
			cause   string
		}{
			{whole[:len(whole)/2], "cut off"}, {whole[:len(whole)-3], "cut off"}, {flipped, "damaged"}, {nil, "cut off"},
			{zip([]byte(plain[:strings.LastIndex(plain, `{"end"`)])), "cut off"}, {[]byte("a letter to a friend"), "not a Portico backup"},
			{zip([]byte(strings.Replace(plain, `"schema":5`, `"schema":999`, 1))), "newer release"},
			{zip([]byte(strings.Replace(plain, `"version":1`, `"version":999`, 1))), "newer release"},
			// This one is found only when most rows are in.
			{zip([]byte(strings.Replace(plain, `"table":"placements"`, `"table":"nowhere"`, 1))), "nowhere"},
		} {
			put(bad.content)
			pt.Has(t, p.Refuses("restore file"), bad.cause, "Nothing was restored")
		}
		put(whole)
		pt.Has(t, p.Refuses("restore file", "PORTICO_SECRET="), "master secret")
		pt.Has(t, p.Refuses("restore file", "PORTICO_SECRET=another secret of more than thirty-two characters"), "master secret")
		p.Run("", "restore", "file")
		pt.Has(t, p.Refuses("restore file"), "not empty")
	})
}

func TestADatabaseOfANewerReleaseIsRefused(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		config := db.Empty(t)
		p := pt.NewProcess(t, config)
		p.Start().Stop()
		direct, err := sql.Open(map[pt.Database]string{pt.SQLite: "sqlite", pt.Postgres: "pgx"}[db], config.URL+config.SQLitePath)
		pt.Must(t, err)
		defer direct.Close()
		_, err = direct.Exec("INSERT INTO goose_db_version (version_id, is_applied) VALUES (999, true)")
		pt.Must(t, err)
		for _, command := range []string{"serve", "backup file"} {
			pt.Has(t, p.Refuses(command), "newer release of Portico", "schema version 999")
		}
	})
}
