package main_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

// The checks run this one against the installed and the packaged binary too.
func TestTheDemoDoesTheMainJob(t *testing.T) {
	t.Parallel()
	p := bare(t).Start("--demo")
	password := p.Printed(`Password +(\S+)`)
	signIn := func(role string) *pt.Visitor {
		v := p.Visitor()
		v.Get("/login").Submit("/login", "email", p.Printed(role+` +(\S+@example.com)`), "password", password).Says("Sign out")
		return v
	}
	developer := signIn("Developer")
	form := developer.Get("/subscribe?product=payments").Says("Payments")
	pt.Fetch(t, "GET", p.URL+form.Find(`script[src*="htmx"]`).AttrOr("src", "/no-htmx"), nil).Is(200, "hx-")
	subscription := form.Submit("/subscribe", "name", "First", "use_case", "Trying it out").Says("Waiting")
	application := subscription.Find(`main a[href^="/applications/"]`).First().AttrOr("href", "")

	inbox := signIn("Admin").Get("/provider/approvals?search=First").Says("Trying it out")
	inbox.Submit("/accept").Says("Approved")

	created := developer.Get(application+"/credentials").Submit("/credentials", "name", "My key").Says("curl ")
	line := strings.TrimSpace(created.Find(`main pre:contains("curl ")`).First().Text())
	need.Program(t, "curl")
	answer, err := exec.Command("sh", "-c", line+" --fail --silent").Output()
	pt.Must(t, err)
	pt.Has(t, string(answer), "{")

	p.Stop()
	pt.Has(t, p.Output.String(), "shutting down")
	pt.Lacks(t, p.Output.String(), "level=ERROR", "level=WARN")
	before := p.Start("--demo").Visitor().Get("/").Words("main")
	p.Stop()
	pt.Equal(t, "the catalogue after a restart", p.Start("--demo").Visitor().Get("/").Words("main"), before)
	developer.Get(application).Says("First")
}

func TestAFaultySettingIsNamedAndNothingIsCreated(t *testing.T) {
	t.Parallel()
	p := bare(t)
	for _, setting := range []string{
		"PORTICO_ADDR=8080", "PORTICO_BASE_URL=portal.example.com", "PORTICO_BASE_URL=https://example.com/portal", "PORTICO_DATABASE_URL=mysql://db",
		"PORTICO_SECRET=short", "PORTICO_ADMIN_TOKEN=a-token-without-an-address", "PORTICO_SMTP_URL=http://mail", "PORTICO_OUTBOUND_ALLOW=10.0.0.0/33",
		"PORTICO_TRUSTED_PROXIES=proxy", "PORTICO_GATE_MAX_STALE=30", "PORTICO_USAGE_RETENTION_DAYS=0", "PORTICO_LOG_LEVEL=loud", "PORTICO_LOG_FORMAT=xml",
		"PORTICO_OIDC_ISSUER=https://id.example.com", "PORTICO_OIDC_TRUST_EMAIL=surely",
		"CENTRAL_SUBSCRIPTIONS_APPROVAL_MODE=maybe", "CENTRAL_SUBSCRIPTIONS_APPROVAL_WEBHOOK_HEADERS=X: y",
		"CENTRAL_SUBSCRIPTIONS_NOTIFICATIONS_SMTP_SUBSCRIBE_BODY=${nonsense}", "APIMANAGER_ALLOWAPPLICATIONAUTOCREATION=perhaps",
	} {
		name, _, _ := strings.Cut(setting, "=")
		pt.Has(t, p.Refuses("serve", setting), name)
	}
	pt.Has(t, p.Refuses("serve", "PORTICO_SMTP_URL=smtp://127.0.0.1:25"), "PORTICO_SMTP_FROM")
	pt.Has(t, p.Refuses("serve --log-level=loud --gate-max-stale=soon"), "PORTICO_LOG_LEVEL", "PORTICO_GATE_MAX_STALE")
	pt.Has(t, p.Refuses("serve --demo --addr=0.0.0.0:0"), "loopback only")
	nowhere := "PORTICO_DATABASE_URL=postgres://portico:hunter2@" + need.FreeAddr(t) + "/portico"
	pt.Has(t, p.Refuses("serve", nowhere), "PORTICO_SECRET")
	complaint := p.Refuses("serve", nowhere, "PORTICO_SECRET="+pt.Secret)
	pt.Has(t, complaint, "PORTICO_DATABASE_URL")
	pt.Lacks(t, complaint, "hunter2")
	pt.Has(t, p.Refuses("backup file"), "no database")
	catalogue, err := filepath.Abs("../../docs/examples/catalogue.yaml")
	pt.Must(t, err)
	pt.Has(t, p.Run("", "apply", catalogue, "--dry-run"), "no database", "+ product Maps")
	left, err := os.ReadDir(p.Dir)
	pt.Must(t, err)
	pt.Equal(t, "files left behind", len(left), 0)
}

func TestFirstStartSetUpLinkAndMasterSecret(t *testing.T) {
	t.Parallel()
	p := bare(t).Start("--log-format=json")
	pt.Has(t, p.Refuses("serve"), "PORTICO_ADDR", "in use")
	pt.Equal(t, "the log line", pt.ParseJSON(p.Printed(`\{.*"INFO".*\}`)).S("msg"), "listening")
	link := p.Printed(`http://\S+/setup/\S+`)
	p.Visitor().Get(link).Submit("", "name", "Sample Admin", "email", pt.AdminEmail, "password", pt.Password).Says("Sign out")
	p.Visitor().Get(link).Is(404)
	p.Stop()

	secret := filepath.Join(p.Dir, "data", "secret")
	for _, file := range []string{secret, filepath.Join(p.Dir, "data", "portico.db")} {
		info, err := os.Stat(file)
		pt.Must(t, err)
		pt.Equal(t, "mode of "+file, info.Mode().Perm(), 0o600)
	}
	pt.Has(t, p.Refuses("serve", "PORTICO_SECRET="+pt.Secret), "not the one this data was written with")
	pt.Must(t, os.Rename(secret, secret+".away"))
	pt.Has(t, p.Refuses("serve"), "master secret is missing")
	pt.Must(t, os.Rename(secret+".away", secret))

	// With an admin there, the variables make no second one.
	p.Start("--admin-email=late@example.com", "--admin-token="+pt.AdminToken).SignIn(pt.AdminEmail).Get("/provider").Is(200)
	p.Admin.Do("GET", "/me", nil).Is(401)
	pt.Lacks(t, p.Output.String(), "/setup/")
}

func TestAdminCommandsWorkBesideTheServer(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		p := pt.NewProcess(t, db.Empty(t)).Start()
		pt.Has(t, p.Run(pt.Password+"\n", "admin", "create", "second@example.com"), "Created")
		visitor := p.SignIn("second@example.com")
		visitor.Get("/provider/developers").Says("second@example.com")
		pt.Has(t, p.Refuses("admin create second@example.com --password=another-long-one"), "already")
		pt.Has(t, p.Refuses("admin create third@example.com"), "password is required")
		pt.Has(t, p.Refuses("admin reset-password nobody@example.com --password=another-long-one"), "not found")

		p.Run("", "admin", "reset-password", "--email=second@example.com", "--password=another-long-one")
		visitor.Get("/provider").Submit("/login", "email", "second@example.com", "password", "another-long-one").Says("Sign out")
		p.Admin.Enrol(time.Now)
		p.Visitor().Get("/login").Submit("/login", "email", pt.AdminEmail, "password", pt.Password).Says("Enter your code")
		pt.Has(t, p.Run("", "admin", "clear-second-factor", pt.AdminEmail), "Cleared")
		p.SignIn(pt.AdminEmail)
		pt.Has(t, p.Refuses("admin clear-second-factor "+pt.AdminEmail), "no second factor")
		pt.Has(t, strings.Join(p.Admin.Get("/audit").Pluck("actor_name"), ","), "portico admin")
		pt.Has(t, p.Run("", "version"), "portico ")
	})
}

func TestApplyReachesARunningServer(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		p := pt.NewProcess(t, db.Empty(t)).Start()
		pt.Must(t, os.CopyFS(p.Dir, os.DirFS("../../docs/examples")))
		pt.Has(t, p.Run("", "apply", "catalogue.yaml", "--dry-run"), "+ product Maps", "Nothing was changed")
		p.Admin.Do("GET", "/api_products/maps", nil).Is(404)
		pt.Has(t, p.Run("", "apply", "catalogue.yaml"), "+ product Maps", "made.")
		pt.Has(t, p.Run("", "apply", "catalogue.yaml"), "No changes.")
		dev := p.Subscriber("dev", "maps")
		p.Gate("maps", dev.APIKey).Is(200)

		write := func(text string) { pt.Must(t, os.WriteFile(filepath.Join(p.Dir, "next.yaml"), []byte(text), 0o600)) }
		write("products:\n  - id: maps\n    name: Maps\n    stauts: draft\n")
		pt.Has(t, p.Refuses("apply next.yaml"), "next.yaml", "4", "stauts")
		write("products:\n  - id: maps\n    name: Maps\n    status: draft\n")
		pt.Has(t, p.Run("", "apply", "next.yaml"), "published → draft")
		need.Eventually(t, "the server refuses the key", func() bool { return p.Gate("maps", dev.APIKey).Status == 403 })
	})
}
