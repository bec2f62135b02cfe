package notify_test

import (
	"slices"
	"testing"
	"time"

	pt "portico/internal/portaltest"
	"portico/models"
)

func TestMain(m *testing.M) { pt.Main(m) }

const day = 24 * time.Hour

// withMail runs a test on both databases with a mail server.
func withMail(t *testing.T, test func(t *testing.T, e *pt.Env, box *pt.Mailbox), options ...pt.Option) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		box := pt.NewMailbox(t, pt.MailServer{})
		test(t, pt.New(t, db, append([]pt.Option{box.Use}, options...)...), box)
	})
}

func envelopes(mails []pt.Mail) []string {
	return models.Map(mails, func(m pt.Mail) string { return m.To[:len(m.To)-len("@example.com")] + ": " + m.Subject })
}

func fields(hooks []pt.Hook, path string) []string {
	values := models.Map(hooks, func(h pt.Hook) string { return h.S(path) })
	slices.Sort(values)
	return values
}
