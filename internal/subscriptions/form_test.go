package subscriptions_test

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
)

var questions = pt.J{"request_fields": []pt.J{
	{"id": "company", "label": "Your company", "type": "text", "required": true}, {"id": "story", "type": "long_text"},
	{"id": "region", "type": "choice", "choices": []string{"EU", "US"}}, {"id": "dpa", "type": "checkbox", "required": true},
	{"id": "users", "label": "Users", "type": "number"}, {"id": "site", "type": "url"},
}}

func TestAnswersAreCheckedShownComparedAndCarried(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		hooks := pt.NewReceiver(t)
		_, attach := e.ContactPoint(hooks, nil)
		dev := e.Developer("dev")
		app := dev.Application("shop")
		e.Product("maps", questions, attach)
		answering := func(more pt.J) pt.J {
			answers := pt.J{"company": " =Acme <b> ", "dpa": true}
			maps.Copy(answers, more)
			return pt.J{"answers": answers}
		}
		for cause, wrong := range map[string]pt.J{
			"company is required": {"company": " "}, "dpa must be ticked": {"dpa": false}, "true or false": {"dpa": "yes"}, "users must be a number": {"users": "many"},
			"region must be": {"region": "Mars"}, "answers.site": {"site": "javascript:alert(1)"}, "story must be text": {"story": []int{1}},
			"500": {"company": strings.Repeat("x", 501)}, `"compny"`: {"compny": "x"},
		} {
			dev.Request(app, "maps", answering(wrong)).Is(400, cause)
		}
		dev.Request(app, "maps", pt.J{"answers": "none"}).Is(400)
		pt.Equal(t, "rows after the refusals", e.Count("subscriptions"), 0)

		sub := dev.Request(app, "maps", answering(pt.J{"users": 2.5, "story": ""})).Is(201).J
		pt.Equal(t, "answers", sub.S("answers"), "map[company:=Acme <b> dpa:true users:2.5]")
		hook := hooks.Take(1)[0]
		pt.Equal(t, "in the webhook", []string{hook.S("data.subscription.answers.users"), hook.S("data.approval.requested.answers.dpa")}, []string{"2.5", "true"})
		admin := e.SignIn(pt.AdminEmail)
		admin.Get("/provider/approvals").Says("Your company", "=Acme <b>", "Yes")
		admin.Get("/provider/subscriptions.csv").Is(200, `""users"":2.5`)
		e.Admin.Post(approval(sub, "accept"), nil)

		path := "/subscriptions/" + sub.ID()
		pt.Equal(t, "sent back as it was read", dev.Patch(path, dev.Get(path)).S("state"), "active")
		e.SignIn(dev.Email).Get(path).Submit(path).Says("in force")
		changed := dev.Patch(path, pt.J{"answers": pt.J{"users": nil, "region": "EU"}})
		pt.Equal(t, "compared", admin.Get("/provider/approvals").Words("tr:has(.changed)"), "regionEU Users2.5")
		e.Admin.Post(approval(changed, "accept"), nil)
		pt.Equal(t, "in force", dev.Get(path).S("answers"), "map[company:=Acme <b> dpa:true region:EU]")

		// A batch gives each product the answers that it asks for.
		batch := answering(nil)
		batch["applications"], batch["api_products"] = []string{dev.Application("second")}, []string{"maps", e.Product("plain")}
		pt.Equal(t, "a batch", dev.Create("/subscriptions", batch).Pluck("answers.dpa"), []string{"true", ""})
		e.Admin.Do("PATCH", "/api_products/maps", pt.J{"request_fields": []pt.J{{"id": "a", "type": "choice"}}}).Is(400, "entry 1: choices")
	})
}

func TestTermsAreAcceptedAndAskedAgain(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		box := pt.NewMailbox(t, pt.MailServer{})
		e := pt.New(t, db, box.Use)
		e.Product("maps", pt.Auto, pt.J{"terms": "Be **kind**.\r\nAlways."})
		dev := e.Developer("dev")
		app, pages := dev.Application("shop"), e.SignIn(dev.Email)
		dev.Request(app, "maps").Is(400, "accept_terms")
		path := dev.Subscribe(app, "maps", pt.J{"accept_terms": true})
		key, _ := dev.Key(app)
		e.Admin.Patch("/api_products/maps", pt.J{"terms": "Be **kind**.\nAlways."})
		e.Settle()
		pt.Lacks(t, box.Subjects()+fmt.Sprint(dev.Get(path)), "New Terms", "terms_pending")

		e.Admin.Patch("/api_products/maps", pt.J{"terms": "Be quick."})
		e.Settle()
		pt.Equal(t, "mail", box.Subjects(), "dev@example.com: New Terms: maps")
		pt.Equal(t, "pending", dev.Get(path).S("terms_pending"), "true")
		e.Gate("maps", key).Is(200)

		shown := pages.Get(path).Says("Be quick.")
		e.Admin.Patch("/api_products/maps", pt.J{"terms": "Be brief."})
		e.Advance(day)
		shown = shown.Submit("/terms", "accept_terms", "true").Answers(409, "have changed", "Be brief.")
		pt.Equal(t, "ticks beside terms that were not read", shown.Find("[name=accept_terms][checked]").Length(), 0)
		shown.Submit("/terms", "accept_terms", "true").Says("The terms are accepted")
		kept := e.Admin.Get(path + "/acceptances")
		pt.Equal(t, "what is kept", [][]string{kept.Pluck("terms"), kept.Pluck("developer_email"), kept.Pluck("accepted_at")},
			[][]string{{"Be brief.", "Be **kind**.\nAlways."}, {dev.Email, dev.Email}, {"2030-03-15T09:30:00Z", "2030-03-14T09:30:00Z"}})
	})
}

func TestAnApproverSeesTheBackgroundAndActsDirectlyAndInBulk(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		owner := e.Account("owner", "provider")
		for _, id := range []string{"maps", "news"} {
			owner.Create("/api_products", pt.J{"id": id, "name": id, "status": "published", "term_days": 30, "terms": map[string]string{"news": "Be kind."}[id]})
		}
		dev := e.Subscriber("dev", e.Product("foreign"))
		e.Admin.Post(dev.Sub+"/suspend", pt.J{"reason": "Not the owner's business"})
		owner.Do("POST", "/api_products/news/subscribers", pt.J{"application_name": "dev-app", "email": "nobody@example.com"}).Is(400, "must name an application")
		direct := owner.Create("/api_products/news/subscribers", pt.J{"application_name": "dev-app", "email": "DEV@example.com"})
		pt.Equal(t, "subscribed directly", []string{direct.S("status"), direct.S("developer_id"), direct.S("terms_pending")}, []string{"subscribed", "dev", "true"})
		owner.Do("PATCH", "/subscriptions/"+direct.ID(), pt.J{"accept_terms": true}).Is(403)
		e.Gate("news", dev.APIKey).Is(200)
		e.Settle()
		owner.Post(approval(dev.Request(dev.App, "maps").J, "reject"), pt.J{"reason": "Too vague"})

		context := owner.Get(approval(dev.Request(dev.App, "maps").J, "context"))
		others := pt.J{"list": context["subscriptions"]}
		pt.Equal(t, "background", [][]string{others.Pluck("api_product_id"), others.Pluck("recent_calls"), pt.J{"list": context["incidents"]}.Pluck("reason")},
			[][]string{{"news"}, {"1"}, {"Too vague"}})

		ids := pt.J{"ids": []string{direct.ID(), pt.IDOf(dev.Sub)}, "reason": "Unpaid"}
		pt.Equal(t, "renewed", owner.Post("/subscriptions/renew", ids).Pluck("ok"), []string{"true", "false"})
		pt.Equal(t, "suspended", owner.Post("/subscriptions/suspend", ids).Pluck("message"), []string{"", "Subscription not found."})
		e.Gate("news", dev.APIKey).Is(403)
		e.SignIn(owner.Email).Get("/provider/subscriptions").Submit("/provider/subscriptions", "ids", direct.ID(), "action", "revoke").Says("Revoked 1 subscription")
	})
}

func TestTheExpiryMailLeadsToARenewal(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		box, hooks := pt.NewMailbox(t, pt.MailServer{}), pt.NewReceiver(t)
		e := pt.New(t, db, box.Use)
		point, _ := e.ContactPoint(hooks, nil)
		dev := e.Subscriber("dev", e.Product("maps", pt.J{"term_days": 90, "notifications": []pt.J{{"contact_point_id": point.ID(), "events": []string{"subscription_renewed"}}}}))
		e.Settle()
		box.Take()
		e.Advance(85 * day)
		e.Settle()
		pages := e.SignIn(dev.Email)
		link := pt.Find(t, box.Take()[0].Text, `Ask to renew: \S+?(/subscriptions/\S+)`)
		pages.Get(link).Submit("/renewal", "reason", "Still in use").Says("Renewal pending")
		e.SignIn(pt.AdminEmail).Get("/provider/approvals/"+dev.Get(dev.Sub).S("approval_id")).Says("Renewal", "Still in use").Submit("/accept")
		pt.Equal(t, "the expiry", hooks.Take(1)[0].Time("data.subscription.expires_at"), e.Now().Add(90*day))

		pages.Get("/applications/"+dev.App+"/credentials").Submit("/expiry", "expires_at", "2031-01-31T12:00").Says("The expiry is set")
		pt.Equal(t, "the key's expiry", dev.Get(dev.Credential).S("expires_at"), "2031-01-31T12:00:00Z")
	})
}
