package openapi_test

import (
	"strings"
	"testing"

	"portico/internal/portaltest/expect"
)

// In each document, what must go has "secret" in its name, and each "kept" must stay.
func TestEachKindOfInternalPartLeavesTheDownload(t *testing.T) {
	const ref = `{$ref: "#/components/schemas/Secret"}`
	withBody := func(schema string) string {
		return "openapi: 3.1.0\npaths: {/: {post: {requestBody: {content: {application/json: {schema: " + schema + "}}}}}}\n" +
			"components: {schemas: {Secret: {x-internal: true, properties: {secretCost: {}, id: {title: lent}}}, List: {items: " + ref + "}, Plain: {}}}"
	}
	withExample := func(example string) string {
		return "swagger: '2.0'\npaths: {/: {get: {responses: {200: {schema: {properties: {title: {}, secretCost: {x-internal: true}}}, " + example + "}}}}}"
	}
	for name, text := range map[string]string{
		"a security scheme": `
openapi: 3.0.0
security: [{secretKey: []}]
paths:
  /a: {get: {security: [{secretKey: []}, {keptKey: [], secretKey: []}]}}
  /b: {get: {x-internal: true, security: [{secretOnlyHere: []}]}}
components: {securitySchemes: {secretKey: {type: apiKey, name: X-Secret, x-internal: true}, secretOnlyHere: {}, keptKey: {}, keptUnused: {}}}`,
		"Swagger's security definition": "swagger: '2.0'\nsecurity: [{secret: []}, {kept: []}]\nsecurityDefinitions: {secret: {x-internal: true}, kept: {}}",
		"links": `
openapi: 3.0.0
paths:
  /secret/{id}: {get: {operationId: secretGet, x-internal: true}}
  /a:
    get:
      parameters: [{name: secretFlag, in: query, x-internal: true}]
      responses:
        200:
          links:
            one: {operationRef: "#/paths/~1secret~1%7Bid%7D/get"}
            two: {operationId: secretGet}
            three: {$ref: "#/components/links/three"}
            four: {operationRef: "https://example.com/api.yaml#/paths/~1secret~1{id}/get"}
            kept: {operationRef: "#/paths/~1a/get", parameters: {query.secretFlag: 1}}
components: {links: {three: {operationId: secretGet}, unused: {operationId: secretGet}}}`,
		"a part that is borrowed from an internal operation": `
openapi: 3.0.0
paths:
  /secret: {get: {x-internal: true, responses: {400: {description: kept, headers: {X-Secret: {x-internal: true}}}}}}
  /a: {get: {responses: {400: {$ref: "#/paths/~1secret/get/responses/400"}}}}`,
		"a parameter whose position changes": `
openapi: 3.0.0
paths:
  /a: {get: {parameters: [{name: secret, x-internal: true}, {name: kept}]}}
  /b: {get: {parameters: [{$ref: "#/paths/~1a/get/parameters/0"}, {$ref: "#/paths/~1a/get/parameters/1"}]}}`,
		"an extension":               "openapi: 3.0.0\ninfo: {title: kept, x-owner: {x-internal: true, name: secret}}",
		"behind allOf":               withBody("{properties: {kept: {}, a: {allOf: [" + ref + ", {nullable: true}]}}}"),
		"behind items":               withBody("{properties: {kept: {}, a: {items: {items: " + ref + "}}}}"),
		"behind a named list":        withBody(`{properties: {kept: {}, a: {$ref: "#/components/schemas/List"}}}`),
		"behind a map":               withBody("{properties: {kept: {}, a: {additionalProperties: " + ref + "}}}"),
		"beside fields":              withBody("{properties: {kept: {}}, additionalProperties: " + ref + ", patternProperties: {a: " + ref + "}}"),
		"behind a pattern":           withBody("{properties: {kept: {}, a: {patternProperties: {b: " + ref + "}}}}"),
		"in a tuple":                 withBody("{properties: {kept: {}, a: {prefixItems: [{}, " + ref + "]}}}"),
		"a field that another needs": withBody("{properties: {kept: {}, secretCode: {x-internal: true}}, dependentRequired: {kept: [secretCode]}}"),
		"a parameter's content, a body and expressions": `
openapi: 3.0.0
paths:
  /a:
    post:
      parameters: [{name: a, in: query, content: {application/json: {schema: ` + ref + `}}}]
      requestBody: {$ref: "#/components/requestBodies/SecretBody"}
      callbacks: {kept: {"{$request.body#/secretCost}": {post: {}}}}
      responses: {200: {links: {kept: {operationId: a, parameters: {id: "$response.body#/secretCost"}}}}}
components: {schemas: {Secret: {x-internal: true, properties: {secretCost: {}}}}, requestBodies: {SecretBody: {x-internal: true, content: {}}}}`,
		"behind a nullable":          withBody("{properties: {kept: {}, a: {anyOf: [" + ref + ", {type: 'null'}]}}}"),
		"one of several variants":    withBody("{oneOf: [" + ref + ", {title: kept}], discriminator: {mapping: {secret: Secret, a: Plain}}}"),
		"a field of an internal one": withBody(`{properties: {kept: {$ref: "#/components/schemas/Secret/properties/id"}}}`),
		"required in another part":   withBody("{allOf: [{properties: {kept: {}, secretCost: {x-internal: true}}}, {required: [secretCost]}]}"),
		"Swagger's example":          withExample("examples: {application/json: {title: kept, secretCost: 1}}"),
		"an example as text":         withExample(`description: kept, examples: {application/json: '{"secretCost": 1}', text/xml: '<secretCost/>'}`),
		"an extension's example":     withExample("x-examples: {one: {title: kept, secretCost: 1}}, x-example: {secretCost: 1}"),
	} {
		t.Run(name, func(t *testing.T) {
			// Unless a case uses it, the list would keep the schema.
			if !strings.Contains(text, "schemas/List") {
				text = strings.Replace(text, " List: {items: "+ref+"},", "", 1)
			}
			download, err := parse(t, text).JSON()
			expect.Must(t, err)
			expect.Lacks(t, strings.ToLower(string(download)), "secret", `"security": []`)
			expect.Equal(t, "kept", strings.Count(string(download), "kept") >= strings.Count(text, "kept"), true)
			expect.Lacks(t, strings.Join(parse(t, string(download)).Warnings, " "), "#/")
		})
	}
}

func TestAnInternalSchemaStaysWhereARequestNeedsIt(t *testing.T) {
	download, err := parse(t, `
openapi: 3.0.0
paths: {/: {post: {requestBody: {content: {application/json: {schema: {
  required: [lines], properties: {lines: {items: {$ref: "#/components/schemas/Line"}}, pet: {$ref: "#/components/schemas/Pet"}}}}}}}}}
components: {schemas: {
  Line: {x-internal: true, properties: {amount: {}}}, Base: {x-internal: true, properties: {born: {}}},
  Pet: {allOf: [{$ref: "#/components/schemas/Base"}, {properties: {name: {}}}]}}}
`).JSON()
	expect.Must(t, err)
	expect.Has(t, string(download), "amount", `"pet"`, "born")
}
