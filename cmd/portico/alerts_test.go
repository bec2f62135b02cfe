package main_test

import (
	"os/exec"
	"regexp"
	"testing"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

func TestTheAlertRulesAreValidAndNameRealMetrics(t *testing.T) {
	t.Parallel()
	const rules = "../../docs/examples/deploy/alerts.yaml"
	if output, err := exec.Command(need.Program(t, "promtool"), "check", "rules", rules).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	p := pt.NewProcess(t, pt.SQLite.Migrated(t), "PORTICO_REDIS_URL=redis://"+need.Redis(t)).Start()
	p.Admin.Get("/me")
	metrics := pt.Fetch(t, "GET", p.URL+"/metrics", nil, "Authorization", "Bearer "+pt.AdminToken).Is(200).Body
	named := regexp.MustCompile(`portico_\w+(\{\w+="\w+"\})?`).FindAllString(string(readFile(t, rules)), -1)
	pt.Equal(t, "the rules name metrics", len(named) > 0, true)
	pt.Has(t, metrics, named...)
}
