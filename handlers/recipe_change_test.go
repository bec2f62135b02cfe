package handlers_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
)

func TestOnlyTheTeamThatCallsARemovedOperationIsListedAndMailed(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"nginx", "Caddy"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			box := pt.NewMailbox(t, pt.MailServer{})
			e := pt.New(t, pt.SQLite, box.Use)
			const upload = "/api_products/maps/openapi"
			const document = `{"openapi": "3.0.3", "servers": [{"url": "/v1"}], "paths": {"/places/{id}": {"get": {}}, "/places/nearby": {"get": {}}}}`
			e.Product("maps")
			e.Admin.Do("PUT", upload, document).Is(200)
			finder, reader := e.Subscriber("finder", "maps"), e.Subscriber("reader", "maps")
			maps := runGateway(t, name, pt.NewReceiver(t).URL, printed(e, name, "maps")).of("maps")
			pt.Fetch(t, "GET", maps+"/v1/places/nearby?apikey="+finder.APIKey, nil).Is(200)
			pt.Fetch(t, "GET", maps+"/v1/places/7", nil, "apikey", finder.APIKey).Is(200)
			pt.Fetch(t, "GET", maps+"/v1/places/7", nil, "apikey", reader.APIKey, "X-Forwarded-Uri", "/v1/places/nearby").Is(200)
			e.Settle()
			box.Take()

			smaller := strings.Replace(document, "/places/nearby", "x-gone", 1)
			for _, query := range []string{"?dry_run=true", ""} {
				answer := e.Admin.Do("PUT", upload+query, smaller).Is(200, `"unknown":[]`)
				affected := pt.J{"list": answer.J["affected"]}
				pt.Equal(t, "affected", fmt.Sprint(affected.Pluck("application_name"), affected.Pluck("operations")), "[finder-app] [[GET /places/nearby]]")
			}
			e.Settle()
			pt.Equal(t, "mail", box.Subjects(), "finder@example.com: Breaking Change: maps")
		})
	}
}

func TestARecipePassesADeprecationOn(t *testing.T) {
	eachGateway(t, func(t *testing.T, e *pt.Env, name string) {
		api := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Link", `</2>; rel="next"`) }))
		t.Cleanup(api.Close)
		dev := e.Subscriber("dev", e.Product("maps"))
		maps := runGateway(t, name, api.URL, printed(e, name, "maps")).of("maps")
		told := func(key string, status int) string {
			header := pt.Fetch(t, "GET", maps, nil, "apikey", key).Is(status).Header
			return fmt.Sprint(header["Deprecation"], header["Sunset"], header["Link"])
		}
		pt.Equal(t, "before", told(dev.APIKey, 200), `[] [] [</2>; rel="next"]`)
		e.Admin.Patch("/api_products/maps", pt.J{"deprecated_at": "2030-03-01", "sunset_at": "2031-01-01"})
		const dates = "[@1898553600] [Wed, 01 Jan 2031 00:00:00 GMT]"
		pt.Has(t, told(dev.APIKey, 200), dates, `rel="deprecation"`, `rel="next"`)
		pt.Has(t, told("wrong", 401), dates)
	})
}
