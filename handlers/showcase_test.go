package handlers_test

import (
	"fmt"
	"net/url"
	"testing"
	"time"

	"portico/internal/portal"
	"portico/internal/portal/demo"
	pt "portico/internal/portaltest"
)

// showcase is the demo with enough besides for every page to have something to show.
type showcase struct {
	*pt.Env
	dev                                                                *pt.Client
	app, sub, failed, team, approval, point, gateway, delivery, portal string
	preview, imported                                                  string
	server, ending, step                                               string
	invitation, reset, verify                                          string
	pipeline, receiver                                                 *pt.Receiver
}

func newShowcase(t *testing.T, db pt.Database) *showcase {
	box := pt.NewMailbox(t, pt.MailServer{})
	s := &showcase{Env: pt.New(t, db, box.Use, func(c *portal.Config) { c.SSO.Issuer, c.SSO.Label = "http://127.0.0.1:1", "Sample ID" }), pipeline: pt.NewReceiver(t), receiver: pt.NewReceiver(t)}
	pt.Must(t, demo.Seed(t.Context(), s.App))
	s.Advance(3 * time.Hour)
	s.dev = s.Admin.With("X-Portal-Developer-ID", "demo-developer")
	s.app = s.dev.Get("/applications?search=Shop").List()[0].ID()
	s.approval = s.Admin.Get("/approvals?event=api_product_subscription_change").List()[0].ID()
	s.dev.Delete("/subscriptions/" + s.dev.Get("/subscriptions?api_product_id=shipping-v1&application_id=" + s.app).List()[0].ID())
	s.step = "/provider/approvals/" + s.Admin.Get("/approvals?api_product_id=shipping-v2&status=pending").List()[0].ID()
	s.Admin.Patch("/api_products/shipping-v1", pt.J{"terms": "Track only **your own** parcels."})
	s.ending = "/subscriptions/" + s.dev.Get("/subscriptions?api_product_id=shipping-v1").List()[0].ID()
	s.sub = s.dev.Subscribe(s.app, "payments", pt.J{"use_case": "A_very_long_word_that_has_no_place_at_which_a_narrow_screen_could_break_it_by_itself"})
	s.dev.Create(s.sub+"/jwts", pt.J{"name": "checkout"})
	s.dev.Patch(s.sub, pt.J{"plan_id": "volume"})
	s.dev.Create("/tokens", pt.J{"name": "Deployment"})
	s.team = s.dev.Create("/teams", pt.J{"name": "Storefront"}).ID()
	s.dev.Create("/teams/"+s.team+"/members", pt.J{"email": "demo-partner@example.com"})
	s.dev.Create("/teams/"+s.team+"/members", pt.J{"email": "invited@example.com"})

	s.gateway = s.Admin.Create("/gateways", pt.J{"name": "Edge", "type": "pipeline", "url": s.pipeline.URL}).ID()
	s.pipeline.Answer(func(pt.Hook) (int, string) { return 422, `{"message": "no such route"}` })
	s.Admin.Patch("/api_products/geocoding", pt.J{"gateway_id": s.gateway, "gateway_target": "geo"})
	s.Settle()
	s.failed = s.dev.Subscribe(s.app, "geocoding")
	s.Settle()
	point, attach := s.ContactPoint(s.receiver, pt.J{"name": "Chat", "headers": pt.J{"Authorization": "Bearer hush"}})
	attach["granted_team_ids"], s.point = []string{s.team}, point.ID()
	s.Admin.Patch("/api_products/payments", attach)
	s.delivery = s.Admin.Post("/contact_points/"+s.point+"/test", nil).ID()
	s.Admin.Do("PUT", "/api_products/"+s.Product("shapes", pt.J{"name": "Shapes", "type": "external"})+"/openapi", pt.Read(t, "../internal/reference/openapi/testdata/shapes.yaml")).Is(200)
	s.server = s.Admin.Create("/dcr_providers", pt.J{"name": "Sample ID", "issuer": "https://id.example.com", "audience": "https://api.example.com", "headers": pt.J{"Authorization": "Bearer hush"}}).ID()
	s.Admin.Patch("/api_products/payments", pt.J{"auth": pt.J{"key-auth": pt.J{}, "oauth": pt.J{}, "jwt": pt.J{}, "dcr": pt.J{"dcr_provider_id": s.server}}})
	s.portal = s.Admin.Create("/portals", pt.J{"id": "partners", "name": "Partners", "color": "#ffdd00"}).ID()
	s.Admin.Do("PUT", "/portals/partners/logo", `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1"><circle r="1"/></svg>`).Is(200)
	s.Admin.Create("/portals/partners/api_products", pt.J{"id": "wholesale", "name": "Wholesale", "status": "published"})

	const header = "email,name,application,product,key,expires_at,owner\n"
	s.imported = s.Admin.Post("/imports", header+"demo-partner@example.com,,Old Shop,payments,0042-first-old-key,,").ID()
	s.Settle()
	s.preview = s.SignIn(pt.AdminEmail).Upload("/provider/imports", "file", []byte(header+"old@example.com,Sample Consumer,Old App,Payments,0043-second-old-key,2031-01-31,")).Path

	// Only an account whose address is not verified yet sees an invitation's own page.
	s.Visitor().Post("/signup", url.Values{"email": {"invited@example.com"}, "password": {demo.Password(s.App)}}).Says()
	s.invitation = s.dev.Create("/teams/"+s.team+"/members", pt.J{"email": "invited@example.com"}).S("invitation_url")[len(s.URL):]
	s.Settle()
	s.verify = pt.Find(t, fmt.Sprint(box.Take()), `/verify/\w+`)
	s.Visitor().Post("/forgot", url.Values{"email": {demo.DeveloperEmail}})
	s.Settle()
	s.reset = pt.Find(t, box.Take()[0].Text, `/reset/\w+`)
	return s
}

// page is one page or fragment, with what a selector in it must say.
type page struct {
	name, path, selector, says string
	as                         string
	fragment                   bool
	status                     int
}

func (s *showcase) pages() (all []page) {
	as := ""
	add := func(name, path, selector, says string) *page {
		all = append(all, page{name: name, path: path, selector: selector, says: says, as: as, status: 200})
		return &all[len(all)-1]
	}
	app, product := "/applications/"+s.app, "/provider/products/payments"

	add("catalogue-visitor", "/", ".product-card h2", "Geocoding Payments Service Status Shapes Shipping Weather")
	add("sign-in", "/login", "main a.button", "Continue with Sample ID")
	add("sign-up", "/signup", "label", "Name E-mail address Password")
	add("forgot", "/forgot", "main button", "Send me a link")
	add("confirm-address", s.verify, "main button", "Verify my address")
	add("reset", s.reset, "label", "New password")
	add("link-expired", "/verify/gone", "[role=alert]", "This link has expired").status = 400
	add("not-found", "/products/loyalty", "main", "Product not found").status = 404
	add("product-external", "/products/shapes", ".notice", "cannot be subscribed to")
	add("operation", "/products/shapes/operations/createShape", ".fields summary", "Shape again (circular)")
	add("operation-webhook", "/products/shapes/operations/post-drawn", ".notice", "sends this request to you")
	add("schema", "/products/shapes/schema?ref=%23/components/schemas/Box", ".path", "corners x y")
	add("schema-fragment", "/products/shapes/schema?ref=%23/components/schemas/Ping", ".path", "pong ping").fragment = true
	add("own-api", "/api-reference?tag=Approvals", ".endpoint .path", "/api/approvals/{id}/accept")
	add("own-api-operation", "/api-reference/operations/delete_tokens_id", "pre", "Bearer YOUR_TOKEN")
	add("own-api-schema", "/api-reference/schema?ref=%23/components/schemas/Failure", ".path", "error_msg message status")
	add("own-api-group", "/api-reference/groups/audit", ".endpoint", "Read the audit log")
	add("own-api-model", "/api-reference/models/Failure", "pre", `"error_msg"`)
	add("own-api-search", "/api-reference/search?search=trial+keys", ".found a", "for 15 minutes")
	add("operation-form", "/products/payments/operations/addEvidence", "pre", "-F 'file=@file.pdf;type=application/pdf'")
	add("group", "/products/payments/groups/payments", ".endpoint strong", "List payments Take a payment Get a payment")
	add("group-fragment", "/products/payments/groups/models", "a", "Card Method Payment Transfer").fragment = true
	add("model", "/products/payments/models/Method", ".variants summary", "Card Transfer")
	add("search", "/products/payments/search?search=card", ".found a", "Take your first payment Card")
	add("search-fragment", "/products/payments/search?search=nothing+such", "p", "Nothing matches").fragment = true
	add("guide", "/products/payments/guides/first-payment", ".prose h2, [rel=next]", "Make the call Wait for the money NextRetry")
	add("changelog", "/products/weather/changelog", ".changelog", "DELETE /alerts/{id}")
	add("migration", "/products/shipping-v1/migration", ".changelog", "GET /track/{number}")
	add("product-deprecated", "/products/shipping-v1", ".ending", "The new version is Shipping 2.0")
	add("portal-guide", "/guides/getting-started", "table", "429")
	add("portal-search", "/search?search=refused", ".found a", "Getting started")

	as = "invited@example.com"
	add("verify", "/verify", "main button", "Send me a link")
	add("invitation", s.invitation, "h1", "Join Storefront")
	add("applications-empty", "/applications", ".empty", "Browse the catalogue")

	as = demo.DeveloperEmail
	add("catalogue", "/", ".product-card .badge.good", "Subscribed Subscribed Subscribed Subscribed")
	add("catalogue-branded", "/?portal=partners", ".brand", "Partners")
	add("catalogue-search", "/?search=refund", "#results a", "Payments Take your first payment /payments/{id}/refunds")
	add("catalogue-fragment", "/?tag=data&subscription_status=subscribed&product=payments", "#results h2", "Weather").fragment = true
	add("product", "/products/payments", ".plans strong", "Standard Volume")
	add("operation-fragment", "/products/weather/operations/getCurrent", "pre", "/demo/weather/current?city=Lisbon' \\ -H 'apikey: YOUR_API_KEY'").fragment = true
	add("subscribe", "/subscribe?product=payments&product=weather", "legend", "Applications Plan for Payments Plan for Weather")
	add("subscribe-questions", "/subscribe?product=shipping-v1&product=shipping-v2", "label", "Where do you ship? (optional)")
	add("subscriptions", "/subscriptions", "[data-state]", "Activation error Change pending Waiting for approval Active Active")
	add("subscription", s.sub, ".changed", "Volume")
	add("subscription-deprecated", s.ending, ".ending > button", "Move to the new version")
	add("subscription-failed", s.failed, "#sync", "no such route")
	add("subscription-state", s.failed+"/state", "[hx-get]", "Activation error").fragment = true
	add("subscription-sync", s.failed+"/sync", "button", "Retry").fragment = true
	add("applications", "/applications", "tbody .plain", "Mobile App Web Shop")
	add("application-new", "/applications/new", "option", "Sample Developer (personal) Storefront")
	add("application", app, "section h2", "Consumes Credentials")
	add("application-subscriptions", app+"/subscriptions?status=cancelled", "[data-state]", "Cancelled")
	add("application-credentials", app+"/credentials", ".field select[name=type] option", "API key OAuth client")
	add("application-usage", app+"/usage", "tbody .path", "GET /forecast GET /current")
	add("application-refusals", app+"/refusals", "tbody strong", "Over the rate limit")
	add("application-settings", app+"/settings", ".dialog", "cancels 4 subscriptions and ends 3 credentials")
	add("account", "/account", "main h2", "Profile Password")
	add("account-security", "/account/security", "main h2", "Second factor Where you are signed in")
	add("account-keys", "/account/keys", "tbody td > strong", "Issued for Geocoding 1.0 checkout Production")
	add("account-tokens", "/account/tokens", "tbody strong", "Deployment")
	add("teams", "/teams", "tbody a", "Sample Developer (personal) Storefront")
	add("team", "/teams/"+s.team, "tbody", "invited@example.com")

	as = demo.AdminEmail
	add("provider", "/provider", ".stat", "4 Waiting for approval 2 Gateway errors")
	add("provider-approvals", "/provider/approvals", "#waiting", "4")
	add("provider-approvals-decided", "/provider/approvals?result=accepted&search=partner", ".approval .badge", "Approved")
	add("provider-approval", "/provider/approvals/"+s.approval, ".changed", "Volume 40,000 calls a day")
	add("provider-approval-step", s.step, ".message .lines", "Do you store the recipients' addresses? Only until")
	add("provider-approval-fragment", s.step, "h3", "Conversation This team").fragment = true
	add("provider-subscriptions", "/provider/subscriptions?api_product_id=payments", "[data-count]", "1–4 of 4")
	add("provider-subscription", "/provider"+s.sub, ".page-head button:not(.dialog *)", "Set expiry Set plan Renew Suspend Revoke Cancel subscription")
	add("provider-subscription-sync", "/provider"+s.failed+"/sync", "button", "Retry").fragment = true
	add("provider-products", "/provider/products?status=draft", "tbody a", "Loyalty Points")
	add("provider-product-new", "/provider/new-product", "[name=portal_id] option", "Main Portal Partners")
	add("provider-product", product, ".dialog", "This cancels 4 subscriptions")
	add("provider-product-openapi", "/provider/products/shapes/openapi", ".notice li", "common.yaml")
	add("provider-product-history", "/provider/products/weather/openapi", ".rows a", "Revision 2 Revision 1")
	add("provider-product-review", "/provider/products/weather/openapi/review", "tbody .plain, tbody .path", "Web Shop GET /forecast")
	add("provider-product-usage", "/provider/products/weather/usage", "main h2", "Allowed calls Top operations Top applications Refusals by cause Unused")
	add("provider-product-deprecation", "/provider/products/shipping-v1/deprecation", "tbody .badge", "Not moved")
	add("provider-product-guides", product+"/guides", ".rows a", "Take your first payment Retry without charging twice")
	add("provider-product-guide", product+"/guides/retries", "#preview h2", "What to retry")
	add("provider-product-guide-new", product+"/new-guide", "h1", "New guide")
	add("provider-product-access", product+"/access", ".rows", "StorefrontGranted")
	add("provider-product-requests", "/provider/products/shipping-v2/requests", ".rows strong", "Where do you ship? We ship dangerous goods 1. Security review 2. Sales review")
	add("provider-product-plans", product+"/plans", "tbody", "25 calls a second, 100,000 calls a month")
	add("provider-product-subscribers", "/provider/products/weather/subscribers?span=day", "figcaption", "Peak")
	add("provider-product-notifications", product+"/notifications", "tbody", "All events")
	add("provider-product-gateway", "/provider/products/geocoding/gateway", ".switch summary", "nginx Caddy Traefik Envoy APISIX")
	add("provider-leaked-key", "/provider/leaked-key", "main label", "Key")
	add("provider-deliveries", "/provider/deliveries?search=invited", "tbody .badge", "Delivered Delivered Delivered")
	add("provider-delivery", "/provider/deliveries/"+s.delivery, "tbody .badge", "200")
	add("provider-audit", "/provider/audit?subject_id="+pt.IDOf(s.sub), ".sentence", "asked for a change to Web Shop → Payments 3.1. Sample Admin approved")
	add("provider-developers", "/provider/developers", "tbody .badge", "Unverified Active")
	add("provider-developer", "/provider/developers/demo-partner", "h1", "Sample Partner")
	add("provider-teams", "/provider/teams?search=store", "tbody a", "Storefront")
	add("provider-contact-points", "/provider/contact-points", "tbody button", "Send a test")
	add("provider-contact-point-new", "/provider/contact-points/new?type=email", "label", "Name Addresses")
	add("provider-contact-point", "/provider/contact-points/"+s.point, "[name=headers]", "Authorization: ********")
	add("provider-mails", "/provider/mail?search=denied", "[data-count]", "1–2 of 2")
	add("provider-mail", "/provider/mail/subscription_activated", "#preview strong", "Subscription Activated: Sample API")
	add("provider-gateways", "/provider/gateways", "tbody", "Pipeline")
	add("provider-gateway", "/provider/gateways/"+s.gateway, ".rows a", "Geocoding 1.0")
	add("provider-oauth-servers", "/provider/oauth-servers", "tbody code", "https://api.example.com")
	add("provider-oauth-server-new", "/provider/oauth-servers/new", "main", "Issuer")
	add("provider-oauth-server", "/provider/oauth-servers/"+s.server, "[name=headers]", "Authorization: ********")
	add("provider-imports", "/provider/imports", "tbody", "1 row by Sample Admin")
	add("provider-import-preview", s.preview, "tbody", "0043…31 Jan 2031")
	add("provider-import", "/provider/imports/"+s.imported, "[role=status]", "0 accounts, 1 application, 1 subscription and 1 credential")
	add("provider-portals", "/provider/portals", "tbody a", "Main Portal Partners")
	add("provider-portal", "/provider/portals/"+s.portal, "main h2", "Logo")
	add("provider-portal-guides", "/provider/portals/"+s.portal+"/guides", ".empty", "No guides yet")
	add("provider-portal-guide", "/provider/portals/default/guides/getting-started", "#preview h2", "When a call is refused")
	add("provider-portal-guide-new", "/provider/portals/default/new-guide", ".crumb", "Guides of Main Portal")
	return all
}
