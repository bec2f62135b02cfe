package route_test

import (
	"testing"

	"portico/internal/access/route"
	"portico/models"
)

func checkMatches(t *testing.T, table route.Table, operationsByCall map[string]string) {
	t.Helper()
	for call, want := range operationsByCall {
		sent := models.RouteNamed(call)
		if got := table.Match(sent.Method, sent.Path).Value().Name(); got != want {
			t.Errorf("%s: got %q, want %q", call, got, want)
		}
	}
}

func TestACallIsMatchedToItsOperation(t *testing.T) {
	routes := models.Routes{Bases: []string{"/v1"}, Operations: models.Map([]string{
		"GET /", "GET /pets/{id}", "DELETE /pets/{id}", "GET /pets/mine", "GET /pets/{id}.json", "POST /pets/{id}:feed", "GET /pets/{petId}/toys/",
		"GET /pets/mine/photo", "GET /files/{name}.{type}", "GET /café", "GET /search?q={q}", "GET /v1/nested",
	}, models.RouteNamed)}
	table := route.New(routes, []string{"https://gateway.example.com/zoo/"})
	checkMatches(t, table, map[string]string{
		"GET /v1":                           "GET /",
		"GET /v1/pets/7?apikey=secret":      "GET /pets/{id}",
		"GET /zoo/pets/7":                   "GET /pets/{id}",
		"get /v1/pets/a%2Fb":                "GET /pets/{id}",
		"HEAD /v1/pets/7":                   "GET /pets/{id}",
		"GET /v1//pets/./8/../7/":           "GET /pets/{id}",
		"GET https://example.com/v1/pets/7": "GET /pets/{id}",
		"GET /v1/pets/mine":                 "GET /pets/mine",
		"GET /v1/pets/min%65":               "GET /pets/mine",
		"DELETE /v1/pets/mine":              "DELETE /pets/{id}",
		"GET /v1/pets/mine/toys":            "GET /pets/{petId}/toys/",
		"GET /v1/pets/7.json":               "GET /pets/{id}.json",
		"GET /v1/pets/.json":                "GET /pets/{id}",
		"POST /v1/pets/7:feed":              "POST /pets/{id}:feed",
		"GET /v1/files/a.b.pdf":             "GET /files/{name}.{type}",
		"GET /v1/caf%C3%A9":                 "GET /café",
		"GET /v1/search?q=1":                "GET /search?q={q}",
		"GET /v1/v1/nested":                 "GET /v1/nested",
		"GET /v1/files/plain":               "other",
		"GET /pets/7":                       "other",
		"GET /v1pets/7":                     "other",
		"GET /v1/pets":                      "other",
		"PUT /v1/pets/7":                    "other",
		"GET /v1/%zz":                       "other",
		"GET":                               "unknown",
	})
}

func TestPathsAsRealDocumentsWriteThem(t *testing.T) {
	routes := models.Routes{Bases: []string{"/v1", "/{branch}/v2"}, Operations: models.Map([]string{
		"GET /files/{path+}", "GET /files/{path+}/meta", "GET /files/{name}", "GET /mirror/*", "GET /stars/*/size", "GET /all/**",
		"GET /{name=shelves/*/books/*}", "POST /{name=shelves/*}:clear", "POST /{name=jobs/**}:cancel", "GET /rfc/{+rest}", "GET /spring/{*rest}",
		"GET /regexp/{rest:.*}", "GET /starlette/{rest:path}", "GET /express/:id", "ANY /proxy/{proxy+}", "PUT /proxy/{proxy+}",
	}, models.RouteNamed)}
	routes.Operations = append(routes.Operations, models.Route{Method: "GET", Path: "/contents/{path}", Template: "/contents/{path+}"})
	table := route.New(routes, nil)
	checkMatches(t, table, map[string]string{
		"GET /v1/files/2030/report.pdf": "GET /files/{path+}",
		"GET /v1/files/2030/a/meta":     "GET /files/{path+}/meta",
		"GET /v1/files/plain":           "GET /files/{name}",
		"GET /v1/files":                 "other",
		"GET /v1/mirror/a/b":            "GET /mirror/*",
		"GET /v1/stars/a/size":          "GET /stars/*/size",
		"GET /v1/stars/a/b/size":        "other",
		"GET /v1/all/a/b":               "GET /all/**",
		"GET /v1/shelves/1/books/2":     "GET /{name=shelves/*/books/*}",
		"GET /v1/shelves/1/books/2/3":   "other",
		"POST /v1/shelves/1:clear":      "POST /{name=shelves/*}:clear",
		"POST /v1/jobs/a/b:cancel":      "POST /{name=jobs/**}:cancel",
		"POST /v1/jobs/a/b":             "other",
		"GET /v1/rfc/a/b":               "GET /rfc/{+rest}",
		"GET /v1/spring/a/b":            "GET /spring/{*rest}",
		"GET /v1/regexp/a/b":            "GET /regexp/{rest:.*}",
		"GET /v1/starlette/a/b":         "GET /starlette/{rest:path}",
		"GET /v1/express/7":             "GET /express/:id",
		"DELETE /v1/proxy/a/b":          "ANY /proxy/{proxy+}",
		"PUT /v1/proxy/a/b":             "PUT /proxy/{proxy+}",
		"GET /v1/contents/a/b":          "GET /contents/{path}",
		"GET /harbour/v2/express/7":     "GET /express/:id",
		"GET /harbour/v3/express/7":     "other",
		"GET /v2/express/7":             "other",
	})
}

func TestWhichOperationsOverlap(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"GET /pets/{id}", "GET /pets/mine"}:    true,
		{"GET /{path+}", "GET /pets/mine"}:      true,
		{"ANY /pets", "PUT /pets"}:              true,
		{"GET /pets", "HEAD /pets"}:             true,
		{"GET /pets/{id}", "PUT /pets/mine"}:    false,
		{"GET /pets/{id}", "GET /toys/mine"}:    false,
		{"GET /pets/{id}", "GET /pets/{id}/a"}:  false,
		{"GET /toys/{path+}", "GET /pets/mine"}: false,
	} {
		if got := route.Overlap(models.RouteNamed(pair[0]), models.RouteNamed(pair[1])); got != want {
			t.Errorf("%v: got %v", pair, got)
		}
	}
}
