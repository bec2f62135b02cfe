package route_test

import (
	"testing"

	"portico/internal/access/route"
	"portico/models"
)

func TestACallIsMatchedToItsOperation(t *testing.T) {
	routes := models.Routes{Bases: []string{"/v1"}, Operations: models.Map([]string{
		"GET /", "GET /pets/{id}", "DELETE /pets/{id}", "GET /pets/mine", "GET /pets/{id}.json", "POST /pets/{id}:feed", "GET /pets/{petId}/toys/",
		"GET /pets/mine/photo", "GET /files/{name}.{type}", "GET /café", "GET /search?q={q}", "GET /v1/nested",
	}, models.RouteNamed)}
	table := route.New(routes, []string{"https://gateway.example.com/zoo/"})
	for call, want := range map[string]string{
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
	} {
		sent := models.RouteNamed(call)
		if got := table.Match(sent.Method, sent.Path).Value().Name(); got != want {
			t.Errorf("%s: got %q, want %q", call, got, want)
		}
	}
}
