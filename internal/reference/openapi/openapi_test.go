package openapi_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"portico/internal/portaltest/expect"
	"portico/internal/reference/document"
	"portico/internal/reference/openapi"
	"portico/models"
)

func parse(t *testing.T, source string) *openapi.Reference {
	t.Helper()
	reference, err := openapi.Parse([]byte(source))
	expect.Must(t, err)
	return reference
}

func fixture(t testing.TB, name string) string {
	t.Helper()
	content, err := os.ReadFile("testdata/" + name)
	expect.Must(t, err)
	return string(content)
}

func detail(t *testing.T, reference *openapi.Reference, anchor string) openapi.Detail {
	t.Helper()
	d, err := reference.Detail(anchor)
	expect.Must(t, err)
	return d
}

// outline writes a schema on one line: * is required, ↺ a cycle that was cut, → a link.
func outline(s openapi.Schema) string {
	var parts []string
	for _, f := range append(s.Fields, s.Variants...) {
		parts = append(parts, f.Name+map[bool]string{true: "*"}[f.Required]+":"+outline(f.Schema))
	}
	text := s.Type + strings.Join(s.Facts, ",")
	switch {
	case s.Circular:
		return "↺" + s.Name
	case s.Ref != "":
		return "→" + s.Name
	case len(parts) > 0:
		return s.Name + "{" + strings.Join(parts, " ") + "}"
	}
	return text
}

// OpenAPI: oneOf children point back to their parent through allOf.
func TestInheritanceDiscriminatorsAndCycles(t *testing.T) {
	reference := parse(t, fixture(t, "shapes.yaml"))
	d := detail(t, reference, "createShape")
	expect.Equal(t, "the parent", outline(*d.Body.Contents[0].Schema),
		"Shape{kind*:string inside:↺Shape circle:Circle{kind*:string radius*:numberabove 0 inside:↺Shape} box:Box{kind*:string inside:↺Shape corners:Point{x:integer y:integer or null}}}")
	expect.Equal(t, "an example with its discriminator", models.OneLine(d.Body.Contents[0].Examples[0].Text), `{ "kind": "circle", "radius": 2.5 }`)
	expect.Equal(t, "a child by itself", outline(*d.Responses[0].Contents[0].Schema)[:66], "Circle{kind*:string radius*:numberabove 0 id:stringread-only insid")
	expect.Equal(t, "a callback", d.Callbacks[0].Method+" "+d.Callbacks[0].Path, "POST {$request.query.url}")
	loop, err := reference.Schema("#/components/schemas/Ping")
	expect.Must(t, err)
	expect.Equal(t, "two that inherit from each other", outline(loop), "Ping{pong:string ping:string}")
}

func TestOperationsParametersAndServers(t *testing.T) {
	reference := parse(t, fixture(t, "shapes.yaml"))
	expect.Equal(t, "operations", models.Map(reference.Operations, func(o openapi.Operation) string { return fmt.Sprint(o.Tags) + " " + o.Method + " " + o.Anchor }),
		[]string{"[First] GET get-shapes-id", "[Second] POST createShape", "[] QUERY query-shapes", "[] COPY copy-shapes", "[] GET get-shapes-id-5", "[] POST post-drawn"})
	expect.Equal(t, "count, without the webhook", reference.Count, 5)
	d := detail(t, reference, "get-shapes-id")
	expect.Equal(t, "servers", [][]string{reference.ServersFor(openapi.Operation{}, nil), reference.ServersFor(d.Operation, nil), reference.ServersFor(d.Operation, []string{"https://own.example.com/"})},
		[][]string{{"https://eu.example.com/v1"}, {"https://shapes.example.com"}, {"https://own.example.com"}})
	expect.Equal(t, "call", d.Call(openapi.Request{Server: "https://example.com"}).Curl(), "curl 'https://example.com/shapes/a%2Fb?unit=mm' \\\n  -H 'X-Trace: 7'")
	expect.Equal(t, "search", len(reference.Search("", "SHAPES get")), 2)
	expect.Equal(t, "warnings", reference.Warnings, []string{
		`Line 56: the reference to "common.yaml#/Error" is not followed: its file is missing, or lies outside the zip or the catalogue's folder.`,
		`Line 57: the reference "#/components/responses/Gone" leads nowhere.`,
	})
}

func TestSwagger(t *testing.T) {
	reference := parse(t, fixture(t, "swagger.yaml"))
	expect.Equal(t, "as written", []string{reference.Spec, reference.Version, reference.ServersFor(openapi.Operation{}, nil)[0]}, []string{"Swagger 2.0", "1.0", "https://example.com/v2"})
	expect.Equal(t, "a form", detail(t, reference, "upload").Call(openapi.Request{Server: "https://example.com"}).Curl(), "curl -X POST https://example.com/files \\\n  -F file=@file.bin \\\n  --form-string note=hello")
	d := detail(t, reference, "save")
	expect.Equal(t, "body, status, header and security", []string{outline(*d.Body.Contents[0].Schema), d.Responses[0].Status, d.Responses[0].Headers[0].Type, d.Security[0][0].Name},
		[]string{"Folder{name*:string children:↺Folder}", "200", "integer", "X-Key"})
}

func shown(d openapi.Detail) []any {
	return []any{d.Body.Contents[0].Schema, d.Call(openapi.Request{})}
}

// OpenAPI: versions 3.0.0, 3.0.1, 3.0.3 and 3.1.0, as JSON and YAML.
func TestEveryVersionAsJSONAndYAML(t *testing.T) {
	for _, version := range []string{"3.0.0", "3.0.1", "3.0.3", "3.1.0", "3.2.0", "3.0"} {
		source := strings.Replace(fixture(t, "shapes.yaml"), "3.2.0", version, 1)
		file, err := document.Parse([]byte(source))
		expect.Must(t, err)
		asYAML, asJSON := parse(t, source), parse(t, file.Root.JSON(1<<20))
		expect.Equal(t, version, []any{asJSON.Spec, shown(detail(t, asJSON, "createShape"))}, []any{"OpenAPI " + version, shown(detail(t, asYAML, "createShape"))})
	}
}

func TestOtherFilesAreNamedForWhatTheyAre(t *testing.T) {
	for source, want := range map[string]string{
		`{"info": {"_postman_id": "1"}, "item": []}`: "Postman collection", "asyncapi: 3.0.0": "AsyncAPI", "<html></html>": "HTML page", "just words": `no "openapi"`,
		"info: {}\nopenapi: 4.0.0": `line 2: openapi "4.0.0"`, "swagger: '1.2'": "not a version", "openapi: 3.0.0\npaths: [a]": "line 2: paths must be a map",
	} {
		_, err := openapi.Parse([]byte(source))
		expect.Has(t, fmt.Sprint(err), want)
	}
}

func size(s openapi.Schema) (n int) {
	for _, f := range append(s.Fields, s.Variants...) {
		n += 1 + size(f.Schema)
	}
	return n
}

func TestASchemaThatMultipliesStaysBounded(t *testing.T) {
	for _, keyword := range []string{"properties: {a: R, b: R, c: R, d: R}", "oneOf: [R, R, R, R]", "allOf: [R, R, R]", "prefixItems: [R, R, R, R]", "patternProperties: {a: R, b: R, c: R}"} {
		source := "openapi: 3.1.0\npaths: {/: {post: {operationId: x, requestBody: {content: {application/json: {schema: {$ref: '#/s/0'}}}}}}}\ns:\n"
		for i := range 60 {
			source += fmt.Sprintf("  %d: {%s}\n", i, strings.ReplaceAll(keyword, "R", fmt.Sprintf("{$ref: '#/s/%d'}", i+1)))
		}
		content := detail(t, parse(t, source), "x").Body.Contents[0]
		if n := size(*content.Schema); n > 5000 {
			t.Errorf("%s: %d schemas in one page", keyword, n)
		}
	}
}

func FuzzReference(f *testing.F) {
	f.Add(fixture(f, "shapes.yaml"))
	f.Add(fixture(f, "swagger.yaml"))
	f.Fuzz(func(t *testing.T, source string) {
		reference, err := openapi.Parse([]byte(source))
		if err != nil {
			return
		}
		for _, operation := range reference.Operations {
			if !models.Storable(operation.Anchor + operation.Words()) {
				t.Fatalf("a database cannot hold %+v", operation)
			}
			detail(t, reference, operation.Anchor).Call(openapi.Request{Server: "https://example.com"}).All()
		}
	})
}
