package handlers_test

import (
	"os"
	"testing"

	"portico/internal/portal/demo"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

const runAxe = `axe.run(document, {resultTypes: ["violations"]}).then(result => result.violations.filter(v => ["serious", "critical"].includes(v.impact))
	.map(v => v.id + ": " + v.nodes.map(n => n.html.slice(0, 150) + " " + n.failureSummary).slice(0, 2).join("\n")).join("\n"))`

// checkAccessible looks at the page that the browser shows, in light at a desk's width and in dark at a phone's.
func checkAccessible(t *testing.T, b *pt.Browser, name string) {
	t.Helper()
	axe, err := os.ReadFile("../static/node_modules/axe-core/axe.min.js")
	if err != nil {
		need.Missing(t, "axe-core, which `make test` installs,")
	}
	// Everything that folds is opened, except tabs and what would load more.
	b.Eval(string(axe) + `; document.querySelectorAll("main details:not([name], [hx-get])").forEach(d => d.open = true); ""`)
	for scheme, width := range map[string]int64{"light": 1280, "dark": 360} {
		b.Emulate(width, scheme)
		if violations := b.Eval(runAxe); violations != "" {
			t.Errorf("%s, %s:\n%s", name, scheme, violations)
		}
		if overflow := b.Eval("String(document.documentElement.scrollWidth - document.documentElement.clientWidth)"); overflow != "0" {
			t.Errorf("%s scrolls sideways by %s px at %d px", name, overflow, width)
		}
	}
}

func TestEveryPageIsAccessibleInLightAndDarkAndFitsAPhone(t *testing.T) {
	t.Parallel()
	s := newShowcase(t, pt.SQLite)
	b, signedIn := s.Browser(), ""
	for _, p := range s.pages() {
		if p.fragment {
			continue
		}
		if p.as != signedIn {
			signedIn = p.as
			b.SignIn(p.as, demo.Password(s.App))
		}
		checkAccessible(t, b.Open(p.path), p.name)
		if p.status >= 400 {
			b.Excuse("Failed to load resource")
		}
	}
}
