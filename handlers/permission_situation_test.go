package handlers_test

import (
	"net/url"
	"strings"

	"portico/internal/platform/keyring"
	pt "portico/internal/portaltest"
	"portico/models"
)

// situations are what some routes need before anybody can succeed with them.
var situations = map[string]func(*estate){
	"@no-steps": func(e *estate) { e.changeProduct(pt.J{"approval_steps": nil}) },
	"@fetched":  func(e *estate) { e.changeProduct(pt.J{"openapi_url": e.ids["url"]}) },
	"@new-terms": func(e *estate) {
		e.changeProduct(pt.J{"terms": "Be kind."})
		e.name(models.Digest([]byte("Be kind.")), "terms")
	},
	"@successor": func(e *estate) { e.changeProduct(pt.J{"successor_id": e.Product("maps-2")}) },
	"@outside-auth": func(e *estate) {
		e.changeProduct(pt.J{"auth": pt.J{"dcr": pt.J{"dcr_provider_id": e.ids["dcr_providers"]}}})
	},
	"@bound":        func(e *estate) { e.changeProduct(pt.J{"gateway_id": e.ids["gateways"]}) },
	"@unsubscribed": func(e *estate) { e.Admin.Delete(e.subscription()) },
	"@suspended":    func(e *estate) { e.Admin.Post(e.subscription()+"/suspend", nil) },
	"@decided":      func(e *estate) { e.Admin.Post("/approvals/"+e.ids["approvals"]+"/reject", nil) },
	"@push-failed":  func(e *estate) { e.Exec("UPDATE subscriptions SET sync = 'failed'") },
	"@near-expiry":  func(e *estate) { e.Admin.Patch(e.subscription(), pt.J{"expires_at": e.Now().AddDate(0, 0, 1)}) },
	"@requested": func(e *estate) {
		e.Admin.Delete(e.subscription())
		e.clients[owner].Request(e.ids["applications"], "maps").Is(201)
	},
	"@empty-team":   func(e *estate) { e.name(e.clients[owner].Create("/teams", pt.J{"name": "Empty"}).ID(), "teams") },
	"@empty-portal": func(e *estate) { e.name(e.Admin.Create("/portals", pt.J{"name": "Empty"}).ID(), "portals") },
	"@readable-gateway": func(e *estate) {
		e.name(e.Admin.Create("/gateways", pt.J{"name": "Kong", "type": "kong", "url": e.ids["url"]}).ID(), "gateways")
	},
	"@staged": func(e *estate) {
		e.SignIn(pt.AdminEmail).Upload("/provider/products/maps/openapi", "file", []byte(e.files["empty.yaml"])).Says()
		e.name(models.Digest([]byte(e.files["empty.yaml"])), "digest")
	},
	"@enrolling": personally(func(e *estate, client *pt.Client) {
		begun := client.Post("/me/second_factor", pt.J{"current_password": pt.Password})
		e.name(begun.S("enrolment"), "enrolment")
		e.name(pt.Authenticator{Secret: begun.S("secret")}.CodeAt(e.Now()), "code")
	}),
	"@enrolled":             personally(func(e *estate, client *pt.Client) { e.name(client.Enrol(e.Now).RecoveryCodes[0], "code") }),
	"@enrolling-in-browser": personally(func(e *estate, client *pt.Client) { e.enrolInBrowser(client, false) }),
	"@enrolled-in-browser":  personally(func(e *estate, client *pt.Client) { e.enrolInBrowser(client, true) }),
	"@member-with-identity": func(e *estate) { e.Exec("UPDATE accounts SET sso_subject = 'sample' WHERE id = ?", e.ids["members"]) },
	"@member-with-factor": func(e *estate) {
		e.Developer("careful").Enrol(e.Now)
		e.name("careful", "developers")
	},
	"@other-invited": func(e *estate) {
		invited := e.clients[owner].Create("/teams/"+e.ids["teams"]+"/members", pt.J{"email": "invited@example.com"})
		e.name(pt.IDOf(invited.S("invitation_url")), "invitations")
		e.Exec("UPDATE invitations SET email = ?", e.clients[other].Email)
	},
	// Without a worker nothing is sent, so these two put a known token in the place of what a mail or a webhook would bring.
	"@links-mailed": func(e *estate) {
		e.Visitor().Post("/forgot", url.Values{"email": {e.clients[other].Email}})
		e.Visitor().Post("/signup", url.Values{"email": {"new@example.com"}, "password": {pt.Password}})
		for _, purpose := range []string{"reset", "verify"} {
			e.Exec("UPDATE account_links SET digest = ? WHERE purpose = ?", e.knownToken(purpose), purpose)
		}
	},
	"@decision-urls": func(e *estate) {
		e.Exec("UPDATE approvals SET decision_digest = ? WHERE id = ?", e.knownToken("decisions"), e.ids["approvals"])
	},
}

// knownToken returns the digest of the token that follows the segment in a path.
func (e *estate) knownToken(segment string) string {
	e.name("token-for-"+segment, segment)
	return e.App.Store.Keys.Digest(keyring.ForLink, e.ids[segment])
}

// personally makes a situation of the account that asks.
func personally(arrange func(*estate, *pt.Client)) func(*estate) {
	return func(e *estate) {
		e.personal = true
		if e.role != anonymous {
			arrange(e, e.clients[e.role])
		}
	}
}

func (e *estate) enrolInBrowser(client *pt.Client, confirm bool) {
	visitor := e.SignIn(client.Email)
	page := visitor.Post("/account/second-factor/new", url.Values{"current_password": {pt.Password}}).Says()
	code := pt.Authenticator{Secret: page.Words("#setup-key")}.CodeAt(e.Now())
	if confirm {
		code = strings.Fields(page.Submit("/second-factor", "code", code).Says().Words("#secret pre"))[0]
	}
	e.name(code, "code")
	e.cookies[e.role] = visitor.Cookies()
}
