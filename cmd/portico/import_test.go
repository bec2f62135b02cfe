package main_test

import (
	"os"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

// The page's commands run as printed, but for the three ports, and must print what the page says.
func TestTheManualTakesKeysFromASpreadsheetToNginx(t *testing.T) {
	page, err := os.ReadFile("../../docs/switching.md")
	pt.Must(t, err)
	blocks := func(language string) (all []string) {
		for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllSubmatch(page, -1) {
			all = append(all, string(match[1]))
		}
		return all
	}
	for _, program := range []string{"nginx", "curl", "jq"} {
		need.Program(t, program)
	}
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		p, api, front := pt.NewProcess(t, db.Migrated(t)).Start(), pt.NewReceiver(t), need.FreeAddr(t)
		t.Cleanup(func() {
			text, _ := os.ReadFile(p.Dir + "/nginx.pid")
			if pid, err := strconv.Atoi(strings.TrimSpace(string(text))); err == nil && t.Failed() {
				_ = syscall.Kill(pid, syscall.SIGTERM)
			}
		})
		_, port, _ := strings.Cut(front, ":")
		ports := strings.NewReplacer("http://127.0.0.1:8080", p.URL, "API=127.0.0.1:9000", "API="+strings.TrimPrefix(api.URL, "http://"), "PORT=8000", "PORT="+port)

		printed := p.Shell(ports.Replace(strings.Join(blocks("sh"), "")))
		// The page leaves out the database's name, which is the reader's own.
		printed = regexp.MustCompile(`(?m)^Database: .*\n`).ReplaceAllString(printed, "")
		pt.Equal(t, "the output", printed, strings.Join(blocks("text"), ""))
		pt.Equal(t, "calls that reached the API", len(api.All()), 3)
		pt.Equal(t, "mail", p.Admin.Get("/deliveries").S("total"), "0")
	})
}
