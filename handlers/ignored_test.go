package handlers_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
)

const ignoredHeader = "X-Portico-Ignored-Fields"

func TestFieldsThatAreIgnoredAreNamed(t *testing.T) {
	t.Parallel()
	e := pt.NewWithoutWorker(t, pt.SQLite)
	strict := e.Admin.With("Prefer", `return=minimal; x=1, Handling="strict"`)
	strict.Do("POST", "/api_products", pt.J{"name": "Maps", "visiblity": "teams"}).Is(400, "visiblity")
	pt.Equal(t, "products", e.Count("products"), 0)
	e.Product("maps")
	for body, want := range map[string]string{
		`{"visiblity": "teams", "desc": "Kept"}`:                        "visiblity",
		`{"NAME": "Maps", "labels": {"any": "key"}, "tags": null}`:      "",
		`{"plans": [{"id": "a"}, {"id": "b", "qouta": 5}], "z": 1}`:     "plans[1].qouta, z",
		`{"auth": {"key-auth": {"heder": "X-Key"}}}`:                    "auth.key-auth.heder",
		`{"sunset_at": "2040-01-01T00:00:00Z", "a,\r\nb: é": 1, "": 2}`: "%22%22, a%2C%0D%0Ab%3A%20%C3%A9",
	} {
		pt.Equal(t, body, e.Admin.Do("PATCH", "/api_products/maps", body).Is(200).Header.Get(ignoredHeader), want)
		pt.Equal(t, body+" is refused", strict.Do("PATCH", "/api_products/maps", body).Status == 400, want != "")
	}
	pt.Equal(t, "in a query", e.Admin.Do("GET", "/api_products?serach=x&page=1&labels[a]=b", nil).Is(200).Header.Get(ignoredHeader), "?serach")
	strict.Do("PUT", "/api_products/maps/openapi?dryrun=true", "openapi: 3.0.0").Is(400, "dryrun")

	many := pt.J{}
	for i := range 5000 {
		many[fmt.Sprint(strings.Repeat("é", 90), i)] = i
	}
	named := e.Admin.Do("PATCH", "/api_products/maps", many).Is(200).Header.Get(ignoredHeader)
	pt.Equal(t, "a header that any proxy passes on", len(named) < 2000 && strings.HasSuffix(named, ", ..."), true)
}

// The inputs of the permission test are valid ones, so each route must take its own and refuse one field more.
func TestEveryRouteOfTheAPICanBeStrict(t *testing.T) {
	t.Parallel()
	e := newEstate(t, pt.SQLite)
	cases := routeCases(t)
	tried := 0
	for _, route := range e.Router.Routes() {
		lines := cases[keyOf(route, cases)]
		if !strings.HasPrefix(route.Path, "/api/") || route.Path == "/api/openapi.json" || strings.HasSuffix(route.Path, "*") || len(lines) == 0 {
			continue
		}
		e.arrange(nil, admin)
		path, input := e.fillPath(route.Path), e.fillInput(lines[0].input, admin)
		query, body := "?stray=1", ""
		if strings.HasPrefix(input, "?") {
			query = input + "&stray=1"
		} else if strings.HasPrefix(input, "{") {
			query, body = "", strings.Replace(strings.Replace(input, "{", `{"stray": 1, `, 1), ", }", "}", 1)
		}
		reply := pt.Fetch(t, route.Method, e.URL+path+query, []byte(body), "Authorization", "Bearer "+pt.AdminToken, "Prefer", "handling=strict")
		pt.Equal(t, route.Method+" "+route.Path, fmt.Sprint(reply.Status, " ", strings.TrimPrefix(reply.Header.Get(ignoredHeader), "?")), "400 stray")
		tried++
	}
	pt.Equal(t, "routes were found", tried > 100, true)
}

func TestTheManualsCallsAreStrict(t *testing.T) {
	t.Parallel()
	pages, err := filepath.Glob("../docs/*.md")
	pt.Must(t, err)
	found := 0
	for _, page := range append(pages, "../README.md") {
		for line := range strings.Lines(pt.Read(t, page)) {
			if strings.Contains(line, "curl ") && strings.Contains(line, "Authorization: Bearer") {
				pt.Has(t, line, "Prefer: handling=strict")
				found++
			}
		}
	}
	pt.Equal(t, "calls were found", found > 0, true)
}
