package compare

import (
	"strings"
	"testing"

	"portico/internal/portaltest/expect"
	"portico/models"
)

func lines(changes []models.ChangeFact) string {
	Sort(changes)
	return strings.Join(models.Map(Words(changes), func(change models.DocumentChange) string {
		if change.Breaking {
			return "! " + change.Line()
		}
		return change.Line()
	}), "\n")
}

func TestOperationsThatComeAndGo(t *testing.T) {
	routes := func(names string) models.Routes {
		return models.Routes{Operations: models.Map(strings.Split(names, ", "), models.RouteNamed)}
	}
	for name, c := range map[string]struct{ before, after, want string }{
		"another order":       {"GET /a, GET /b", "GET /b, GET /a", ""},
		"a renamed parameter": {"GET /a/{id}", "GET /a/{name}", ""},
		"an addition":         {"GET /a", "GET /a, PUT /a", "PUT /a: added the operation"},
		"a removal":           {"GET /a, PUT /a", "GET /a", "! PUT /a: removed the operation"},
		"another path":        {"GET /b", "GET /a", "! GET /b: removed the operation\nGET /a: added the operation"},
	} {
		t.Run(name, func(t *testing.T) {
			expect.Equal(t, "changes", lines(Routes(routes(c.before), routes(c.after))), c.want)
		})
	}
}

func TestAnAPIThatMoves(t *testing.T) {
	for name, c := range map[string]struct {
		before, after []string
		want          string
	}{
		"another base":    {[]string{"/v1"}, []string{"/v2"}, "! moved the API from the base path `/v1/` to `/v2/`"},
		"the old is kept": {[]string{"/v1"}, []string{"/v2", "/v1"}, ""},
		"none was known":  {nil, []string{"/v2"}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			expect.Equal(t, "changes", lines(Bases(BasePaths{c.before, c.before}, BasePaths{c.after, c.after})), c.want)
		})
	}
}

func TestAMoveOfInternalServersIsToldWithoutTheirPaths(t *testing.T) {
	moved := Bases(BasePaths{All: []string{"/a"}, Public: []string{""}}, BasePaths{All: []string{"/b"}, Public: []string{""}})
	expect.Equal(t, "changes", lines(moved), "! moved the API to another base path")
}

const pets = `{"openapi": "3.0.3", "info": {"title": "Pets", "version": "1"}, "paths": {"/pets": {"get": {
	"description": "All of them.",
	"parameters": [{"name": "Limit", "in": "header", "required": false, "schema": {"type": "integer"}}],
	"responses": {"200": {"description": "OK", "content": {"application/json": {"schema": {"type": "object", "properties": {"name": {"type": "string"}}}}}}}}}}}`

func TestWhichEditsBreakACaller(t *testing.T) {
	for name, c := range map[string]struct{ old, edited, want string }{
		"other words":                  {"All of them.", "Every pet.", ""},
		"a header in small letters":    {`"Limit"`, `"limit"`, ""},
		"a version that is a number":   {`"version": "1"`, `"version": 2`, ""},
		"a removed operation":          {`"/pets"`, `"/cats"`, ""},
		"a parameter becomes required": {`"required": false`, `"required": true`, "! GET /pets: the `header` request parameter `limit` became required"},
		"an answer loses a field":      {`"name": {"type": "string"}`, ``, "! GET /pets: removed the optional property `name`"},
		"an answer gains one":          {`"name": {`, `"age": {"type": "integer"}, "name": {`, "GET /pets: added the optional property `age`"},
	} {
		t.Run(name, func(t *testing.T) {
			expect.Has(t, pets, c.old)
			changes, err := diffDocuments([]byte(pets), []byte(strings.Replace(pets, c.old, c.edited, 1)))
			expect.Must(t, err)
			if got := lines(changes); !strings.HasPrefix(got, c.want) || (c.want == "") != (got == "") {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}
