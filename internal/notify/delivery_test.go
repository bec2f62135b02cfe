package notify_test

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"portico/internal/platform/jobs"
	"portico/internal/platform/outbound"
	"portico/internal/portal"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
	"portico/models"
)

func TestTheRetrySchedule(t *testing.T) {
	var waits []time.Duration
	for failures := 1; failures <= 8; failures++ {
		waits = append(waits, jobs.Backoff(failures, time.Second)/time.Second)
	}
	pt.Equal(t, "seconds", waits, []time.Duration{1, 2, 4, 8, 16, 32, 64, 64})
}

// Notices: a receiver answers 500, then 200.
func TestWebhooksAreSignedRetriedLoggedAndReplayed(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		receiver := pt.NewReceiver(t)
		receiver.Answer(func(pt.Hook) (int, string) { return 500, "out of order \x00\xff" })
		point, attach := e.ContactPoint(receiver, pt.J{"headers": pt.J{"X-Token": "hush-hush"}})
		e.Admin.Do("PUT", "/contact_points/"+point.ID(), e.Admin.Get("/contact_points/"+point.ID())).Is(200)
		dev := e.Developer("dev")
		sub := dev.Request(dev.Application("app"), e.Product("maps", attach)).J
		e.Settle()
		failed := e.Admin.Get("/deliveries?channel=webhook").List()[0]
		pt.Equal(t, "log", []string{failed.S("status"), failed.S("attempts"), failed.S("target")}, []string{"failed", "6", receiver.URL})
		e.Admin.Do("GET", "/deliveries/"+failed.ID(), nil).Is(200, `"status":500`, "out of order", "duration_ms")

		e.Admin.Post("/approvals/"+sub.S("approval_id")+"/accept", nil)
		e.Settle()
		hooks := slices.DeleteFunc(receiver.Take(18), func(h pt.Hook) bool { return h.S("type") != "subscription_approval_created" })
		pt.Equal(t, "attempts", len(hooks), 6)
		receiver.Answer(func(pt.Hook) (int, string) { return []int{500, 204}[len(receiver.All())-1], "" })
		e.Admin.Post("/deliveries/"+failed.ID()+"/replay", nil)
		e.Settle()
		replayed := e.Admin.Get("/deliveries/" + failed.ID())
		pt.Equal(t, "replayed", []string{replayed.S("status"), replayed.S("attempts"), replayed.S("last_error")}, []string{"delivered", "8", ""})

		verifier, err := standardwebhooks.NewWebhook(point.S("secret"))
		pt.Must(t, err)
		for _, hook := range append(hooks, receiver.Take(2)...) {
			pt.Must(t, verifier.Verify([]byte(hook.Body), hook.Header))
			pt.Equal(t, "headers", []string{hook.Header.Get("webhook-id"), hook.Header.Get("X-Token")}, []string{failed.ID(), "hush-hush"})
			pt.Equal(t, "as it was when it happened", hook.S("data.subscription"), fmt.Sprint(map[string]any(sub)))
		}

		e.Advance(31 * day)
		pt.Must(t, e.App.Prune(t.Context()))
		pt.Equal(t, "pruned", e.Count("deliveries")+e.Count("delivery_attempts"), 0)
	})
}

// The hanging receiver outlasts the test, so anything that waited for it would never arrive.
func TestAHangingReceiverAndARefusedMailboxDelayNobody(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, box *pt.Mailbox) {
		hanging, healthy := pt.NewReceiver(t), pt.NewReceiver(t)
		hanging.Hang()
		stuck, _ := e.ContactPoint(hanging, nil)
		for range 260 {
			e.Admin.Post("/contact_points/"+stuck.ID()+"/test", nil)
		}
		_, attach := e.ContactPoint(healthy, nil)
		e.Account("gone", "admin")
		box.Refuse("gone@example.com", 550, 550)
		box.Refuse("dev@example.com", 451, 421)
		dev := e.Developer("dev")
		dev.Request(dev.Application("app"), e.Product("maps", attach)).Is(201)

		healthy.Take(1)
		need.Eventually(t, "all mail is settled", func() bool { return e.Count("deliveries WHERE channel = 'email' AND status = 'pending'") == 0 })
		mail := e.Admin.Get("/deliveries?channel=email&direction=asc")
		pt.Equal(t, "mail", fmt.Sprint(mail.Pluck("target"), mail.Pluck("status"), mail.Pluck("attempts")),
			"[dev@example.com admin@example.com gone@example.com] [delivered delivered failed] [3 1 1]")
		pt.Has(t, mail.Pluck("last_error")[2], "550")
		need.Eventually(t, "the hanging receiver has its share", func() bool { return len(hanging.All()) >= 16 })
		pt.Equal(t, "calls held by the hanging receiver", len(hanging.All()), 16)
	})
}

func TestASubscriptionsEventsReachAReceiverInOrder(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		receiver := pt.NewReceiver(t)
		_, attach := e.ContactPoint(receiver, nil)
		dev, want := e.Subscriber("dev", e.Product("maps", pt.Auto, attach)), []string{"subscription_activated"}
		for range 6 {
			e.Admin.Post(dev.Sub+"/suspend", nil)
			e.Admin.Post(dev.Sub+"/resume", nil)
			want = append(want, "subscription_suspended", "subscription_resumed")
		}
		pt.Equal(t, "events", models.Map(receiver.Take(len(want)), func(hook pt.Hook) string { return hook.S("type") }), want)
	})
}

func TestMailOverEveryKindOfConnection(t *testing.T) {
	t.Parallel()
	for _, server := range []pt.MailServer{{}, {Login: "LOGIN"}, {StartTLS: true}, {StartTLS: true, Login: "PLAIN"}, {StartTLS: true, Login: "LOGIN"}, {ImplicitTLS: true, Login: "PLAIN"}} {
		t.Run(fmt.Sprintf("%+v", server), func(t *testing.T) {
			t.Parallel()
			box := pt.NewMailbox(t, server)
			e := pt.New(t, pt.SQLite, box.Use)
			test := "/contact_points/" + e.Admin.Create("/contact_points", pt.J{"name": "List", "type": "email", "addresses": []string{"list@example.com"}}).ID() + "/test"
			e.Admin.Post(test, nil)
			e.Settle()
			mails := box.Take()
			pt.Equal(t, "mail", envelopes(mails), []string{"list: Test from Portico: Sample API"})
			pt.Equal(t, "TLS and login", fmt.Sprint(mails[0].TLS, mails[0].Login), fmt.Sprint(server.StartTLS || server.ImplicitTLS, server.Login))
			if server.StartTLS {
				box.SMTP.Roots = nil
				delivery := e.Admin.Post(test, nil)
				e.Settle()
				pt.Has(t, e.Admin.Get("/deliveries/"+delivery.ID()).S("last_error"), "certificate")
			}
		})
	}
}

func TestFormats(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		receivers := map[string]*pt.Receiver{}
		var notifications []pt.J
		for name, fields := range map[string]pt.J{
			"slack": {"format": "slack"}, "teams": {"format": "teams"}, "base64": {"format": "axway_base64"}, "text": {"body_template": "{{.ApplicantID}} wants {{.ResourceName}}"},
		} {
			receivers[name] = pt.NewReceiver(t)
			point, _ := e.ContactPoint(receivers[name], fields)
			notifications = append(notifications, pt.J{"contact_point_id": point.ID()})
		}
		dev := e.Developer("dev")
		sub := dev.Request(dev.Application("<!channel>"), e.Product("maps", pt.J{"name": `"Maps"`, "notifications": notifications})).J
		link := e.URL + "/provider/approvals/" + sub.S("approval_id")
		pt.Has(t, receivers["slack"].Take(1)[0].S("text"), "Request awaiting approval", "&lt;!channel&gt;", "<"+link+"|")
		pt.Has(t, receivers["teams"].Take(1)[0].S("attachments"), "AdaptiveCard", "text:<!channel> (Sample Dev)", "url:"+link)
		text := receivers["text"].Take(1)[0]
		pt.Equal(t, "text", text.Header.Get("Content-Type")+" "+text.Body, `text/plain; charset=utf-8 dev wants "Maps"`)

		e.Admin.Post("/approvals/"+sub.S("approval_id")+"/reject", pt.J{"reason": "No"})
		decoded, err := base64.StdEncoding.DecodeString(receivers["base64"].Take(1)[0].Body)
		pt.Must(t, err)
		pt.Equal(t, "axway", pt.ParseJSON(string(decoded)), pt.J{
			"catalogItemId": "maps", "catalogItemUrl": e.URL + "/products/maps", "catalogItemName": `"Maps"`, "action": "REJECTED", "email": dev.Email, "message": "No",
		})
	})
}

func TestApprovalByWebhook(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		decider, bystander := pt.NewReceiver(t), pt.NewReceiver(t)
		point, _ := e.ContactPoint(decider, nil)
		_, attach := e.ContactPoint(bystander, nil)
		e.Admin.Do("POST", "/api_products", pt.J{"name": "x", "approval_mode": "webhook"}).Is(400, "approval_contact_point_id")
		e.Product("maps", attach, pt.J{"approval_mode": "webhook", "approval_contact_point_id": point.ID()})
		e.Admin.Do("DELETE", "/contact_points/"+point.ID(), nil).Is(409, "maps")
		dev := e.Developer("dev")
		request := func(name string) (sub pt.J, accept, reject string) {
			sub = dev.Request(dev.Application(name), "maps").Is(201).J
			hook := decider.Take(1)[0]
			return sub, hook.S("data.accept_url"), hook.S("data.reject_url")
		}

		sub, accept, reject := request("accepted")
		pt.Lacks(t, bystander.Take(1)[0].Body, "accept_url", "/decisions/")
		pt.Fetch(t, "GET", accept, nil).Is(405)
		pt.Fetch(t, "POST", strings.Replace(accept, "/accept", "x/accept", 1), nil).Is(404)
		pt.Equal(t, "still waiting", dev.Get("/subscriptions/"+sub.ID()).S("status"), "wait_for_approval")
		pt.Fetch(t, "POST", accept, nil).Is(200, `"accepted"`, "Approval webhook")
		pt.Fetch(t, "POST", accept, nil).Is(409)
		pt.Fetch(t, "POST", reject, nil).Is(409)

		sub, accept, _ = request("edited")
		dev.Patch("/subscriptions/"+sub.ID(), pt.J{"use_case": "Something else"})
		pt.Fetch(t, "POST", accept, nil).Is(409)
		pt.Fetch(t, "POST", decider.Take(1)[0].S("data.reject_url"), []byte(`{"reason": "No"}`)).Is(200, `"rejected"`, `"No"`)

		sub, accept, _ = request("late")
		e.Advance(7 * day)
		pt.Fetch(t, "POST", accept, nil).Is(404)
		e.Admin.Post("/approvals/"+sub.S("approval_id")+"/accept", nil)
	})
}

func TestBadContactPointsAndTemplatesAreRefusedWithTheCause(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		receiver := pt.NewReceiver(t)
		e.Admin.Do("POST", "/contact_points", pt.J{"name": "x", "url": receiver.URL}).Is(400, "PORTICO_OUTBOUND_ALLOW", "127.0.0.1/32")
		for cause, fields := range map[string]pt.J{
			"http://": {"url": "ftp://example.com"}, "user name": {"url": "https://a:b@example.com"}, "format": {"format": "xml"},
			"line break": {"headers": pt.J{"X": "a\r\nY: b"}}, "Portico sets it": {"headers": pt.J{"webhook-id": "1"}}, "not a header name": {"headers": pt.J{"a b": "c"}},
			"unclosed action": {"body_template": "{{.Event"}, "Nope": {"body_template": `{{if eq .Event "subscription_revoked"}}{{.Nope}}{{end}}`},
			"valid JSON": {"body_template": `{"a": {{.ApplicantName}}}`}, "range": {"body_template": "{{range 9999999999}}{{end}}"},
			"256 KiB": {"body_template": `{{printf "%900000d" 1}}`}, "not an e-mail address": {"type": "email", "addresses": []string{"nobody"}},
		} {
			body := pt.J{"name": "x", "url": "https://example.com/hook"}
			for name, value := range fields {
				body[name] = value
			}
			e.Admin.Do("POST", "/contact_points", body).Is(400, cause)
		}
		const path = "/mail_templates/subscription_suspended"
		e.Admin.Do("PATCH", path, pt.J{"subject": "${nope}"}).Is(400, "${nope}", "catalogItemName")
		e.Admin.Do("PATCH", path, pt.J{"body": "${key"}).Is(400, "closing")
		pt.Equal(t, "preview", e.Admin.Post(path+"/preview", pt.J{"subject": "About ${catalogItemName}"}).S("subject"), "About Sample API")
		pt.Equal(t, "stored", e.Count("contact_points")+e.Count("mail_templates"), 0)
		pt.Equal(t, "edited", e.Admin.Patch(path, pt.J{"subject": "Mine"}).S("edited"), "true")
		e.Admin.Delete(path)
		pt.Has(t, e.Admin.Get(path).S("subject"), "Suspended")
	}, func(c *portal.Config) { c.Guard = outbound.Guard{} })
}

func TestTheGuardAlsoHoldsAtDelivery(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		receiver := pt.NewReceiver(t)
		point, _ := e.ContactPoint(receiver, nil)
		e.Config.Guard = outbound.Guard{}
		e = e.Restart()
		delivery := e.Admin.Post("/contact_points/"+point.ID()+"/test", nil)
		e.Settle()
		pt.Has(t, e.Admin.Get("/deliveries/"+delivery.ID()).S("last_error"), "PORTICO_OUTBOUND_ALLOW")
		pt.Equal(t, "calls", len(receiver.All()), 0)
	})
}

func TestAChangeThatRollsBackSendsNothing(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, box *pt.Mailbox) {
		receiver := pt.NewReceiver(t)
		_, attach := e.ContactPoint(receiver, nil)
		dev := e.Developer("dev")
		dev.Do("POST", "/subscriptions", pt.J{"applications": []string{dev.Application("app")}, "api_products": []string{e.Product("maps", attach), "missing"}}).Is(404)
		e.Settle()
		pt.Equal(t, "sent", len(box.Take())+len(receiver.All())+e.Count("deliveries")+e.Count("river_job"), 0)
		pt.Equal(t, "subscriptions", dev.Get("/subscriptions").Pluck("status"), nil)
	})
}
