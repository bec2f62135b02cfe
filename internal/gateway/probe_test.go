package gateway_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"portico/internal/platform/outbound"
	"portico/internal/portal"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

const probePath = "/api_products/maps/probe_gateway"

func TestWhatAProbeFinds(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	e.Product("maps")
	for name, c := range map[string]struct {
		none, wrong     int
		origin, headers string
		want            []string
	}{
		"guarded":            {401, 403, e.URL, "Content-Type, APIKEY", []string{"true", "true", "true", "true"}},
		"open":               {200, 200, "*", "*", []string{"false", "false", "false", "true"}},
		"takes any key":      {401, 200, "*", "*", []string{"false", "true", "false", "true"}},
		"no route":           {404, 404, "*", "*", []string{"false", "false", "false", "true"}},
		"another origin":     {401, 401, "https://example.com", "*", []string{"false", "true", "true", "false"}},
		"not the key header": {401, 401, "*", "Content-Type", []string{"false", "true", "true", "false"}},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			switch {
			case r.Method == http.MethodOptions && r.Header.Get("Origin") == e.URL:
				w.Header().Set("Access-Control-Allow-Origin", c.origin)
				w.Header().Set("Access-Control-Allow-Headers", c.headers)
			case r.Header.Get("apikey") == "":
				w.WriteHeader(c.none)
			default:
				w.WriteHeader(c.wrong)
			}
			_, _ = w.Write([]byte("confidential"))
		}))
		e.Admin.Patch("/api_products/maps", pt.J{"server_urls": []string{server.URL}})
		found := e.Admin.Do("POST", probePath, nil).Is(200)
		pt.Equal(t, name, []string{found.S("ok"), found.S("no_credential.ok"), found.S("wrong_credential.ok"), found.S("preflight.ok")}, c.want)
		pt.Lacks(t, found.Body, "confidential")
		server.Close()
	}
	pt.Equal(t, "audit entries", e.Count("audit_entries WHERE action = 'product.probe_gateway'"), 6)
}

func TestAProbeCallsOnlyTheProductsOwnServers(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		first, second := "http://"+need.FreeAddr(t), pt.NewReceiver(t)
		e.Product("maps")
		pt.Has(t, e.Admin.Do("POST", probePath, nil).Is(409).Body, "no server URL")
		e.Admin.Do("POST", probePath, pt.J{"server_url": second.URL}).Is(400)
		e.Admin.Patch("/api_products/maps", pt.J{"server_urls": []string{first, second.URL}})
		e.Account("other", "provider").Do("POST", probePath, pt.J{"server_url": second.URL}).Is(403)
		pt.Has(t, e.Admin.Post(probePath, nil).S("no_credential.message"), "unreachable")
		pt.Equal(t, "calls so far", len(second.All()), 0)

		e.SignIn(pt.AdminEmail).Get("/provider/products/maps/gateway").Submit("/probe", "server_url", second.URL).Says("Anybody can call this address")
		pt.Equal(t, "calls", len(second.All()), 3)
	})
}

func TestAProbeGoesThroughTheGuard(t *testing.T) {
	t.Parallel()
	e, server := pt.New(t, pt.SQLite, func(c *portal.Config) { c.Guard = outbound.Guard{} }), pt.NewReceiver(t)
	e.Product("maps", pt.J{"server_urls": []string{server.URL}})
	pt.Has(t, e.Admin.Do("POST", probePath, nil).Is(400).Body, "PORTICO_OUTBOUND_ALLOW")
	e.Admin.Patch("/api_products/maps", pt.J{"server_urls": []string{strings.Replace(server.URL, "127.0.0.1", "maps.localhost", 1)}})
	pt.Has(t, e.Admin.Post(probePath, nil).S("no_credential.message"), "PORTICO_OUTBOUND_ALLOW")
	pt.Equal(t, "calls", len(server.All()), 0)
}

func TestAnAPIOnTheHubsOwnOriginNeedsNoPreflight(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	e.Product("maps", pt.J{"server_urls": []string{e.URL + "/demo/maps/tiles"}})
	found := e.Admin.Post(probePath, nil)
	pt.Equal(t, "ok", found.S("ok"), "true")
	pt.Has(t, found.S("preflight.message"), "Not needed")
}
