package handlers_test

import (
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"portico/internal/portal/demo"
	pt "portico/internal/portaltest"
)

// varying is what differs from run to run.
var varying = []struct {
	pattern *regexp.Regexp
	stand   string
}{
	{regexp.MustCompile(`[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}`), "ID"},
	{regexp.MustCompile(`base64,[^"]+|\b[A-Z2-7]{32}\b|\b[a-z2-7]{4}(-[a-z2-7]{4}){2}(\n[a-z2-7-]{14}){9}`), "RANDOM"},
	{regexp.MustCompile(`127\.0\.0\.1:\d{5}`), "HOST"},
	{regexp.MustCompile(`port_value: \d+`), "port_value: PORT"},
	{regexp.MustCompile(`ptk_\w+|[a-z2-7]{40}|…[\w-]{6,8}<`), "RANDOM<"},
	{regexp.MustCompile(`/setup/[\w-]+`), "/setup/TOKEN"},
	{regexp.MustCompile(`\?v=\w+`), "?v=HASH"},
	{regexp.MustCompile(`\d+&nbsp;ms`), "0 ms"},
	{regexp.MustCompile(`<script src="/static/htmx[^>]*></script>`), ""},
	{regexp.MustCompile(`>\s*<(div|p|li|tr|form|section|nav|h\d|dt|details|ul|table|header|main|body|link|meta|label|fieldset)\b`), ">\n<$1"},
}

// snapshot keeps the layout only where asked, so that a change to it is a change to few files.
func snapshot(t *testing.T, name string, p pt.Page, withLayout bool) {
	t.Helper()
	html := p.Body
	if start, end := strings.Index(html, "<main"), strings.Index(html, "</main>"); start > 0 && !withLayout {
		html = html[start:end]
	}
	for _, v := range varying {
		html = v.pattern.ReplaceAllString(html, v.stand)
	}
	pt.Golden(t, "testdata/pages/"+name+".html", html+"\n")
}

// notPages are GET routes that answer with a file or a redirect.
var notPages = regexp.MustCompile(`^/(api/|gate/|demo/|static/|\.well-known/|healthz|readyz|metrics|login/sso|portals/:id/logo|products/:id/openapi|provider/products/:id/openapi/(original|revisions)|.*/images/|.*\.(md|txt|xml|atom|csv)$)`)

func TestEveryPageAndFragmentAgainstItsSnapshot(t *testing.T) {
	t.Parallel()
	// In turn, because both databases must give the same files.
	for _, db := range pt.Databases() {
		t.Run(string(db), func(t *testing.T) {
			s := newShowcase(t, db)
			visitors, shown := map[string]*pt.Visitor{"": s.Visitor()}, []string{"/setup/:token", "/account/second-factor", "/login/code"}
			check := func(name string, p pt.Page, selector, says string) {
				t.Helper()
				if !strings.Contains(p.Words(selector), says) {
					t.Errorf("%s: %s should say %q and says %q", name, selector, says, p.Words(selector))
				}
				if inline := p.Find("[style], style, script:not([src]), [onclick], [src^=http], link[href^=http]"); inline.Length() > 0 {
					t.Errorf("%s has inline code, or loads from another host", name)
				}
				snapshot(t, name, p, slices.Contains([]string{"catalogue-visitor", "catalogue-branded", "provider", "guide"}, name))
			}
			for _, p := range s.pages() {
				if visitors[p.as] == nil {
					visitors[p.as] = s.Visitor()
					visitors[p.as].Post("/login", url.Values{"email": {p.as}, "password": {demo.Password(s.App)}}).Says()
				}
				got := visitors[p.as].Get(p.path, "HX-Request", map[bool]string{true: "true"}[p.fragment]).Answers(p.status)
				pt.Equal(t, p.name+" has a layout and one heading", got.Find("main h1").Length() == 1, !p.fragment)
				check(p.name, got, p.selector, p.says)
				route := s.Router.NewContext(nil, nil)
				s.Router.Router().Find(http.MethodGet, strings.Split(p.path, "?")[0], route)
				shown = append(shown, route.Path())
			}
			for _, route := range s.Router.Routes() {
				if route.Method == http.MethodGet && !notPages.MatchString(route.Path) && !slices.Contains(shown, route.Path) {
					t.Errorf("the page %s has no snapshot", route.Path)
				}
			}

			dev, admin := visitors[demo.DeveloperEmail], visitors[demo.AdminEmail]
			htmx := func(path string, form url.Values) pt.Page { return admin.Post(path, form, "HX-Request", "true") }
			check("decided-fragment", htmx("/provider/approvals/"+s.approval+"/reject", url.Values{"reason": {"Too soon"}}).Says(), "#waiting, #toast", "3 Rejected the request")
			check("conflict-fragment", htmx("/provider/approvals/"+s.approval+"/accept", nil).Answers(409), ".approval .lines, #toast", "Too soon Already rejected by Sample Admin")
			check("error-fragment", htmx("/provider/approvals/missing/accept", nil).Answers(404), "#toast", "Approval not found")
			check("mail-preview-fragment", htmx("/provider/mail/subscription_expired/preview", url.Values{"body": {"<b>${applicationName}</b><script>x</script>"}}), ".prose b", "Sample App")
			check("form-with-error", dev.Get("/applications/new").Submit("/applications", "name", "Web Shop", "desc", "Kept").Answers(409), "textarea, .field-error", "already has an application")
			created := dev.Get("/applications/"+s.app+"/credentials").Submit("/credentials", "name", "Staging").Says()
			check("new-key", created, "#secret", "-H 'apikey: ptk_")
			leaked := url.Values{"key": {created.Find("#secret pre").First().Text()}}
			check("provider-leaked-key-found", admin.Post("/provider/leaked-key", leaked).Says(), ".facts", "Staging")

			grantee := url.Values{"application_name": {"Mobile App"}, "email": {demo.DeveloperEmail}}
			check("provider-product-grantee", admin.Post("/provider/products/payments/subscribers", grantee).Says(), ".facts", demo.DeveloperEmail)

			setUp := dev.Get("/account/security").Submit("/new", "current_password", demo.Password(s.App)).Says()
			check("second-factor-set-up", setUp, "label", "Code")
			code := pt.Authenticator{Secret: setUp.Words("#setup-key")}.CodeAt(s.Now())
			check("second-factor-on", setUp.Submit("/second-factor", "code", code).Says(), "#secret h2", "Your second factor is on")
			check("sign-in-code", s.Visitor().Post("/login", url.Values{"email": {demo.DeveloperEmail}, "password": {demo.Password(s.App)}}), "h1", "Enter your code")

			_, err := s.App.Store.Writer.Exec("UPDATE accounts SET role = 'developer'")
			pt.Must(t, err)
			token, err := s.App.Accounts.SetupToken(t.Context())
			pt.Must(t, err)
			check("set-up", s.Visitor().Get("/setup/"+token).Says(), "main button", "Create admin")
		})
	}
}
