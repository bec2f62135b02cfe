package documents_test

import (
	"fmt"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
)

// Each MARK stands in a part whose name has "secret" or 418 in it.
const vault = `openapi: 3.1.0
servers: [{url: "https://example.com/secret-base", MARK}, {url: "https://example.com/v1"}]
tags: [{name: secret-tag, MARK}]
webhooks: {secretHook: {post: {MARK, responses: {200: {description: ok}}}}}
paths:
  /books:
    post:
      tags: [books, secret-tag]
      security: [{key: []}, {secretKey: []}]
      parameters: [{name: query, in: query}, {name: secretFlag, in: query, MARK}, {name: X-Secret, in: header, MARK}]
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/Book"}}, application/secret+json: {MARK}}}
      responses:
        200:
          description: ok
          headers: {X-Secret-Trace: {MARK, schema: {type: string}}}
          content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Book"}}}}
        418: {description: odd, MARK}
components:
  securitySchemes: {key: {type: http, scheme: basic}, secretKey: {type: http, scheme: bearer, MARK}}
  schemas:
    SecretKind: {type: object, MARK, properties: {a: {type: string}}}
    Book:
      type: object
      properties:
        id: {type: string}
        secretCost: {type: integer, MARK}
        kind: {oneOf: [{type: string}, {type: integer}, {$ref: "#/components/schemas/SecretKind"}]}
        shelf: {type: object, properties: {row: {type: string}, secretCode: {type: string, MARK}}}
`

const bare = `openapi: 3.1.0
servers: [{url: "https://example.com/v0"}]
paths:
  /books:
    post:
      tags: [books]
      security: [{key: []}]
      parameters: [{name: query, in: query}]
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/Book"}}}}
      responses: {200: {description: ok, content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Book"}}}}}}
components:
  securitySchemes: {key: {type: http, scheme: basic}}
  schemas:
    Book: {type: object, properties: {kind: {oneOf: [{type: string}, {type: integer}]}, shelf: {type: object, properties: {row: {type: string}}}}}
`

func marked(internal bool, replacements ...string) string {
	return strings.NewReplacer(append(replacements, "MARK", fmt.Sprint("x-internal: ", internal))...).Replace(vault)
}

func changelogs(e *pt.Env) (all string) {
	for _, form := range []string{"", ".md", ".atom"} {
		page := e.Visitor().Get("/products/shop/changelog" + form).Says()
		all += page.Words("body")
	}
	return strings.ToLower(all + strings.Join(e.Admin.Get("/api_products/shop/changelog").Pluck("changes"), " "))
}

func TestWhatBecomesInternalLeavesTheChangelog(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		e.Product("shop")
		publish := func(document string) []string {
			answer := e.Admin.Do("PUT", shopPath, document).Is(200, `"compared":true`)
			return listed(answer.J, "changes", "text")
		}
		publish(bare)
		publish(marked(false))
		pt.Has(t, changelogs(e), "secretflag", "secretcost", "shelf.secretcode", "secretkind", "bearer", "secret-base", "secrethook", "`418`")

		pt.Equal(t, "changes of marking", publish(marked(true)), nil)
		pt.Lacks(t, changelogs(e), "secret", "`418`", "bearer")
		pt.Has(t, changelogs(e), "field `id`")
		pt.Has(t, fmt.Sprint(e.Admin.Get("/api_products/shop/revisions")), "secretCost", "secretFlag")

		moved := publish(marked(true, "secret-base", "secret-place", "/v1", "/v2"))
		pt.Equal(t, "a move", moved, []string{"moved the API from the base path `/v1/` to `/v2/`"})
		publish(bare)
		pt.Lacks(t, changelogs(e), "secret", "`418`")
	})
}

// Each part comes, and is then marked. Its name has "secret" in it, or is also a public part's.
func TestMarkingAnyKindOfPartIsNoChange(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	body := func(schema string) string { return "requestBody: {content: {text/json: {schema: " + schema + "}}}" }
	for name, c := range map[string]struct{ operation, part, told string }{
		"odd-name":    {body("{properties: {PART}}"), "'a[secret]/b': {MARK}", "secret"},
		"namesake":    {body("{properties: {cost: {}, a: {properties: {PART}}}}"), "cost: {MARK}", "cost"},
		"all-of":      {body("{allOf: [{properties: {a: {}}}, PART]}"), "{MARK, properties: {secret: {}}}", "secret"},
		"variant":     {body("{oneOf: [{type: string}, PART]}"), "{MARK, title: secret, properties: {secret: {}}}", "secret"},
		"value":       {body("{oneOf: [{const: a}, PART]}"), "{MARK, const: secret}", "secret"},
		"body":        {"PART", "requestBody: {MARK, content: {text/json: {}}}", "request body"},
		"body-schema": {"requestBody: {content: {text/json: {PART}}}", "schema: {MARK, type: string}", "a string"},
		"only-scheme": {"security: [PART]", "{secret: []}", "bearer"},
		"callback":    {"callbacks: {PART}", "secret: {MARK, '{$url}': {post: {}}}", "secret"},
	} {
		e.Product(name)
		publish := func(part string, internal bool) []string {
			text := "openapi: 3.1.0\npaths: {/a: {post: {" + c.operation + "}}}\ncomponents: {securitySchemes: {secret: {MARK, type: http, scheme: bearer}}}"
			text = strings.ReplaceAll(strings.Replace(text, "PART", part, 1), "MARK", fmt.Sprint("x-internal: ", internal))
			return listed(e.Admin.Do("PUT", "/api_products/"+name+"/openapi", text).Is(200).J, "changes", "text")
		}
		publish("", false)
		pt.Has(t, fmt.Sprint(name, publish(c.part, false)), c.told)
		pt.Equal(t, "changes of marking "+name, publish(c.part, true), nil)
		pt.Equal(t, "the changelog of "+name, e.Admin.Get("/api_products/"+name+"/changelog").Pluck("changes"), nil)
	}
}

func TestAnInternalNamesakeHidesNoBreakingChange(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	e.Product("shop")
	e.Admin.Do("PUT", shopPath, marked(true, "secretCode", "id", "X-Secret,", "query,")).Is(200)
	after := marked(true, "secretCode", "id", "X-Secret,", "query,", "        id: {type: string}\n", "", "{name: query, in: query}, ", "")
	changes := strings.Join(listed(e.Admin.Do("PUT", shopPath, after).Is(200).J, "changes", "text"), "\n")
	pt.Has(t, changes, "field `id` of `Book`", "parameter `query`")
	pt.Has(t, changelogs(e), "field `id`")
}

func TestAnEarlierReleasesEntriesAreSiftedAfterTheUpgrade(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		e.Product("shop")
		e.Admin.Do("PUT", shopPath, marked(true)).Is(200)
		e.Exec("UPDATE revisions SET changes = ?", strings.ReplaceAll(`[
			{"breaking": true, "method": "POST", "path": "/books", "text": "deleted the 'query' request parameter 'secretFlag'"},
			{"breaking": true, "method": "POST", "path": "/books", "text": "removed the request property 'shelf/secretCode'"},
			{"breaking": true, "method": "POST", "path": "/books", "text": "removed the request property 'title'"},
			{"breaking": true, "method": "", "path": "", "text": "moved the API from the base path '/secret-base/' to '/v2/'"}]`, "'", "`"))
		e.Admin.Delete(shopPath)
		e.Exec("UPDATE products SET indexed = FALSE")
		pt.Must(t, e.App.Documents.Reindex(t.Context()))
		pt.Lacks(t, changelogs(e), "secret")
		pt.Has(t, changelogs(e), "removed the request property `title`")
	})
}
