package main_test

import (
	"cmp"
	"net/url"
	"os"
	"path/filepath"
	"testing"

	pt "portico/internal/portaltest"
)

func TestEveryCommandNamesItsDatabaseAndSaysWhenItIsNew(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		config := db.Empty(t)
		address, err := url.Parse(config.URL)
		pt.Must(t, err)
		name := cmp.Or(config.SQLitePath, address.Path)
		const loudly = "NEW, EMPTY DATABASE"
		p := pt.NewProcess(t, config)
		for file, content := range map[string]string{"c.yaml": "products: [{id: maps, name: Maps, status: published}]", "k.csv": "email,app,product\na@example.com,A,maps"} {
			pt.Must(t, os.WriteFile(filepath.Join(p.Dir, file), []byte(content), 0o600))
		}
		for _, line := range []string{"apply --dry-run --fail-on-breaking c.yaml", "apply --fail-on-breaking c.yaml", "import k.csv", "backup b"} {
			pt.Has(t, p.Refuses(line), "there is no database", name)
		}
		pt.Has(t, p.Run("", "apply", "--dry-run", "c.yaml"), "there is no database", name, "empty installation")
		pt.Has(t, p.Refuses("apply k.csv"), "Nothing was changed")
		pt.Has(t, p.Run("", "apply", "c.yaml"), loudly, name)
		pt.Has(t, p.Run("", "apply", "--fail-on-breaking", "c.yaml"), "has no admin")

		for _, args := range [][]string{
			{"apply", "--fail-on-breaking", "c.yaml"}, {"import", "k.csv"}, {"backup", "b"},
			{"admin", "create", "b@example.com"}, {"admin", "reset-password", "b@example.com"},
		} {
			printed := p.Run(pt.Password, args...)
			pt.Has(t, printed, "Database: ", name)
			pt.Lacks(t, printed, loudly)
		}
		pt.Has(t, p.Refuses("restore b"), name)
		pt.Has(t, p.Start().Printed(`database=.*`), name)
		pt.Lacks(t, p.Output.String(), loudly)
		pt.NewProcess(t, db.Empty(t)).Start().Printed(loudly)
	})
}

func TestADatabaseIsNamedWithoutItsPassword(t *testing.T) {
	t.Parallel()
	for _, address := range []string{"postgres://app:a-secret@127.0.0.1:1/portal", "postgres://127.0.0.1:1/portal?password=a-secret"} {
		complaint := pt.NewProcess(t, pt.SQLite.Empty(t)).Refuses("backup b", "PORTICO_DATABASE_URL="+address)
		pt.Has(t, complaint, "127.0.0.1:1/portal")
		pt.Lacks(t, complaint, "a-secret")
	}
}
