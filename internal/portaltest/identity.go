package portaltest

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"portico/internal/accounts/sso"
	"portico/internal/portal"
	"portico/internal/portaltest/need"
)

// IdentityProvider is npm's oidc-provider. With its defaults, it gives a person's claims through UserInfo alone.
type IdentityProvider struct {
	Issuer string
	t      testing.TB
	addr   string
	file   string
	people J
}

// NewIdentityProvider has an address, and starts once Portico's is known.
func NewIdentityProvider(t testing.TB) *IdentityProvider {
	addr := need.FreeAddr(t)
	return &IdentityProvider{Issuer: "http://" + addr, t: t, addr: addr, file: filepath.Join(t.TempDir(), "people.json"), people: J{}}
}

// Use is the Option that signs in here. The group "platform" makes an admin.
func (p *IdentityProvider) Use(config *portal.Config) {
	config.SSO = sso.Config{
		Issuer: p.Issuer, ClientID: "portico", ClientSecret: "a sample secret", Label: "Sample ID",
		Scopes: []string{"email", "profile", "groups"}, RoleClaim: "groups", AdminValues: []string{"platform"},
	}
}

// Start registers the site as a client.
func (p *IdentityProvider) Start(site *Site) {
	p.t.Helper()
	need.Serve(p.t, p.addr, Node(p.t, "server.js", p.Issuer, site.URL, p.file))
}

// Node runs a script that has the tests' npm packages.
func Node(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	command := exec.Command(need.Program(t, "node"), args...)
	command.Dir = filepath.Join(projectRoot(t), "internal/portaltest/testdata/identity")
	if _, err := os.Stat(command.Dir + "/node_modules"); err != nil {
		need.Missing(t, "the npm packages, which `make test` installs,")
	}
	return command
}

// Set gives a login its claims from now on.
func (p *IdentityProvider) Set(login string, claims J) {
	p.t.Helper()
	p.people[login] = claims
	encoded, err := json.Marshal(p.people)
	Must(p.t, err)
	Must(p.t, os.WriteFile(p.file, encoded, 0o600))
}

// SignOn goes through the provider's own forms, and returns the page that Portico then shows.
func (v *Visitor) SignOn(login string) Page {
	v.Site.T.Helper()
	return v.Get("/login/sso?next=/account").Submit("", "login", login, "password", "any").Submit("")
}

func projectRoot(t testing.TB) string {
	dir, err := os.Getwd()
	Must(t, err)
	for dir != filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
		dir = filepath.Dir(dir)
	}
	return dir
}
