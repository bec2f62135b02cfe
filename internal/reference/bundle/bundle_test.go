package bundle_test

import (
	"fmt"
	"strings"
	"testing"

	"portico/internal/portaltest/expect"
	"portico/internal/reference/bundle"
	"portico/internal/reference/document"
)

const head = "openapi: 3.0.3\ninfo: {title: T, version: '1'}\n"

func unzip(t *testing.T, files ...string) (*document.Node, bundle.Result) {
	t.Helper()
	result, err := bundle.Unzip(expect.Zip(t, files...), "")
	expect.Must(t, err)
	file, err := document.Parse(result.Content)
	expect.Must(t, err)
	return file.Root, result
}

func TestEveryKindOfReferenceEndsUpInOneDocument(t *testing.T) {
	root, result := unzip(t,
		`api\openapi.yaml`, head+`
paths:
  /pets: {$ref: paths/pets.yaml}
components:
  schemas: {$ref: ./schemas/index.yaml}`,
		"api/paths/pets.yaml", `
post:
  description: {$ref: "../notes/add%20pet.md"}
  parameters: [{$ref: "../common.yaml#/Limit"}]
  requestBody: {content: {application/json: {schema: {$ref: ../schemas/pet.yaml}, example: {$ref: kept}}}}
  responses: {default: {$ref: "../common.yaml#/Error"}}`,
		"api/notes/add pet.md", "Adds a *pet*.",
		"api/schemas/index.yaml", "Pet: {$ref: pet.yaml}",
		"api/schemas/pet.yaml", "{properties: {friend: {$ref: '#'}, owner: {$ref: '../openapi.yaml#/components/schemas/Pet'}}, discriminator: {propertyName: k, mapping: {cat: cat.yaml, dog: Dog}}}",
		"api/schemas/cat.yaml", "allOf: [{$ref: pet.yaml}, {$ref: ../wild/cat.yaml}]",
		"api/wild/cat.yaml", "type: object",
		"api/common.yaml", "Limit: {name: limit, in: query, schema: {$ref: '#/Count'}}\nCount: {type: integer}\nError: {description: No}")
	for pointer, want := range map[string]string{
		"/paths/~1pets/post/description":                           `"Adds a *pet*."`,
		"/paths/~1pets/post/parameters":                            `[{"$ref":"#/components/parameters/Limit"}]`,
		"/paths/~1pets/post/requestBody/content/application~1json": `{"schema":{"$ref":"#/components/schemas/Pet"},"example":{"$ref":"kept"}}`,
		"/components/parameters/Limit/schema":                      `{"$ref":"#/components/schemas/Count"}`,
		"/components/responses":                                    `{"Error":{"description":"No"}}`,
		"/components/schemas/Pet/properties":                       `{"friend":{"$ref":"#/components/schemas/Pet"},"owner":{"$ref":"#/components/schemas/Pet"}}`,
		"/components/schemas/Pet/discriminator/mapping":            `{"cat":"#/components/schemas/cat","dog":"Dog"}`,
		"/components/schemas/cat/allOf":                            `[{"$ref":"#/components/schemas/Pet"},{"$ref":"#/components/schemas/wild_cat"}]`,
	} {
		expect.Equal(t, pointer, root.At(pointer).Compact(1000), want)
	}
	expect.Equal(t, "warnings", result.Warnings, nil)
}

func TestSwaggerGetsDefinitions(t *testing.T) {
	root, _ := unzip(t, "s.yaml", "swagger: '2.0'\npaths: {/: {get: {responses: {200: {schema: {$ref: Pet.json}}}}}}", "Pet.json", `{"type": "object"}`)
	expect.Equal(t, "definitions", root.Get("definitions").Compact(100), `{"Pet":{"type":"object"}}`)
}

func TestWhatLeadsNowhereStaysAndIsNamed(t *testing.T) {
	root, result := unzip(t, "openapi.yaml", head+"paths:\n  /a: {$ref: a.yaml}\n  /b: {$ref: ../b.yaml}\n  /c: {$ref: c.yaml}\n  /d: {$ref: 'a.yaml#/d'}\n  /e: {$ref: key.pem}",
		"a.yaml", "get: {$ref: a.yaml}", "../b.yaml", "get: {summary: outside}", "key.pem", "get: {summary: outside}")
	expect.Equal(t, "kept", root.At("/paths/~1b/$ref").Str(), "../b.yaml")
	expect.Lacks(t, string(result.Content), "outside")
	expect.Has(t, strings.Join(result.Warnings, "\n"), `a.yaml, line 1: the reference "a.yaml" leads back to itself.`, `openapi.yaml, line 5: the reference "../b.yaml" leads out of the folder`,
		`"c.yaml" names a file that is missing`, `"a.yaml#/d" leads nowhere`)
}

func TestTheRootIsTheShallowestDocument(t *testing.T) {
	files := []string{"r/package.json", `{"dependencies": {"openapi": "1.0"}}`, "r/v1/a.yaml", head + "x-is: a", "r/v1/old/c.yaml", head + "x-is: c"}
	_, result := unzip(t, files...)
	expect.Equal(t, "a single file stays as it is", string(result.Content), head+"x-is: a")

	tie := expect.Zip(t, append(files, "r/v2/b.yaml", head+"x-is: b")...)
	_, err := bundle.Unzip(tie, "")
	expect.Has(t, fmt.Sprint(err), "r/v1/a.yaml, r/v2/b.yaml")
	result, err = bundle.Unzip(tie, "v2/b.yaml")
	expect.Must(t, err)
	expect.Has(t, string(result.Content), "x-is: b")
	_, err = bundle.Unzip(tie, "../b.yaml")
	expect.Has(t, fmt.Sprint(err), "not in the zip")
}

func TestLimitsHoldForWhatAZipUnpacksTo(t *testing.T) {
	root := head + "paths: {/a: {$ref: a.yaml}, /b: {$ref: b.yaml}}"
	large := "summary: " + strings.Repeat("x", 11<<20)
	doubling := []string{"openapi.yaml", head + "x-a: {$ref: 0.yaml}"}
	for i := range 30 {
		doubling = append(doubling, fmt.Sprint(i, ".yaml"), fmt.Sprintf("- $ref: %d.yaml\n- $ref: %[1]d.yaml", i+1))
	}
	for want, content := range map[string][]byte{
		"holds no JSON or YAML file":    expect.Zip(t, "a.yaml", "a: b"),
		"cannot be read":                expect.Zip(t, "openapi.yaml", head)[:40],
		"openapi.yaml: Error on line 3": expect.Zip(t, "openapi.yaml", head+"a: b: c"),
		"a.yaml: Error on line 1":       expect.Zip(t, "openapi.yaml", root, "a.yaml", "a: b: c"),
		"more than the limit of 20 MiB": expect.Zip(t, "openapi.yaml", head+large+large),
		"b.yaml: With it the document":  expect.Zip(t, "openapi.yaml", root, "a.yaml", large, "b.yaml", large),
		"1,000,000 values":              expect.Zip(t, doubling...),
	} {
		_, err := bundle.Unzip(content, "")
		expect.Has(t, fmt.Sprint(err), want)
	}
}
