package documents_test

import (
	"encoding/xml"
	"fmt"
	"strings"
	"testing"
	"time"

	"portico/internal/portal"
	pt "portico/internal/portaltest"
)

// shop is a document with the usual operations, after any replacements.
func shop(replacements ...string) string {
	return strings.NewReplacer(replacements...).Replace(`openapi: 3.0.3
info: {title: Shop, version: 1.0}
paths:
  /orders: {get: {parameters: [{name: since, in: query, required: false, schema: {type: string}}], responses: {200: {description: ok}}}}
  /orders/{id}: {delete: {parameters: [{name: id, in: path, required: true, schema: {type: string}}], responses: {204: {description: ok}}}}
  /stock: {get: {deprecated: true, x-sunset: "2020-01-01", responses: {200: {description: ok}}}}
  /vault: {get: {x-internal: true, responses: {200: {description: ok}}}}
`)
}

const (
	shopPath     = "/api_products/shop/openapi"
	sinceOption  = "required: false"
	sinceNeeded  = "required: true"
	stockRemoved = "  x-stock:"
)

func listed(answer pt.J, list, field string) []string { return pt.J{"list": answer[list]}.Pluck(field) }

func openShop(e *pt.Env, fields ...pt.J) {
	e.Product("shop", fields...)
	e.Admin.Do("PUT", shopPath, shop()).Is(200)
}

func TestADryRunSaysWhoWouldBreak(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		openShop(e)
		dryRun := func(document string) pt.J { return e.Admin.Do("PUT", shopPath+"?dry_run=true", document).Is(200).J }
		breaking := shop(sinceOption, sinceNeeded, "  /stock:", stockRemoved, "/vault", "/safe")
		callers := map[string]pt.Subscriber{}
		for _, name := range []string{"former", "lister", "deleter", "blind", "lost", "idle"} {
			callers[name] = e.Subscriber(name, "shop")
		}
		pt.Equal(t, "unknown, while no call has come", len(listed(dryRun(breaking), "unknown", "reason")), 6)

		e.Call("shop", callers["former"].APIKey, "GET /stock").Is(200)
		e.Advance(31 * 24 * time.Hour)
		for name, call := range map[string]string{"lister": "GET /orders", "deleter": "DELETE /orders/7", "lost": "GET /prefix/orders"} {
			e.Call("shop", callers[name].APIKey, call).Is(200)
		}
		e.Call("shop", callers["deleter"].APIKey, "GET /vault").Is(200)
		e.Call("shop", callers["blind"].APIKey, "DELETE /orders/7").Is(200)
		e.Gate("shop", callers["blind"].APIKey).Is(200)

		entries := e.Count("audit_entries")
		answer := dryRun(breaking)
		pt.Equal(t, "changes", [][]string{listed(answer, "changes", "breaking"), listed(answer, "changes", "method"), listed(answer, "changes", "path")},
			[][]string{{"true", "true"}, {"GET", "GET"}, {"/orders", "/stock"}})
		pt.Has(t, fmt.Sprint(listed(answer, "changes", "text")), "since", "became required", "removed the operation")
		pt.Equal(t, "affected", [][]string{listed(answer, "affected", "subscription_id"), listed(answer, "affected", "application_name"), listed(answer, "affected", "operations")},
			[][]string{{pt.IDOf(callers["lister"].Sub)}, {"lister-app"}, {"[GET /orders]"}})
		pt.Equal(t, "unknown", listed(answer, "unknown", "application_name"), []string{"blind-app", "lost-app"})
		pt.Equal(t, "what was stored", []int{e.Count("audit_entries"), e.Count("revisions"), e.Count("team_mails")}, []int{entries, 1, 0})

		// Calls from before a parameter was renamed count for its operation.
		renamed := []string{"{id}", "{order}", "name: id", "name: order"}
		pt.Equal(t, "changes of a renaming", listed(e.Admin.Do("PUT", shopPath, shop(renamed...)).Is(200).J, "changes", "text"), nil)
		pt.Equal(t, "affected", listed(dryRun(shop("{delete:", "{put:")), "affected", "application_name"), []string{"blind-app", "deleter-app"})

		// Taking the document away first hides nothing.
		e.Admin.Delete(shopPath)
		pt.Equal(t, "affected", listed(dryRun(breaking), "affected", "application_name"), []string{"lister-app"})

		gateway := e.Admin.Create("/gateways", pt.J{"name": "Edge", "type": "pipeline", "url": pt.NewReceiver(t).URL}).ID()
		e.Admin.Patch("/api_products/shop", pt.J{"gateway_id": gateway})
		pt.Equal(t, "unknown on a pushed gateway", len(listed(dryRun(breaking), "unknown", "reason")), 5)
	})
}

func TestPublishingTellsThoseItConcerns(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		box, named, unnamed := pt.NewMailbox(t, pt.MailServer{}), pt.NewReceiver(t), pt.NewReceiver(t)
		e := pt.New(t, db, box.Use)
		openShop(e)
		two, stock, safe, blind := e.Subscriber("two", "shop"), e.Subscriber("stock", "shop"), e.Subscriber("safe", "shop"), e.Subscriber("blind", "shop")
		second := two.Application("second")
		two.Subscribe(second, "shop")
		secondKey, _ := two.Key(second)
		for key, call := range map[string]string{two.APIKey: "GET /orders", secondKey: "GET /orders", stock.APIKey: "GET /stock", safe.APIKey: "DELETE /orders/1"} {
			e.Call("shop", key, call).Is(200)
		}
		e.Gate("shop", blind.APIKey).Is(200)
		e.Settle()
		box.Take()
		events := []string{"api_product_changed"}
		point, _ := e.ContactPoint(named, pt.J{"name": "Named"})
		other, _ := e.ContactPoint(unnamed, pt.J{"name": "Unnamed"})
		list := e.Admin.Create("/contact_points", pt.J{"name": "List", "addresses": []string{"list@example.com"}})
		e.Admin.Patch("/api_products/shop", pt.J{"notifications": []pt.J{
			{"contact_point_id": point.ID(), "events": events}, {"contact_point_id": list.ID(), "events": events}, {"contact_point_id": other.ID()},
		}})

		breaking := shop(sinceOption, sinceNeeded, "  /stock:", stockRemoved, "/vault", "/safe")
		e.Admin.Do("PUT", shopPath+"?note=Use+**since**+<script>", breaking).Is(200)
		e.Settle()
		mails := map[string]string{}
		for _, mail := range box.Take() {
			pt.Equal(t, "an earlier mail to "+mail.To, mails[mail.To], "")
			pt.Lacks(t, mail.HTML, "<script>", "vault", "/safe")
			mails[mail.To] = mail.Text
		}
		pt.Equal(t, "recipients", len(mails), 4)
		pt.Has(t, mails[two.Email], "two-app", "second", "GET /orders", "Use **since**", "/products/shop/changelog")
		pt.Lacks(t, mails[two.Email], "/stock")
		pt.Has(t, mails[stock.Email], "GET /stock: removed")
		pt.Lacks(t, mails[stock.Email], "/orders")
		pt.Has(t, mails[blind.Email], "cannot tell", "GET /orders", "GET /stock")
		pt.Has(t, mails["list@example.com"], "2 changes, 2 breaking")
		hook := named.Take(1)[0]
		pt.Equal(t, "the event", []string{hook.S("type"), hook.S("data.api_product.id"), hook.S("data.revision.number")}, []string{events[0], "shop", "2"})
		pt.Equal(t, "events to a point that does not name it", len(unnamed.All()), 0)

		visitor := e.Visitor()
		for _, form := range []string{"", ".md", ".atom"} {
			pt.Lacks(t, visitor.Get("/products/shop/changelog"+form).Is(200, "/stock", "since").Body, "vault", "/safe", "two-app")
		}
		var feed struct {
			Entries []struct {
				Title   string `xml:"title"`
				Content string `xml:"content"`
			} `xml:"http://www.w3.org/2005/Atom entry"`
		}
		pt.Must(t, xml.Unmarshal([]byte(visitor.Get("/products/shop/changelog.atom").Body), &feed))
		pt.Equal(t, "the entry", feed.Entries[0].Title, "shop 1.0: 2 changes, 2 breaking")
		pt.Has(t, feed.Entries[0].Content, "<strong>since</strong>")
		pt.Lacks(t, feed.Entries[0].Content, "<script>")

		// The provider can keep the mail back, for one upload or for all.
		e.Admin.Do("PUT", shopPath+"?notify=false", shop("{delete:", "{put:")).Is(200)
		e.Admin.Patch("/api_products/shop", pt.J{"mail_breaking_changes": false, "notifications": []pt.J{}})
		e.Admin.Do("PUT", shopPath, breaking).Is(200)
		e.Settle()
		pt.Lacks(t, box.Subjects(), "Breaking")

		// An operation that becomes internal leaves the earlier entries too.
		e.Admin.Do("PUT", shopPath, shop("/orders: {get: {", "/orders: {get: {x-internal: true, ")).Is(200)
		e.Admin.Do("PUT", shopPath, shop("  /orders:", "  x-orders:")).Is(200)
		pt.Lacks(t, fmt.Sprint(e.Admin.Get("/api_products/shop/changelog")), "path:/orders ")
		e.Admin.Patch("/api_products/shop", pt.J{"can_view_unsubscribed": false})
		visitor.Get("/products/shop/changelog.atom").Is(403)
	})
}

func TestTheUploadPageShowsWhoWouldBreakBeforeItPublishes(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	openShop(e)
	dev, admin := e.Subscriber("dev", "shop"), e.SignIn(pt.AdminEmail)
	e.Call("shop", dev.APIKey, "GET /stock").Is(200)
	const tab = "/provider/products/shop/openapi"
	operations := func() string { return e.Admin.Get("/api_products/shop/operations").S("total") }

	stale := admin.Upload(tab, "file", []byte(shop(sinceOption, sinceNeeded))).Says("Review the new document", "Portico has seen no such call")
	review := admin.Upload(tab, "file", []byte(shop("  /stock:", stockRemoved))).Says("dev-app", "GET /stock")
	stale.Submit(tab+"/review").Answers(409, "no longer waits")
	pt.Equal(t, "operations before it is published", operations(), "3")
	review.Submit(tab+"/review", "note", "Stock is gone.").Says("The document is published", "1 breaking")
	pt.Equal(t, "operations afterwards", operations(), "2")
	pt.Equal(t, "mails", e.Count("team_mails WHERE message LIKE '%Stock is gone.'"), 1)

	admin.Get(tab).Submit(tab + "/revisions/1/restore").Says("published again")
	pt.Equal(t, "operations after going back", operations(), "3")
	admin.Get(tab).Submit(tab + "/revisions/2/restore").Says("Review the new document").Submit(tab + "/review/delete").Says("discarded")
	pt.Equal(t, "files beside the present one", e.Count("kept_documents"), 1)
}

func TestTheLastFiftyDocumentsAreKept(t *testing.T) {
	// No comparison gets to run, which would take most of this test's time.
	noTime := func(c *portal.Config) { c.Store.Timeouts.Compare = time.Nanosecond }
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		e.Product("shop", pt.J{"status": "draft"})
		numbered := func(n int) string { return shop("/stock", fmt.Sprint("/stock", n)) }
		for n := 1; n <= 52; n++ {
			e.Admin.Do("PUT", shopPath, numbered(n)).Is(200)
		}
		revisions := e.Admin.Get("/api_products/shop/revisions")
		pt.Equal(t, "revisions", []string{revisions.S("total"), revisions.Pluck("number")[49]}, []string{"50", "3"})
		pt.Has(t, revisions.List()[0].S("not_compared"), "longer than the limit")
		pt.Equal(t, "kept files", e.Count("kept_documents"), 49)
		pt.Equal(t, "a draft's changelog", e.Admin.Get("/api_products/shop/changelog").S("total"), "0")

		e.Admin.Do("POST", "/api_products/shop/revisions/2/restore", nil).Is(404)
		e.Admin.Post("/api_products/shop/revisions/3/restore?dry_run=true", nil)
		pt.Equal(t, "the document after a dry run", e.Admin.Get("/api_products/shop").S("raw_openapis"), "["+numbered(52)+"]")
		pt.Equal(t, "the document", e.Admin.Post("/api_products/shop/revisions/3/restore", pt.J{"note": "Back."}).S("raw_openapis"), "["+numbered(3)+"]")
		e.SignIn(pt.AdminEmail).Get("/provider/products/shop/openapi/revisions/52").Is(200, "/stock52")
		e.Admin.Do("PATCH", "/api_products/shop/revisions/53", pt.J{"note": strings.Repeat("x", 2001)}).Is(400, "note")
	}, noTime)
}

func TestADocumentThatCannotBeComparedIsStillAccepted(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	openShop(e)
	dev := e.Subscriber("dev", "shop")
	e.Call("shop", dev.APIKey, "GET /stock").Is(200)
	e.Call("shop", e.Subscriber("other", "shop").APIKey, "GET /orders").Is(200)
	elsewhere := pt.NewReceiver(t)
	answer := e.Admin.Do("PUT", shopPath, shop("schema: {type: string}", "schema: {$ref: '"+elsewhere.URL+"/a.yaml'}", "  /stock:", stockRemoved)).Is(200, "cannot be followed")
	pt.Equal(t, "compared", answer.S("compared"), "false")
	pt.Equal(t, "who is affected by a removal", listed(answer.J, "affected", "application_name"), []string{"dev-app"})
	pt.Equal(t, "who is not safe", listed(answer.J, "unknown", "application_name"), []string{"other-app"})
	pt.Equal(t, "calls to where it refers", len(elsewhere.All()), 0)
	e.SignIn(pt.AdminEmail).Get("/provider/products/shop/openapi").Says("was not compared")
	e.Visitor().Get("/products/shop/changelog").Says("was not compared")
}

func TestAnAnswerThatLosesAFieldBreaks(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	e.Product("shop")
	answering := func(schema string) string {
		return shop("200: {description: ok}", "200: {description: ok, content: {application/json: {schema: "+schema+"}}}")
	}
	e.Admin.Do("PUT", shopPath, answering("{properties: {a: {}, b: {}}}")).Is(200)
	e.Admin.Do("PUT", shopPath, answering("{allOf: [{properties: {a: {}}}, {properties: {b: {}}}]}")).Is(200, `"changes":[]`)
	pt.Equal(t, "breaking", listed(e.Admin.Do("PUT", shopPath, answering("{properties: {a: {}}}")).Is(200).J, "changes", "breaking"), []string{"true", "true"})
}

func TestSwaggerIsComparedWithItselfAndWithOpenAPI(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	e.Product("shop")
	swagger := "swagger: 2.0\npaths:\n  /orders: {get: {parameters: [{name: since, in: query, type: string, required: %t}], responses: {200: {description: ok}}}}"
	e.Admin.Do("PUT", shopPath, fmt.Sprintf(swagger, false)).Is(200)
	e.Admin.Do("PUT", shopPath+"?dry_run=true", fmt.Sprintf(swagger, true)).Is(200, "became required", `"compared":true`)
	pt.Equal(t, "breaking", listed(e.Admin.Do("PUT", shopPath, shop()).Is(200, `"compared":true`).J, "changes", "breaking"), []string{"false", "false"})
}

func TestNobodyIsSafeByAGapInWhatIsCompared(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	e.Product("shop")
	const alpha = "/orders: {get: {x-stability-level: alpha, "
	e.Admin.Do("PUT", shopPath, shop("/orders: {get: {", alpha, "  /stock:", stockRemoved)).Is(200)
	early := e.Subscriber("early", "shop")
	e.Call("shop", early.APIKey, "GET /orders").Is(200)
	e.Call("shop", early.APIKey, "GET /stock").Is(200)
	e.Advance(time.Hour)
	e.Admin.Do("PUT", shopPath, shop("/orders: {get: {", alpha)).Is(200)
	dryRun := func(replacements ...string) pt.J {
		return e.Admin.Do("PUT", shopPath+"?dry_run=true", shop(append(replacements, "/orders: {get: {", alpha)...)).Is(200).J
	}
	pt.Equal(t, "an operation in alpha", listed(dryRun(sinceOption, sinceNeeded), "affected", "application_name"), []string{"early-app"})
	pt.Has(t, fmt.Sprint(listed(dryRun("  /stock:", stockRemoved), "unknown", "reason")), "before a broken operation came into it")
	pt.Has(t, fmt.Sprint(dryRun("paths:", "servers: [{url: /v2}]\npaths:")["changes"]), "breaking:true", "`/v2/`")
	for _, query := range []string{"?dry_run", "?dry-run=true"} {
		e.Admin.Do("PUT", shopPath+query, shop()).Is(400, "dry_run=true")
	}
}

func TestTheUploadPageHoldsBackWhatItCannotCompareForACaller(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	openShop(e)
	e.Call("shop", e.Subscriber("dev", "shop").APIKey, "GET /orders").Is(200)
	upload := func(document string) pt.Page {
		return e.SignIn(pt.AdminEmail).Upload("/provider/products/shop/openapi", "file", []byte(document))
	}
	upload(shop("schema: {type: string}", "schema: {$ref: '#/typo'}")).Says("Review the new document", "dev-app", "Nobody is mailed").Submit("/review").Says("published")
	upload(shop()).Says("Review the new document", "in the earlier document")
}
