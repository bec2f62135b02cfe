package documents_test

import (
	"strings"
	"testing"

	pt "portico/internal/portaltest"
)

// Each story is of one product and one caller. A step is a document, a call, or an address for the product. The last is a dry run.
func TestNoCallerIsLeftOutOfBothLists(t *testing.T) {
	const (
		a, ab     = "paths: {/a: {get: {}}}", "paths: {/a: {get: {}}, /b: {get: {}}}"
		v1, v2    = "servers: [{url: /v1}]\n", "servers: [{url: /v2}]\n"
		templated = "paths: {'/a/{id}': {get: {}}}"
		needs     = "paths: {/a: {get: {parameters: [{name: x, in: header, required: true, x-internal: true}]}}}"
		hook      = a + "\nwebhooks: {due: {post: {}}}"
	)
	beside := func(base, other string) string {
		return "servers: [{url: 'https://example.com" + base + "'}, {url: 'https://test.example.com/v1'" + other + "}]\n" + ab
	}
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		for name, c := range map[string]struct {
			want  string
			steps []string
		}{
			"sandbox":          {"affected", []string{beside("/v1", ""), "GET /v1/a", beside("/v2", "")}},
			"internal-server":  {"affected", []string{beside("/v1", ", x-internal: true"), "GET /v1/a", beside("/v2", ", x-internal: true")}},
			"relative-server":  {"affected", []string{"https://example.com", v1 + ab, "GET /v1/a", v2 + ab}},
			"own-server":       {"affected", []string{v1 + ab, "GET /v1/a", v1 + "paths: {/a: {get: {}, servers: [{url: /v2}]}, /b: {get: {}}}"}},
			"another-moves":    {"safe", []string{v1 + ab, "GET /v1/b", v1 + "paths: {/a: {get: {}, servers: [{url: /v2}]}, /b: {get: {}}}"}},
			"greedy":           {"affected", []string{"paths: {/a: {get: {}}, '/{proxy+}': {get: {}}}", "GET /a", "GET /b/c", a}},
			"any-method":       {"affected", []string{"paths: {/a: {get: {}}, '/{proxy+}': {x-amazon-apigateway-any-method: {}}}", "GET /a", "PUT /b/c", a}},
			"marked-as-greedy": {"affected", []string{"paths: {/a: {get: {}}, '/{p}': {get: {parameters: [{name: p, in: path, x-multi-segment: true}]}}}", "GET /b/c", a}},
			"server-variable":  {"affected", []string{"servers: [{url: '/{x}', variables: {x: {default: v1}}}]\n" + ab, "GET /v1/a", "GET /v9/b", "servers: [{url: '/{x}', variables: {x: {default: v1}}}]\n" + a}},
			"undocumented":     {"unknown", []string{a, "GET /b", ab, "GET /a", "GET /stray", a}},
			"no-document":      {"unknown", []string{"GET /b", ab, "GET /a", a}},
			"document-removed": {"unknown", []string{ab, "DELETE", "GET /b", ab, "GET /a", a}},
			"no-address":       {"unknown", []string{ab, "GET /shop/b", "https://example.com/shop", "GET /shop/a", a}},
			"template-took-it": {"unknown", []string{templated, "GET /a/new", "paths: {'/a/{id}': {get: {}}, /a/new: {get: {}}}", templated}},
			"earlier-path":     {"unknown", []string{v1 + ab, "GET /v1/b", "paths: {/v1/a: {get: {}}, /v1/b: {get: {}}}", "GET /v1/a", "paths: {/v1/a: {get: {}}}"}},
			"stray-since":      {"safe", []string{ab, "GET /stray", "GET /a", "paths: {/a: {get: {}}, /b: {get: {}}, /c: {get: {}}}", "paths: {/a: {get: {}}, /c: {get: {}}}"}},
			"other-capitals":   {"affected", []string{"paths: {/a: {get: {}}, /Orders: {get: {}}}", "GET /a", "GET /orders", a}},
			"internal-need":    {"unknown", []string{a, "GET /a", needs}},
			"it-was-needed":    {"safe", []string{needs, "GET /a", needs + "\ninfo: {title: Other}"}},
			"webhook":          {"unknown", []string{hook, "GET /a", a}},
			"odd-reference":    {"unknown", []string{ab, "GET /b", "paths: {/a: {get: {}}, /b: {get: {requestBody: {$ref: x}}}}"}},
			"odd-elsewhere":    {"safe", []string{ab, "GET /a", "paths: {/a: {get: {}}, /b: {get: {requestBody: {$ref: x}}}}"}},
		} {
			e.Product(name)
			path, caller := "/api_products/"+name, e.Subscriber(name, name)
			last := len(c.steps) - 1
			for _, step := range c.steps[:last] {
				switch {
				case step == "DELETE":
					e.Admin.Delete(path + "/openapi")
				case strings.HasPrefix(step, "https:"):
					e.Admin.Patch(path, pt.J{"server_urls": []string{step}})
				case strings.Contains(step, "paths:"):
					e.Admin.Do("PUT", path+"/openapi", "openapi: 3.1.0\n"+step).Is(200)
				default:
					e.Call(name, caller.APIKey, step).Is(200)
				}
			}
			answer := e.Admin.Do("PUT", path+"/openapi?dry_run=true", "openapi: 3.1.0\n"+c.steps[last]).Is(200).J
			got := "safe"
			for _, list := range []string{"affected", "unknown"} {
				if len(listed(answer, list, "reason")) > 0 {
					got = list
				}
			}
			pt.Equal(t, name, got, c.want)
		}
	})
}
