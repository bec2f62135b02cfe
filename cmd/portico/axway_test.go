package main_test

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

func TestAnAxwayAgentsEnvironmentWorks(t *testing.T) {
	t.Parallel()
	const prefix, smtp = "CENTRAL_SUBSCRIPTIONS_", "CENTRAL_SUBSCRIPTIONS_NOTIFICATIONS_SMTP_"
	approver, listener, box := pt.NewReceiver(t), pt.NewReceiver(t), pt.NewMailbox(t, pt.MailServer{Login: "LOGIN"})
	p := pt.NewProcess(t, pt.SQLite.Migrated(t),
		prefix+"APPROVAL_MODE=webhook", prefix+"APPROVAL_WEBHOOK_URL="+approver.URL, prefix+"APPROVAL_WEBHOOK_HEADERS=Header=X-One,Value=1, Header=X-Two,Value=a,b",
		prefix+"NOTIFICATIONS_WEBHOOK_URL="+listener.URL, "APIMANAGER_ALLOWAPPLICATIONAUTOCREATION=false",
		smtp+"HOST=127.0.0.1", fmt.Sprint(smtp, "PORT=", box.SMTP.Port), smtp+"AUTHTYPE=LOGIN", smtp+"USERNAME=portico", smtp+"PASSWORD="+pt.Password,
		smtp+"FROMADDRESS=agent@example.com", smtp+"SUBSCRIBE_BODY=<a href= ${catalogItemUrl}> ${catalogItemName} </a> ${authtemplate}",
		smtp+"SUBSCRIBE_APIKEYS=Send ${keyHeaderName}: ${key}").Start()

	product := p.Admin.Get("/api_products/" + p.Product("maps"))
	pt.Equal(t, "defaults", []string{product.S("approval_mode"), product.S("credential_policy"), product.S("send_credentials"), product.S("allow_application_creation")},
		[]string{"webhook", "issue_new", "true", "false"})
	pt.Equal(t, "a product's own choice", p.Admin.Get("/api_products/"+p.Product("own", pt.Auto)).S("approval_mode"), "auto")

	dev := p.Developer("dev")
	dev.Request(dev.Application("app"), "maps").Is(201)
	asked := approver.Take(1)[0]
	pt.Equal(t, "headers", asked.Header.Get("X-One")+" "+asked.Header.Get("X-Two"), "1 a,b")
	pt.Fetch(t, "POST", asked.S("data.accept_url"), nil).Is(200)
	told := listener.Take(1)[0]
	pt.Equal(t, "action", told.S("action"), "ACTIVE")
	p.Gate("maps", told.S("key")).Is(200)

	isNotice := func(m pt.Mail) bool { return m.Subject == "Subscription Notification" }
	need.Eventually(t, "the mail has come", func() bool { return slices.ContainsFunc(box.All(), isNotice) })
	mail := box.All()[slices.IndexFunc(box.All(), isNotice)]
	pt.Has(t, mail.HTML+mail.Header.Get("From")+mail.Login, "Send apikey: "+told.S("key"), p.URL+"/products/maps", "agent@example.com", "LOGIN")
}

func TestAxwaysWebhooksHearOfEveryChangeInTheChosenFormat(t *testing.T) {
	t.Parallel()
	approver, listener := pt.NewReceiver(t), pt.NewReceiver(t)
	p := pt.NewProcess(t, pt.SQLite.Migrated(t), "CENTRAL_SUBSCRIPTIONS_APPROVAL_MODE=manual", "CENTRAL_SUBSCRIPTIONS_APPROVAL_WEBHOOK_URL="+approver.URL,
		"CENTRAL_SUBSCRIPTIONS_NOTIFICATIONS_WEBHOOK_URL="+listener.URL, "PORTICO_AXWAY_WEBHOOK_FORMAT=axway_base64")
	pt.Has(t, p.Refuses("serve", "PORTICO_AXWAY_WEBHOOK_FORMAT=slack"), "PORTICO_AXWAY_WEBHOOK_FORMAT must be one of axway, axway_base64")
	dev := p.Start().Subscriber("dev", p.Product("maps"))
	p.Admin.Post(dev.Sub+"/suspend", nil)
	dev.Delete(dev.Sub)
	var told []string
	for _, hook := range approver.Take(5) {
		told = append(told, strings.TrimPrefix(hook.S("type"), "subscription_"))
		pt.Lacks(t, hook.Body, "accept_url", "ptk_")
	}
	pt.Equal(t, "told", told, []string{"approval_created", "approval_accepted", "activated", "suspended", "approval_cancelled"})
	body, err := base64.StdEncoding.DecodeString(listener.Take(1)[0].Body)
	pt.Must(t, err)
	active := pt.ParseJSON(string(body))
	pt.Has(t, active.S("authtemplate"), "<b>"+active.S("key")+"</b>")
}
