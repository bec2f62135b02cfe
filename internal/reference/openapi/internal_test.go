package openapi_test

import (
	"fmt"
	"strings"
	"testing"

	"portico/internal/portaltest/expect"
	"portico/internal/reference/openapi"
	"portico/models"
)

// Everything that must not be seen has "secret" in its name.
const partlyInternal = `
openapi: 3.1.0
tags: [{name: books}, {name: secret-staff}, {name: secret-tag, x-internal: true}]
x-tagGroups: [{name: secret-group, tags: [secret-staff]}]
paths:
  /secret/purge:
    post: {operationId: same, x-internal: true, tags: [secret-staff], requestBody: {$ref: "#/components/requestBodies/secretBody"}}
  /secret/item: {$ref: "#/components/pathItems/secretItem"}
  /secret/tagged: {get: {tags: [secret-tag]}}
  /books:
    delete: {summary: secret, x-internal: true}
    post:
      operationId: same
      parameters: [{name: secretFlag, in: query, x-internal: true}, {$ref: "#/components/parameters/secretParameter"}]
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/Book"}}}}
    get: {tags: [books, secret-tag]}
components:
  pathItems:
    secretItem: {x-internal: true, get: {}}
  parameters:
    secretParameter: {name: secret, in: query, x-internal: true}
  requestBodies:
    secretBody: {content: {application/json: {schema: {$ref: "#/components/schemas/secretOrder"}}}}
  schemas:
    Book: {required: [title, secretCost], properties: {title: {type: string}, secretCost: {x-internal: true}}}
    Unused: {type: object}
    secretOrder: {properties: {book: {$ref: "#/components/schemas/Book"}}}
    secretModel: {x-internal: true}
`

func TestWhatIsInternalIsNowhere(t *testing.T) {
	reference := parse(t, partlyInternal)
	download, err := reference.JSON()
	expect.Must(t, err)
	expect.Lacks(t, string(download), "secret")
	expect.Equal(t, "the download is whole", parse(t, string(download)).Warnings, []string{"Line 1: info.title is missing."})
	expect.Equal(t, "anchors are as they were with everything shown", models.Map(reference.Operations, func(o openapi.Operation) string { return o.Anchor }), []string{"get-books", "same-6"})
	expect.Equal(t, "sections", outlineOf(reference.Sections), "books[get-books] Operations[same-6] Models[Book Unused]")
	expect.Equal(t, "call", detail(t, reference, "same-6").Call(openapi.Request{}).Body, "{\n  \"title\": \"string\"\n}")
}

func outlineOf(sections []*openapi.Section) string {
	return strings.Join(models.Map(sections, func(s *openapi.Section) string {
		inside := append(models.Map(s.Operations, func(o openapi.Operation) string { return o.Anchor }), models.Map(s.Models, func(m openapi.Model) string { return m.Key })...)
		return s.Label + "[" + strings.TrimSpace(strings.Join(inside, " ")+" "+outlineOf(s.Sections)) + "]"
	}), " ")
}

func TestSectionsFollowGroupsDisplayNamesAndNesting(t *testing.T) {
	expect.Equal(t, "x-tagGroups", outlineOf(parse(t, fixture(t, "../../testdata/tags.yaml")).Sections),
		"Lending desk[guide[] Book catalogue[listBooks] loans[listBooks listLoans] favourites[listBooks]]")
	nested := parse(t, "openapi: 3.2.0\ntags: [{name: a, summary: Shop, parent: b}, {name: b, parent: a}]\npaths: {/x: {get: {tags: [a]}}}")
	expect.Equal(t, "parents, in a circle", outlineOf(nested.Sections), "b[Shop[get-x]]")
}

func TestJSONSchemasWaysOfReferringAndOfBeingNull(t *testing.T) {
	model, err := parse(t, `
openapi: 3.1.0
components:
  schemas:
    All:
      $defs: {own: {type: boolean}}
      properties:
        anchor: {$ref: "#count"}
        id: {$ref: "https://example.com/name"}
        defs: {$ref: "#/$defs/own"}
        dynamic: {$dynamicRef: "#node"}
        maybe: {oneOf: [{$ref: "#count"}, {type: "null"}]}
    Count: {$anchor: count, type: integer}
    Name: {$id: "https://example.com/name", $ref: "#/$defs/text", $defs: {text: {type: string}}}
    Node: {$dynamicAnchor: node, type: number}
`).Model("All")
	expect.Must(t, err)
	expect.Equal(t, "fields", outline(model.Schema), "All{anchor:integer id:string defs:boolean dynamic:number maybe:integernullable}")
}

func TestNothingIsCutInMidWord(t *testing.T) {
	long := strings.Repeat("seventeen ", 3000)
	d := detail(t, parse(t, "openapi: 3.0.0\npaths: {/: {post: {operationId: x, description: "+long+
		", parameters: [{name: q, in: header, required: true, example: "+long+"}], requestBody: {content: {text/plain: {example: "+long+"}}}}}}"), "x")
	call := d.Call(openapi.Request{})
	expect.Equal(t, "whole", []string{call.Header("q") + " ", call.Body + " "}, []string{long, long})
	expect.Equal(t, "summary", strings.HasSuffix(d.Summary, " seventeen…"), true)
}

func TestAGivenRequestThatItsSchemaRefusesIsRepaired(t *testing.T) {
	d := detail(t, parse(t, `
openapi: 3.0.0
paths: {/: {post: {operationId: x, requestBody: {content: {application/json: {
  example: {name: Kept, size: huge},
  schema: {required: [code], properties: {name: {type: string}, size: {enum: [small]}, code: {type: integer, minimum: 5}}}}}}}}}
`), "x")
	expect.Equal(t, "body", models.OneLine(d.Call(openapi.Request{}).Body), `{ "name": "Kept", "size": "small", "code": 5 }`)
}

func TestAnInternalFieldIsTakenOutOfExamplesToo(t *testing.T) {
	download, err := parse(t, `
openapi: 3.0.0
paths: {/: {post: {requestBody: {content: {application/json: {
  examples: {one: {value: [{title: Kept, secretCost: 1}]}},
  schema: {items: {example: {secretCost: 2}, properties: {title: {}, secretCost: {x-internal: true}}}}}}}}}}
`).JSON()
	expect.Must(t, err)
	expect.Has(t, string(download), "Kept")
	expect.Lacks(t, string(download), "secret")
}

func TestAWebhooksPayloadTravelsAsAResponseDoes(t *testing.T) {
	d := detail(t, parse(t, `
openapi: 3.1.0
webhooks: {made: {post: {operationId: x, requestBody: {content: {application/json: {
  schema: {properties: {id: {type: integer, readOnly: true}, pin: {type: string, writeOnly: true}}}}}}}}}
`), "x")
	expect.Equal(t, "payload", models.OneLine(d.Body.Content("").Example(0).Text), `{ "id": 1 }`)
}

func TestTitledChoicesPatternedKeysAndRequiredLists(t *testing.T) {
	reference := parse(t, `
openapi: 3.1.0
paths: {/: {post: {operationId: x,
  parameters: [
    {name: size, in: query, schema: {oneOf: [{const: s, title: Small}, {const: l, title: Large}]}},
    {name: Colours, in: query, required: true, schema: {type: array, items: {enum: [red]}}}],
  requestBody: {content: {application/json: {schema: {type: object, patternProperties: {"^x-": {type: integer}}, minProperties: 1, additionalProperties: false}}}}}}}
`)
	d := detail(t, reference, "x")
	expect.Equal(t, "options", d.Parameters[1].Options, []string{"s", "l"})
	expect.Equal(t, "body", models.OneLine(d.Call(openapi.Request{}).Body), `{ "x-": 1 }`)
	_, err := d.Typed(openapi.Request{}, nil)
	expect.Has(t, fmt.Sprint(err), "Colours is required")
	expect.Equal(t, "found by a parameter's name", len(reference.Search("", "colours")), 1)
}
