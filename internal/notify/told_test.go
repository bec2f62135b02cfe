package notify_test

import (
	"fmt"
	"html"
	"strings"
	"testing"

	"github.com/PuerkitoBio/goquery"

	"portico/internal/notify"
	"portico/internal/portal"
	pt "portico/internal/portaltest"
	"portico/models"
)

func TestWhoIsTold(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, box *pt.Mailbox) {
		// Besides the approvers: a provider of another team, a developer in the product's team, and approvers who are disabled or unverified.
		owner, dev := e.Account("owner", "provider"), e.Developer("dev")
		e.Account("stranger", "provider")
		team := owner.Create("/teams", pt.J{"name": "Geo"}).ID()
		owner.Create("/teams/"+team+"/members", pt.J{"email": e.Developer("colleague").Email})
		e.Admin.Patch("/developers/"+e.Account("disabled", "admin").ID, pt.J{"disabled": true})
		e.Visitor().Get("/signup").Submit("/signup", "name", "U", "email", "unverified@example.com", "password", pt.Password)
		e.Admin.Patch("/developers/"+e.Admin.Get("/developers?search=unverified").List()[0].ID(), pt.J{"role": "admin"})
		receiver := pt.NewReceiver(t)
		_, attach := e.ContactPoint(receiver, nil)
		e.Product("maps", attach, pt.J{"name": "Maps", "team_id": team, "term_days": 30})
		app := dev.Application("Shop")
		e.Settle()
		box.Take()

		told := func(events string, want ...string) []pt.Mail {
			t.Helper()
			e.Settle()
			mails := box.Take()
			pt.Equal(t, "mail", envelopes(mails), models.Map(want, func(line string) string { return line + ": Maps" }))
			pt.Equal(t, "webhooks", strings.ReplaceAll(strings.Join(fields(receiver.Take(0), "type"), " "), "subscription_", ""), events)
			for _, mail := range mails {
				link := e.URL + map[bool]string{true: "/subscriptions/", false: "/provider/"}[mail.To == dev.Email]
				pt.Has(t, mail.Text, "Shop", "Maps", link)
				pt.Has(t, mail.HTML, "Shop", "Maps", `href="`+link)
			}
			return mails
		}
		waiting := []string{"admin: Awaiting Your Approval", "dev: Request is Under Review", "owner: Awaiting Your Approval"}
		approved := []string{"admin: Request Approved", "dev: Request Has Been Approved", "owner: Request Approved"}
		denied := []string{"admin: Request Denied", "dev: Request Denied", "owner: Request Denied"}
		decide := func(sub pt.J, verb string) {
			owner.Post("/approvals/"+sub.S("approval_id")+"/"+verb, pt.J{"reason": "Because"})
		}
		follow := func(mail pt.Mail, shows string) {
			e.SignIn(mail.To).Get(pt.Find(t, mail.Text, `: (http\S+)\n*$`)).Says(shows)
		}

		request := dev.Request(app, "maps", pt.J{"use_case": "Routes"}).J
		follow(told("approval_created", waiting...)[0], "Routes")
		decide(request, "reject")
		follow(told("approval_rejected", denied...)[1], "Because")
		dev.Delete("/subscriptions/" + dev.Request(app, "maps").ID())
		told("approval_cancelled approval_created", waiting...)

		request = dev.Request(app, "maps").J
		sub := "/subscriptions/" + request.ID()
		told("approval_created", waiting...)
		decide(request, "accept")
		told("activated approval_accepted", approved...)
		for verb, want := range map[string][]string{"accept": approved, "reject": denied} {
			change := dev.Patch(sub, pt.J{"use_case": verb})
			pt.Has(t, told("approval_created", waiting...)[0].Text, "change the subscription")
			decide(change, verb)
			told("approval_"+verb+"ed", want...)
		}
		owner.Post(sub+"/suspend", pt.J{"reason": "Unpaid"})
		pt.Has(t, told("suspended", "dev: Subscription Suspended")[0].Text, "Unpaid")
		owner.Post(sub+"/resume", nil)
		told("resumed", "dev: Subscription Resumed")
		owner.Post(sub+"/renew", nil)
		pt.Has(t, told("renewed", "dev: Subscription Renewed")[0].Text, "13 April 2030")
		e.Advance(23 * day)
		told("expiring", "dev: Subscription Expiring Soon")
		e.Advance(7 * day)
		told("expired", "dev: Subscription Expired")

		owner.Patch("/api_products/maps", pt.Auto)
		again := func() string {
			sub := dev.Subscribe(app, "maps")
			told("activated", "dev: Subscription Activated")
			return sub
		}
		dev.Delete(again())
		told("approval_cancelled")
		again()
		owner.Patch("/api_products/maps", pt.J{"status": "draft"})
		told("unsubscribed", "dev: Subscription Ended")
		owner.Patch("/api_products/maps", pt.J{"status": "published"})
		owner.Post(again()+"/revoke", nil)
		told("revoked", "dev: Subscription Revoked")
		owner.Patch("/api_products/maps", pt.J{"status": "retired"})
		told("retired", "dev: Product Retired")
	})
}

// Notices: the clock passes the reminder point and the server restarts.
func TestOneReminderWhichRenewalArmsAgain(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps", pt.J{"term_days": 30}))
		reminders := func(want int) {
			t.Helper()
			e.Settle()
			pt.Equal(t, "reminders", e.Count("deliveries WHERE event = 'subscription_expiring' AND status = 'skipped'"), want)
		}
		e.Advance(22 * day)
		reminders(0)
		e.Advance(2 * day)
		reminders(1)
		e = e.Restart()
		e.Advance(day)
		reminders(1)
		e.Admin.Post(dev.Sub+"/renew", nil)
		reminders(1)
		e.Replica()
		e.Advance(24 * day)
		reminders(2)
	})
}

const awkward = "A \"quoted\" <script>alert(1)</script> & é\r\nBcc: x@example.com ${key} \\"

// Notices: a rejection's reason holds <, &, quotes and accents.
func TestPeoplesTextStaysText(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, box *pt.Mailbox) {
		plain, templated := pt.NewReceiver(t), pt.NewReceiver(t)
		one, _ := e.ContactPoint(plain, nil)
		two, _ := e.ContactPoint(templated, pt.J{"body_template": `{"who": "{{.ApplicantName}}", "what": "{{.ResourceName}} on {{.AppliedAt.Format "2006-01-02"}}", "event": "{{.Event}}"}`})
		rejected := []string{"subscription_approval_rejected"}
		e.Product("maps", pt.J{"name": awkward, "notifications": []pt.J{{"contact_point_id": one.ID(), "events": rejected}, {"contact_point_id": two.ID(), "events": rejected}}})
		e.Admin.Patch("/mail_templates/subscription_approval_rejected", pt.J{"body": `<p title=${message} id=kept><a href= ${catalogItemUrl}>${catalogItemName}</a></p>`})
		dev := e.Developer("dev")
		dev.Patch("/me", pt.J{"name": awkward})
		sub := dev.Request(dev.Application(awkward), "maps").J
		e.Settle()
		box.Take()
		e.Admin.Post("/approvals/"+sub.S("approval_id")+"/reject", pt.J{"reason": awkward})
		e.Settle()

		mails, asSent := box.Take(), strings.ReplaceAll(awkward, "\r", "")
		for _, mail := range mails {
			pt.Equal(t, "subject", mail.Subject, "Request Denied: "+models.OneLine(awkward))
			pt.Equal(t, "smuggled header", mail.Header.Get("Bcc"), "")
			pt.Has(t, mail.Text, asSent)
			pt.Has(t, mail.HTML, strings.ReplaceAll(html.EscapeString(asSent), "\n", "<br>\n"))
			pt.Lacks(t, mail.HTML, "<script>")
		}
		page, err := goquery.NewDocumentFromReader(strings.NewReader(mails[1].HTML))
		pt.Must(t, err)
		pt.Equal(t, "unquoted attributes", []string{page.Find("#kept").AttrOr("title", ""), page.Find("#kept a").AttrOr("href", "")}, []string{awkward, e.URL + "/products/maps"})
		pt.Has(t, mails[1].Text, e.URL+"/products/maps")

		hook := plain.Take(1)[0]
		pt.Equal(t, "JSON", []string{hook.S("data.approval.reason"), hook.S("data.subscription.application_name")}, []string{awkward, awkward})
		pt.Equal(t, "template", templated.Take(1)[0].J, pt.J{"who": awkward, "what": awkward + " on 2030-03-14", "event": rejected[0]})
		shown := e.SignIn(dev.Email).Get("/subscriptions/" + sub.ID()).Says(models.OneLine(awkward))
		pt.Equal(t, "scripts in the page's content", shown.Find("body script").Length(), 0)
	})
}

func TestCredentialsGoOnlyWhereTheProductSendsThem(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, box *pt.Mailbox) {
		plain, axway := pt.NewReceiver(t), pt.NewReceiver(t)
		one, _ := e.ContactPoint(plain, nil)
		two, _ := e.ContactPoint(axway, pt.J{"format": "axway"})
		list := e.Admin.Create("/contact_points", pt.J{"name": "List", "type": "email", "addresses": []string{" List@example.com "}})
		issuing := pt.J{"credential_policy": "issue_new", "notifications": []pt.J{{"contact_point_id": one.ID()}, {"contact_point_id": two.ID()}, {"contact_point_id": list.ID()}}}
		dev, leaver := e.Developer("dev"), e.Developer("leaver")
		team := dev.Create("/teams", pt.J{"name": "Team"}).ID()
		dev.Create("/teams/"+team+"/members", pt.J{"email": leaver.Email})
		app := dev.Create("/applications", pt.J{"name": "app", "team_id": team}).ID()

		dev.Subscribe(app, e.Product("quiet", issuing))
		request := leaver.Request(app, e.Product("sending", issuing, pt.J{"send_credentials": true})).Is(201)
		leaver.Delete("/teams/" + team + "/members/leaver")
		e.Admin.Post("/approvals/"+request.S("approval_id")+"/accept", nil)
		e.Settle()

		keys := fields(axway.Take(2), "key")
		pt.Equal(t, "without send_credentials", keys[0], "")
		e.Gate("sending", keys[1]).Is(200)
		var holders []pt.Mail
		mails := box.Take()
		for _, mail := range mails {
			if strings.Contains(mail.Text+mail.HTML, "ptk_") {
				holders = append(holders, mail)
			}
		}
		pt.Equal(t, "mail with a key", envelopes(holders), []string{"dev: Subscription Activated: sending"})
		pt.Has(t, holders[0].Text, "apikey", keys[1])
		pt.Has(t, strings.Join(envelopes(mails), "\n"), "list: Subscription activated: sending", "list: Awaiting Your Approval: quiet")
		for _, hook := range plain.Take(6) {
			pt.Lacks(t, hook.Body, "ptk_")
		}
	})
}

func TestAxwayMailsAndWebhook(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		box, receiver := pt.NewMailbox(t, pt.MailServer{}), pt.NewReceiver(t)
		e := pt.New(t, db, box.Use, func(c *portal.Config) {
			c.Notify.Axway = notify.Axway{Mails: true, Notifications: models.Webhook{URL: receiver.URL}, OAuthSentence: "id <b>${clientID}</b> secret ${clientSecret}"}
			c.Defaults.CredentialPolicy, c.Defaults.SendCredentials = models.IssueNew, true
		})
		e.Product("maps", pt.Auto, pt.J{"auth": pt.J{"oauth": pt.J{}}})
		dev := e.Developer("dev")
		dev.Delete(dev.Subscribe(dev.Application("app"), "maps"))
		e.Settle()
		mails, hooks := box.Take(), receiver.Take(2)
		pt.Equal(t, "mail", envelopes(mails), []string{"dev: Subscription Notification", "dev: Subscription Removal Notification"})
		pt.Equal(t, "actions", fields(hooks, "action"), []string{"ACTIVE", "UNSUBSCRIBED"})
		pt.Equal(t, "always there", []string{hooks[0].S("catalogItemId"), hooks[0].S("catalogItemUrl"), hooks[0].S("email")}, []string{"maps", e.URL + "/products/maps", dev.Email})
		id, secret := fields(hooks, "clientID")[1], fields(hooks, "clientSecret")[1]
		pt.Has(t, mails[0].HTML, "id <b>"+id+"</b> secret "+secret, e.URL+"/products/maps")
		pt.Equal(t, "authtemplate", fields(hooks, "authtemplate")[1], "id <b>"+id+"</b> secret "+secret)
		e.Admin.Do("DELETE", "/contact_points/axway-notifications", nil).Is(409, "CENTRAL_SUBSCRIPTIONS_")
	})
}

func TestAxwayHearsOfARemovalOnceTheGatewayHasConfirmedIt(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		box, listener, plain, pipeline := pt.NewMailbox(t, pt.MailServer{}), pt.NewReceiver(t), pt.NewReceiver(t), pt.NewReceiver(t)
		e := pt.New(t, db, box.Use, func(c *portal.Config) {
			c.Notify.Axway = notify.Axway{Mails: true, Notifications: models.Webhook{URL: listener.URL}}
		})
		_, attach := e.ContactPoint(plain, pt.J{"body_template": `{"type": "{{.Event}}", "at": "{{.AppliedAt}}", "year": "{{.AppliedAt.Format "2006"}}"}`})
		gateway := e.Admin.Create("/gateways", pt.J{"name": "Edge", "type": "pipeline", "url": pipeline.URL})
		dev := e.Subscriber("dev", e.Product("maps", pt.Auto, attach, pt.J{"gateway_id": gateway.ID()}))
		e.Settle()
		first := plain.Take(1)[0]
		pt.Equal(t, "AppliedAt", first.S("at")+" "+first.S("year"), "2030-03-14T09:30:00Z 2030")
		listener.Take(1)
		box.Take()

		pipeline.Status(500)
		e.Admin.Post(dev.Sub+"/revoke", pt.J{"reason": "Unpaid."})
		e.Settle()
		pt.Equal(t, "others", fields(plain.Take(2), "type"), []string{"subscription_revoked", "subscription_unsubscribe_failed"})
		pt.Equal(t, "while it fails", fields(listener.Take(1), "action"), []string{"FAILED_TO_UNSUBSCRIBE"})
		pt.Lacks(t, fmt.Sprint(envelopes(box.Take())), "Removal Notification")

		pipeline.Status(200)
		e.Admin.Post(dev.Sub+"/retry", nil)
		e.Settle()
		hooks := listener.Take(1)
		pt.Equal(t, "confirmed", append(fields(hooks, "action"), hooks[0].S("message")), []string{"UNSUBSCRIBED", "Unpaid."})
		pt.Equal(t, "mail", envelopes(box.Take()), []string{"dev: Subscription Removal Notification"})
		pt.Equal(t, "others again", len(plain.All()), 0)
	})
}
