package documents_test

import (
	"strings"
	"testing"

	pt "portico/internal/portaltest"
)

const migrationPage = "/products/shop/migration"

// twoVersions deprecates the shop for a successor that lacks one operation and needs a parameter of another.
func twoVersions(e *pt.Env) {
	openShop(e)
	e.Product("next", pt.J{"name": "Next", "server_urls": []string{"https://api.example.com/v2"}})
	e.Admin.Do("PUT", "/api_products/next/openapi", shop(sinceOption, sinceNeeded, "  /stock:", stockRemoved, "/vault", "/safe")).Is(200)
	e.Admin.Patch("/api_products/shop", pt.J{"successor_id": "next", "deprecated_at": "2020-01-01"})
}

func TestTheMigrationPageListsTheReadersOwnOperationsFirst(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		twoVersions(e)
		dev := e.Subscriber("dev", "shop")
		e.Call("shop", dev.APIKey, "GET /stock").Is(200)
		e.Call("shop", e.Subscriber("other", "shop").APIKey, "GET /orders").Is(200)
		// A review writes the counts.
		e.Admin.Do("PUT", shopPath+"?dry_run=true", shop(sinceOption, sinceNeeded)).Is(200)

		answer := dev.Get("/api_products/shop/migration")
		pt.Equal(t, "own and other", [][]string{listed(answer, "called", "operations"), listed(answer, "other", "operations")}, [][]string{{"[GET /stock]"}, {"[GET /orders]"}})
		for _, form := range []string{"", ".md"} {
			_, own, _ := strings.Cut(e.SignIn(dev.Email).Get(migrationPage+form).Is(200, "https://api.example.com/v2").Body, "you have called")
			own, other, _ := strings.Cut(own, "Other operations")
			pt.Has(t, own, "GET /stock")
			pt.Lacks(t, own, "became required", "\\`")
			pt.Has(t, other, "became required")
			pt.Lacks(t, e.Visitor().Get(migrationPage+form).Is(200, "GET /stock", "became required").Body, "you have called", "vault", "/safe")
		}
	})
}

func TestTheMigrationPageIsAsVisibleAsBothReferences(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		product string
		change  pt.J
		status  int
	}{
		"both are open":                {"next", pt.J{}, 200},
		"the old is for subscribers":   {"shop", pt.J{"can_view_unsubscribed": false}, 403},
		"the new is for subscribers":   {"next", pt.J{"can_view_unsubscribed": false}, 403},
		"the new is for granted teams": {"next", pt.J{"visibility": "teams"}, 404},
		"the new is a draft":           {"next", pt.J{"status": "draft"}, 404},
	} {
		t.Run(name, func(t *testing.T) {
			e := pt.NewWithoutWorker(t, pt.SQLite)
			twoVersions(e)
			e.Admin.Patch("/api_products/"+c.product, c.change)
			for _, form := range []string{"", ".md"} {
				e.Visitor().Get(migrationPage + form).Is(c.status)
				pt.Equal(t, "it is linked", strings.Contains(e.Visitor().Get("/products/shop"+form).Body, migrationPage), c.status == 200)
			}
		})
	}
}

func TestADeprecationShowsWhereDevelopersLook(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		box := pt.NewMailbox(t, pt.MailServer{})
		e := pt.New(t, db, box.Use)
		twoVersions(e)
		dev := e.Subscriber("dev", "shop")
		browser := e.SignIn(dev.Email)
		mailOf := func(change pt.J) string {
			e.Settle()
			box.Take()
			e.Admin.Patch("/api_products/shop", change)
			e.Settle()
			return box.Take()[0].Text
		}
		pt.Has(t, mailOf(pt.J{"sunset_at": "2099-01-01"}), "Its successor is Next", e.URL+migrationPage)
		e.Admin.Patch("/api_products/next", pt.J{"can_view_unsubscribed": false})
		pt.Lacks(t, mailOf(pt.J{"sunset_at": "2099-01-02"}), migrationPage)
		e.Admin.Patch("/api_products/next", pt.J{"can_view_unsubscribed": true})
		for _, path := range []string{"/subscriptions", "/applications/" + dev.App, "/?search=stock"} {
			browser.Get(path).Says("Deprecated")
		}
		for _, path := range []string{"/llms.txt", "/products/shop.md", "/products/shop/operations/get-stock.md", "/products/shop/changelog.md"} {
			e.Visitor().Get(path).Is(200, "has been deprecated", "The new version is [Next 1.0]")
		}
		pt.Equal(t, "links in the banner and the dialog", browser.Get(dev.Sub).Find(`a[href="`+migrationPage+`"]`).Length(), 2)

		pt.Has(t, mailOf(pt.J{"status": "retired"}), "retired", "Its successor is Next", e.URL+"/products/next")
		browser.Get(dev.Sub).Says("The new version is Next")
		for _, path := range []string{"", ".md", "/operations/get-stock", "/changelog", "/migration"} {
			e.Visitor().Get("/products/shop"+path).Is(404, "was retired", "/products/next")
		}
		e.Admin.Patch("/api_products/next", pt.J{"visibility": "teams"})
		pt.Lacks(t, e.Visitor().Get("/products/shop").Is(404).Body, "retired", "Next")
	})
}

func TestTheSuccessorsPageOffersAMoveOrSaysWhyNot(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		twoVersions(e)
		dev := e.Subscriber("dev", "shop")
		browser := e.SignIn(dev.Email)
		pt.Equal(t, "the main button", browser.Get("/products/next").Says("Move to this version").Find(".actions .primary").AttrOr("href", ""), dev.Sub)
		browser.Get("/subscribe?product=next").Says("dev-app is on shop")

		e.Admin.Patch("/api_products/next", pt.J{"term_days": 30, "plans": []pt.J{{"id": "trial", "name": "Trial", "quota": 10, "quota_period": "day"}}})
		browser.Get(dev.Sub).Says("Its plan is Trial (10", "It runs for 30 days")

		e.Admin.Post(dev.Sub+"/suspend", nil)
		browser.Get("/products/next").Says("cannot move to this version. The subscription is suspended.")
		e.Admin.Post(dev.Sub+"/resume", nil)
		elsewhere := dev.Create("/teams", pt.J{"name": "Elsewhere"}).ID()
		e.Admin.Patch("/api_products/next", pt.J{"visibility": "teams", "granted_team_ids": []string{elsewhere}})
		browser.Get(dev.Sub).Says("You cannot move to Next 1.0. The product is not open to the application's team.")

		e.Admin.Patch("/api_products/next", pt.J{"visibility": "public"})
		dev.Create(dev.Sub+"/move", pt.J{})
		pt.Lacks(t, browser.Get("/products/next").Says().Body, "is on shop", "Move to this version")
	})
}
