package handlers_test

import (
	"encoding/json"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
)

type schema struct {
	Ref      string `json:"$ref"`
	Required []string
	Enum     []string
}

type description struct {
	Paths map[string]map[string]struct {
		Parameters []struct {
			Name   string
			Schema schema
		}
		RequestBody struct {
			Content map[string]struct {
				Schema  schema
				Example pt.J
			}
		}
	}
	Components struct{ Schemas map[string]schema }
}

func described(e *pt.Env) (d description, source []byte) {
	source = []byte(pt.Fetch(e.T, "GET", e.URL+"/api/openapi.json", nil).Is(200).Body)
	pt.Must(e.T, json.Unmarshal(source, &d))
	return d, source
}

func TestTheExamplesWorkAndWhatIsCalledRequiredIs(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	d, _ := described(e)
	tried := 0
	for route, operations := range d.Paths {
		content := operations["post"].RequestBody.Content["application/json"]
		if content.Example == nil || strings.Contains(route, "{") {
			continue
		}
		route = strings.TrimPrefix(route, "/api")
		for _, name := range d.Components.Schemas[path.Base(content.Schema.Ref)].Required {
			without := maps.Clone(content.Example)
			delete(without, name)
			e.Admin.Do("POST", route, without).Is(400, name)
		}
		e.Admin.Create(route, content.Example)
		tried++
	}
	pt.Equal(t, "examples tried", tried, 9)
}

func TestEachListTakesTheOrdersThatAreDescribed(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	dev := e.Subscriber("dev", e.Product("maps"))
	ids := strings.NewReplacer("{portal_id}", "default", "api_products/{id}", "api_products/maps", "applications/{id}", "applications/"+dev.App,
		"/subscriptions/{id}", dev.Sub, "teams/{id}", "teams/"+dev.Get("/teams").List()[0].ID())
	d, _ := described(e)
	for route, operations := range d.Paths {
		for _, p := range operations["get"].Parameters {
			if p.Name != "order_by" {
				continue
			}
			refusal := e.Admin.Do("GET", ids.Replace(strings.TrimPrefix(route, "/api"))+"?start_at=0&end_at=1&order_by=x", nil).Is(400, "order_by").S("message")
			words := strings.FieldsFunc(refusal, func(r rune) bool { return r == ' ' || r == ',' || r == '.' })
			taken := slices.DeleteFunc(words, func(word string) bool {
				return slices.Contains([]string{"order_by", "must", "be", "one", "of", "of:", "or", "not", `"x"`}, word)
			})
			pt.Equal(t, route, p.Schema.Enum, taken)
		}
	}
}

// typed-client.ts marks each mistake with @ts-expect-error, so it compiles only if the compiler finds them all.
func TestAGeneratedClientCatchesMistakesAtCompileTime(t *testing.T) {
	t.Parallel()
	_, source := described(pt.New(t, pt.SQLite))
	dir := t.TempDir()
	run := func(args ...string) {
		if output, err := pt.Node(t, args...).CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", args[0], err, output)
		}
	}
	modules, err := filepath.Abs(pt.Node(t).Dir + "/node_modules")
	pt.Must(t, err)
	client, err := os.ReadFile("testdata/typed-client.ts")
	pt.Must(t, err)
	pt.Must(t, os.Symlink(modules, dir+"/node_modules"))
	pt.Must(t, os.WriteFile(dir+"/client.ts", client, 0o600))
	pt.Must(t, os.WriteFile(dir+"/api.json", source, 0o600))
	run("node_modules/.bin/openapi-typescript", dir+"/api.json", "-o", dir+"/api.ts")
	run("node_modules/.bin/tsc", "--noEmit", "--strict", "--skipLibCheck", "--target", "es2022", "--module", "preserve", dir+"/client.ts")
}
