package handlers_test

import (
	"encoding/csv"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
)

func TestAProviderRunsAProductThroughItsForms(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		provider, dev := e.Account("provider", "provider"), e.Developer("dev")
		v := e.SignIn(provider.Email)
		refused := v.Get("/provider/new-product").Submit("/products", "name", "Maps", "server_urls", "nope", "tags", "a, b").Answers(400)
		pt.Has(t, refused.Words(".field-error"), "Addresses must be a URL")
		created := refused.Submit("/products", "server_urls", "https://example.com\r\n").Says("draft is created")
		path := strings.TrimSuffix(created.Path, "/openapi")
		api := "/api_products/" + pt.IDOf(path)
		v.Upload(path+"/openapi", "file", []byte(pt.Read(t, "../docs/examples/maps.yaml"))).Says("is imported", "OpenAPI 3.0.3").Submit("/status").Says("is published")
		v.Get(path+"/plans").Submit("/plans", "name", "Free tier", "quota", "10").Submit("/plans", "name", "Free tier", "rate_limit_per_second", "x").Answers(400, "whole number").
			Submit("/plans", "rate_limit_per_second", "").Submit("/plans/free-tier", "quota", "20").Submit("/plans/plan-1/delete").Says("20 calls a month")

		before := provider.Get(api)
		v.Get(path).Submit(path).Says("Saved")
		v.Get(path + "/access").Submit("/access").Says("Saved")
		pt.Equal(t, "saving an untouched form", provider.Get(api), before)
		v.Get(path+"/access?search=dev").Submit("/grants").Says("is granted").
			Submit("/access", "visibility", "teams", "approval_mode", "auto", "term_days", "30", "auth", "key-auth", "auth", "jwt", "key_header", "X-Key").Says("Saved")
		after := provider.Get(api)
		pt.Equal(t, "stored", []string{after.S("tags"), after.S("visibility"), after.S("term_days"), after.S("auth")}, []string{"[a b]", "teams", "30", "map[jwt:map[] key-auth:map[header:X-Key query:apikey]]"})

		sub := dev.Subscribe(dev.Application("app"), after.ID())
		own := e.SignIn(dev.Email)
		token := own.Get(sub).Submit("/jwts", "name", "ci").Says().Find("#secret pre").First().Text()
		e.Check(after.ID(), "Authorization", "Bearer "+token).Is(200)
		v.Get("/provider"+sub).Submit("/expiry", "expires_at", "2020-01-01T00:00").Answers(400, "in the future").
			Submit("/expiry", "expires_at", "2030-03-20T12:00").Says("20 Mar 2030, 12:00 UTC").Submit("/renew").Says("13 Apr 2030").Submit("/jwts/delete").Says("JWT is revoked")
		e.Check(after.ID(), "Authorization", "Bearer "+token).Is(401)
		v.Get(path + "/access").Says("This cancels 1 subscription.").Submit("/grants/delete").Says("is withdrawn")
		own.Get(sub).Says("Cancelled", "was withdrawn")
		v.Get(path).Submit(path+"/delete").Says("is deleted", "No products yet")
	})
}

func TestAnAdminRunsTheInstallationThroughItsForms(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		v, receiver := e.SignIn(pt.AdminEmail), pt.NewReceiver(t)
		e.Product("maps")
		point := v.Get("/provider/contact-points/new").Submit("/contact-points", "name", "Hook", "url", receiver.URL, "body_template", "{{.Nope}}").Answers(400, "Nope").
			Submit("/contact-points", "body_template", "", "headers", "X-Token: a: b").Says("whsec_")
		path := point.Find("body").AttrOr("data-location", "")
		point.Submit(path).Says("Saved").Submit("/regenerate").Says("whsec_").Submit("/test").Says("Test")
		pt.Equal(t, "the header that saving kept", receiver.Take(1)[0].Header.Get("X-Token"), "a: b")
		e.Settle()
		v.Get("/provider/deliveries/" + e.Admin.Get("/deliveries").List()[0].ID()).Submit("/replay").Says("sent again")
		v.Get("/provider/products/maps/notifications").Submit(pt.IDOf(path), "events", "subscription_revoked").Says("1 event").Submit(pt.IDOf(path) + "/delete").Says("detached")
		v.Get(path).Submit("/delete").Says("is deleted")
		v.Get("/provider/mail/subscription_expired").Submit("_expired", "subject", "${nope}").Answers(400, "Subject uses the unknown").
			Submit("_expired", "subject", "Gone: ${catalogItemName}").Says("Gone: Sample API").Submit("/reset").Says("Subscription Expired: Sample API")

		gateway := v.Get("/provider/gateways").Submit("/gateways", "type", "pipeline", "name", "Edge", "url", receiver.URL).Says("whsec_").Submit("/test").Says("answers and accepts")
		v.Get("/provider/products/maps/gateway").Submit("/gateway", "gateway_id", pt.IDOf(gateway.Find("body").AttrOr("data-location", ""))).Says("Saved. The pipeline answers")
		gateway.Submit("/delete").Answers(409, "Unbind it first")

		v.Get("/provider/developers").Submit("/developers", "email", "new@example.com", "password", pt.Password, "role", "provider").Says("is created").Submit("/signup", "signup", "closed")
		e.SignIn("new@example.com").Get("/provider").Says("To your first allowed call")
		e.Visitor().Get("/signup").Says("closed")
		account := "/provider/developers/" + e.Admin.Get("/developers?search=new").List()[0].ID()
		v.Get(account).Submit(account, "disabled", "true").Says("Disabled").Submit("/delete").Says("is deleted")
		v.Get("/provider/portals/default").Submit("/portals/default", "name", "Acme APIs", "color", "#0a7d55")
		v.Upload("/provider/portals/default/logo", "logo", []byte("GIF89a")).Says("logo is set").Submit("/logo/delete").Says("is removed")
		pt.Equal(t, "the Hub's name", e.Visitor().Get("/").Words(".brand"), "Acme APIs")
	})
}

func TestADeveloperRunsTeamsAndKeysThroughTheirForms(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev, mate := e.Subscriber("dev", e.Product("maps", pt.J{"auth": pt.J{"key-auth": pt.J{}, "basic-auth": pt.J{}, "oauth": pt.J{}}})), e.Developer("mate")
		v, app := e.SignIn(dev.Email), "/applications/"+dev.App
		team := v.Get("/teams").Submit("/teams", "name", "Team").Submit("/members", "email", mate.Email).Submit("/members/mate").Says("role is now owner").
			Submit("/members", "email", "x@example.com").Says("/invitations/")
		v.Get(app+"/settings").Submit(app, "team_id", pt.IDOf(team.Find("body").AttrOr("data-location", "")), "name", "Renamed").Says("Renamed", "Team")
		e.Gate("maps", dev.APIKey).Is(200)

		rotated := v.Get("/account/keys").Submit("/rotate", "grace_seconds", "600").Says("All my keys", "Old secret ends in 10 minutes")
		e.Gate("maps", rotated.Find("#secret pre").First().Text()).Is(200)
		rotated.Submit("/delete").Says("is deleted", "No keys yet")
		v.Get(app+"/credentials").Submit("/credentials", "type", "oauth").Says("grant_type=client_credentials").Submit("/credentials", "type", "basic-auth").Says("Authorization: Basic")
		token := v.Get("/account/tokens").Submit("/tokens", "name", "Script")
		secret := token.Find("#secret pre").First().Text()
		pt.Fetch(t, "GET", e.URL+"/api/me", nil, "X-API-KEY", secret).Is(200)
		token.Submit("/delete")
		pt.Fetch(t, "GET", e.URL+"/api/me", nil, "X-API-KEY", secret).Is(401)
		team.Submit("/members/dev/delete").Says("You have left")
		e.SignIn(mate.Email).Get(app + "/settings").Submit("/delete").Says("application is deleted")
	})
}

func TestBulkDecisionsAndAnExportThatIsSafeInASpreadsheet(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev, v := e.Developer("dev"), e.SignIn(pt.AdminEmail)
		e.Product("maps")
		var ticked []string
		for _, name := range []string{`=HYPERLINK("x")`, "@a;+b\n -c", "Café, \"plain\" - 1+1"} {
			ticked = append(ticked, "ids", dev.Request(dev.Application(name), "maps").S("approval_id"))
		}
		inbox := v.Get("/provider/approvals")
		inbox.Submit("/provider/approvals", "result", "accepted").Answers(400, "Choose between")
		e.Admin.Post("/approvals/"+ticked[1]+"/accept", nil)
		inbox.Submit("/provider/approvals", append(ticked, "result", "accepted")...).Answers(409, "Approved 2 requests. 1 could not be decided", "Already approved by")

		export := v.Get(v.Get("/provider/subscriptions?status=subscribed").Find(`a[href*=".csv"]`).AttrOr("href", ""))
		rows, err := csv.NewReader(strings.NewReader(export.Body)).ReadAll()
		pt.Must(t, err)
		pt.Equal(t, "names", []string{rows[0][0], rows[1][5], rows[2][5], rows[3][5]}, []string{"\uFEFFid", `'=HYPERLINK("x")`, "'@a;'+b\n '-c", "Café, \"plain\" - 1+1"})
		v.Get("/provider/subscriptions.csv?status=nope").Answers(400, "Status must be")
	})
}
