package notify_test

import (
	"fmt"
	"net/url"
	"testing"
	"time"

	"portico/internal/portal"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

// resetMail causes one mail, and returns its delivery once that has ended.
func resetMail(e *pt.Env) pt.J {
	e.Advance(time.Hour)
	e.Visitor().Post("/forgot", url.Values{"email": {pt.AdminEmail}})
	e.Settle()
	return e.Admin.Get("/deliveries").List()[0]
}

func TestOnlyARefusalOfTheRecipientOrTheMessageIsFinal(t *testing.T) {
	t.Parallel()
	box := pt.NewMailbox(t, pt.MailServer{Login: "PLAIN"})
	e := pt.New(t, pt.SQLite, box.Use)
	for _, c := range []struct {
		at     string
		code   int
		result string
	}{
		{"AUTH", 535, "delivered 2"}, {"MAIL", 550, "delivered 2"}, {pt.AdminEmail, 530, "delivered 2"}, {pt.AdminEmail, 451, "delivered 2"}, {"DATA", 452, "delivered 2"},
		{pt.AdminEmail, 550, "failed 1"}, {"DATA", 554, "failed 1"},
	} {
		box.Refuse(c.at, c.code)
		delivery := resetMail(e)
		pt.Equal(t, fmt.Sprint(c.code, " at ", c.at), delivery.S("status")+" "+delivery.S("attempts"), c.result)
	}
	pt.Has(t, e.Log.String(), `level=WARN msg="a delivery has failed`, "refused the end of the message: 554")
}

func TestASlowMailServerGetsOneCopy(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		box := pt.NewMailbox(t, pt.MailServer{Pause: 12 * time.Second})
		e := pt.New(t, db, box.Use, func(c *portal.Config) { c.Store.Timeouts.Outbound, c.Store.Timeouts.Job = 0, 5*time.Second })
		e.Visitor().Post("/forgot", url.Values{"email": {pt.AdminEmail}})
		need.Eventually(t, "the server has it", func() bool { return len(box.All()) > 0 })
		e.Settle()
		pt.Equal(t, "copies", len(box.All()), 1)
		pt.Equal(t, "status", e.Admin.Get("/deliveries").Pluck("status"), []string{"delivered"})
	})
}

func TestATestMailShowsTheServersAnswer(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, box *pt.Mailbox) {
		admin := e.SignIn(pt.AdminEmail)
		box.Refuse("gone@example.com", 451)
		for to, answer := range map[string]string{pt.AdminEmail: "OK: queued", "gone@example.com": "refused the recipient: 451 4.0.0 mailbox unavailable"} {
			page := admin.Get("/provider/mail").Submit("/test-mail", "to", to)
			e.Settle()
			admin.Get(page.Path).Says(to, answer)
		}
		pt.Equal(t, "mail", envelopes(box.Take()), []string{"admin: Test mail from Portico"})
		pt.Equal(t, "by default", e.Admin.Post("/deliveries/test_mail", nil).S("target"), pt.AdminEmail)
		e.Admin.Do("POST", "/deliveries/test_mail", pt.J{"to": "a@example.com\r\nBcc: b@example.com"}).Is(400, "to ")
		pt.Lacks(t, admin.Get("/provider/deliveries").Words("main"), "Replay all")
	})
}
