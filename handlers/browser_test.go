package handlers_test

import (
	"testing"
	"time"

	"portico/internal/portal/demo"
	pt "portico/internal/portaltest"
)

func TestTheMainPathInABrowserBehindNginx(t *testing.T) {
	t.Parallel()
	for _, scripts := range []bool{true, false} {
		t.Run(map[bool]string{true: "with htmx", false: "without JavaScript"}[scripts], func(t *testing.T) {
			e := pt.New(t, pt.SQLite)
			front := runGateway(t, "nginx", pt.NewReceiver(t).URL, printedAt(t, "nginx", e.URL)).of("maps")
			e.Admin.Do("PUT", "/api_products/"+e.Product("maps", pt.J{"name": "Maps", "server_urls": []string{front}})+"/openapi", pt.Read(t, "../docs/examples/maps.yaml")).Is(200)
			dev, admin := e.Browser(), e.Browser()
			if !scripts {
				dev, admin = dev.WithoutScripts(), admin.WithoutScripts()
			}
			dev.Open("/").Follow("Maps").Shows("/tiles/{zoom}").Follow("Subscribe").Follow("Create an account").
				Type("[name=name]", "Sample Newcomer").Type("[name=email]", "new@example.com").Type("[name=password]", pt.Password).Follow("Create account").
				Type("[name=name]", "Shop").Type("[name=use_case]", "A store finder").Follow("Request access").Shows("under review", "Waiting for approval")

			admin.SignIn(pt.AdminEmail, pt.Password).Open("/provider/approvals").Shows("Shop → Maps", "A store finder").Type("textarea", "Welcome")
			loaded := admin.Eval("String(performance.timeOrigin)")
			admin.Click("Approve").Shows("Approved the request of Sample Newcomer").Until(`document.querySelector("#waiting").textContent == ""`)
			pt.Equal(t, "the page stayed", admin.Eval("String(performance.timeOrigin)") == loaded, scripts)
			if scripts {
				admin.Shows("Welcome").Until(`document.activeElement.closest("li.approval")`)
			}

			dev.Open("/applications").Follow("Shop").Follow("Create API key").Shows("not shown again", "curl "+front+"/tiles/3")
			key := dev.Eval(`document.querySelector("#secret pre").textContent`)
			pt.Fetch(t, "GET", front+"/tiles/3", nil, "apikey", key).Is(200)
			pt.Lacks(t, dev.Follow("Credentials").Shows(key[:10]).Eval("document.documentElement.outerHTML"), key)
			dev.Open("/subscriptions").Follow("Maps").Click("Cancel subscription").Follow("Cancel subscription").Shows("is cancelled")
			pt.Fetch(t, "GET", front+"/tiles/3", nil, "apikey", key).Is(403)
		})
	}
}

func TestChangeSuspendResumeAndRevokeInABrowser(t *testing.T) {
	t.Parallel()
	e, pipeline := pt.New(t, pt.SQLite), pt.NewReceiver(t)
	s := e.Subscriber("dev", e.Product("maps", pt.J{"plans": []pt.J{{"id": "bronze", "name": "Bronze"}, {"id": "gold", "name": "Gold"}}}))
	dev, admin := e.Browser().SignIn(s.Email, pt.Password), e.Browser().SignIn(pt.AdminEmail, pt.Password)
	askForGold := func() {
		dev.Open(s.Sub).Click("Ask for a change").Click("Gold").Follow("Send the request").Shows("Change pending")
	}

	askForGold()
	admin.Open("/provider/approvals")
	e.Account("colleague", "admin").Post("/approvals/"+s.Get(s.Sub).S("approval_id")+"/reject", nil)
	admin.Click("Approve").Shows("Already rejected by Sample Colleague", "Rejected").Excuse("409")
	askForGold()
	admin.Open("/provider/approvals").Shows("In force", "Bronze", "Asked for", "Gold").Click("Approve").Shows("Approved the request")
	pt.Equal(t, "plan", s.Get(s.Sub).S("plan_id"), "gold")

	admin.Open("/provider"+s.Sub).Click("Suspend").Type(":popover-open textarea", "Unpaid").Follow("Suspend").Shows("is suspended")
	e.Gate("maps", s.APIKey).Is(403)
	pt.Lacks(t, dev.Open(s.Sub).Shows("Suspended: Unpaid").Eval("document.body.innerText"), "Resume")

	pipeline.Status(202)
	e.Admin.Patch("/api_products/maps", pt.J{"gateway_id": e.Admin.Create("/gateways", pt.J{"name": "Edge", "type": "pipeline", "url": pipeline.URL}).ID()})
	admin.Click("Resume").Follow("Resume").Shows("Reactivating")
	e.Gate("maps", s.APIKey).Is(200)
	pt.Fetch(t, "POST", pipeline.Take(1)[0].S("callback_url"), []byte(`{"ok": false, "message": "no room"}`)).Is(200)
	pipeline.Status(200)
	admin.Shows("Reactivation error", "no room").Follow("Retry").Until(`document.querySelector("[data-state=active]") && document.querySelector("#sync").hidden`)

	admin.Click("Revoke").Follow("Revoke").Shows("is revoked")
	e.Gate("maps", s.APIKey).Is(403)
	dev.Open(s.Sub).Shows("asked for a change", "approved the change", "suspended it", "resumed it", "revoked it").Follow("Request again").Follow("Request access")

	admin.Open("/provider/approvals")
	e.Admin.Patch("/developers/"+e.Admin.Get("/me").ID(), pt.J{"password": pt.Password})
	admin.Follow("Approve").Until(`location.pathname + location.search == "/login?next=%2Fprovider%2Fapprovals"`).Excuse("401")
}

func TestSearchBatchAndTryItInTheDemo(t *testing.T) {
	t.Parallel()
	e, withoutCORS := pt.New(t, pt.SQLite), pt.NewReceiver(t)
	pt.Must(t, demo.Seed(t.Context(), e.App))
	dev := e.Browser().SignIn(demo.DeveloperEmail, demo.Password(e.App))
	cards := `document.querySelectorAll(".product-card").length`
	dev.Type("[value=weather]", " ").Type("[name=search]", "coordinates").Until(cards+" == 1 && location.search.includes('coordinates')").Shows("/reverse").
		Type("[value=geocoding]", " ").Follow("Subscribe to the ticked APIs").Shows("Subscribe to 2 APIs").
		Type("[name=name]", "Batch").Follow("Subscribe").Shows("2 subscriptions made: 2 active").Follow("Reveal once")
	key := dev.Eval(`document.querySelector("#secret pre").textContent`)
	dev.Until(`!location.pathname.endsWith("reveal")`)

	try := func(key string) *pt.Browser {
		dev.Eval(`sessionStorage.clear(); ""`)
		dev.Open("/products/geocoding").Follow("/search").Click("Python").Shows("urllib").Click("Try it")
		return dev.Type("[data-credential]", "My own").Type("[data-secret]", key).Click("Send")
	}
	try(key).Shows("200 OK", "Lisbon, Portugal")
	try("wrong").Shows("401 Unauthorized").Excuse("401")
	e.Admin.Patch("/api_products/geocoding", pt.J{"server_urls": []string{withoutCORS.URL}})
	try(key).Shows("does not allow calls from "+e.URL+" (CORS)", "the headers apikey").Excuse("ERR_FAILED")
	pt.Equal(t, "the browser's preflight", withoutCORS.Take(1)[0].Header.Get("Access-Control-Request-Headers"), "apikey")

	dev.Open("/products/shipping-v2").Follow("/shipments").Click("Shipment again (circular)").Until(`document.querySelectorAll(".fields .fields .path").length > 6`)
	e.Browser().SignIn(pt.AdminEmail, pt.Password).Open("/provider/mail/subscription_expired").Type("[name=subject]", " ${applicationName}!").Shows("Sample App!")
}

func TestASecondFactorInABrowser(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	b := e.Browser().SignIn(pt.AdminEmail, pt.Password).Open("/provider/developers").Click("Providers and admins")
	b.Eval(`document.querySelector("[action$=second-factor]").submit(); ""`)
	b.Shows("requires a second factor").Type("[name=current_password]", pt.Password).Follow("Set up").Until(`document.querySelector(".qr").naturalWidth > 0`)
	checkAccessible(t, b, "the set-up")
	app := pt.Authenticator{Secret: b.Eval(`document.querySelector("#setup-key").textContent`)}
	checkAccessible(t, b.Type("[name=code]", app.CodeAt(e.Now())).Follow("Turn on").Shows("Recovery codes"), "the recovery codes")

	e.Advance(time.Minute)
	b.Open("/login?next=/provider").Type("[name=email]", pt.AdminEmail).Type("[name=password]", pt.Password).Follow("Sign in")
	checkAccessible(t, b, "the second step")
	b.Type("[name=code]", app.CodeAt(e.Now())).Follow("Sign in").Shows("Overview")
}
