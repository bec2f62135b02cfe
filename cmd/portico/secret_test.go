package main_test

import (
	"os"
	"path/filepath"
	"testing"

	pt "portico/internal/portaltest"
)

const newSecret = "another master secret, for tests of the rotation"

func TestRotatingTheSecretStopsAServerThatHasTheOldOne(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		p := pt.NewProcess(t, db.Migrated(t)).Start()
		dev, cookie := p.Subscriber("dev", p.Product("maps")), p.SignIn(pt.AdminEmail).Cookies()
		pt.Has(t, p.Refuses("secret rotate"), "PORTICO_NEW_SECRET")
		pt.Has(t, p.Refuses("secret rotate", "PORTICO_NEW_SECRET="+pt.Secret), "the present one", "not rotated")
		pt.Has(t, p.Refuses("secret rotate", "PORTICO_NEW_SECRET="+newSecret, "PORTICO_SECRET=wrong "+pt.Secret), "not the one")

		p.Settings = append(p.Settings, "PORTICO_NEW_SECRET="+newSecret)
		pt.Has(t, p.Run("", "secret", "rotate"), "Set PORTICO_SECRET")
		p.Exits()
		pt.Has(t, p.Output.String(), "started again with the new one")
		pt.Has(t, p.Refuses("serve"), "not the one")

		file := filepath.Join(p.Dir, "portico.backup")
		p.Settings = append(p.Settings, "PORTICO_SECRET="+newSecret)
		p.Run("", "backup", file)
		restored := pt.NewProcess(t, pt.SQLite.Empty(t), "PORTICO_SECRET="+newSecret)
		restored.Run("", "restore", file)
		for _, p := range []*pt.Process{p, restored} {
			p.Start().Gate("maps", dev.APIKey).Is(200)
			pt.Fetch(t, "GET", p.URL+"/provider/audit", nil, "Cookie", cookie).Is(200, "rotated the master secret")
		}
	})
}

func TestRotatingReplacesTheSecretFileAndCanBeResumed(t *testing.T) {
	t.Parallel()
	p := bare(t).Start("--demo")
	password := p.Printed(`Password +(\S+)`)
	p.Stop()
	path := filepath.Join(p.Dir, "data", "secret")
	old := readFile(t, path)

	p.Settings = append(p.Settings, "PORTICO_NEW_SECRET="+newSecret)
	for range 2 {
		// The second time, this is what a crash between the commit and the file leaves.
		pt.Must(t, os.WriteFile(path, old, 0o600))
		pt.Has(t, p.Run("", "secret", "rotate"), "now holds the new secret")
		pt.Equal(t, "the file", string(readFile(t, path)), newSecret+"\n")
	}
	pt.Equal(t, "the demo's password", p.Start("--demo").Printed(`Password +(\S+)`), password)
}
