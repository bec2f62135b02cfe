package main_test

import (
	"fmt"
	"testing"

	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
)

func TestMain(m *testing.M) { pt.Main(m) }

// bare is Portico as a newcomer starts it: an address, and every other setting at its default.
func bare(t *testing.T) *pt.Process {
	p := pt.NewProcess(t, store.Config{})
	p.Settings = []string{p.Settings[0], "PORTICO_TEST_TIMEOUT=" + pt.Never.String()}
	return p
}

func mailSettings(box *pt.Mailbox) []string {
	return []string{fmt.Sprintf("PORTICO_SMTP_URL=smtp://127.0.0.1:%d", box.SMTP.Port), "PORTICO_SMTP_FROM=portal@example.com"}
}

// all reads every page of a list.
func all(c *pt.Client, path string) (items []pt.J) {
	for page := 1; ; page++ {
		more := c.Get(fmt.Sprintf("%s&page_size=500&page=%d", path, page)).List()
		if items = append(items, more...); len(more) < 500 {
			return items
		}
	}
}
