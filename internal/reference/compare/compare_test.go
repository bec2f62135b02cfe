package compare_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"portico/internal/portaltest/expect"
	"portico/internal/reference/compare"
	"portico/internal/reference/contract"
	"portico/internal/reference/openapi"
	"portico/models"
)

func contractOf(t *testing.T, text string) contract.API {
	t.Helper()
	if !strings.HasPrefix(text, "swagger") && !strings.HasPrefix(text, "openapi") {
		text = "openapi: 3.1.0\n" + text
	}
	reference, err := openapi.Parse([]byte(text))
	expect.Must(t, err)
	return reference.Contract()
}

// lines has a ! before each breaking change, and a ? before each operation in doubt.
func lines(result compare.Result) string {
	var all []string
	for _, cause := range compare.Causes(result.Facts) {
		all = append(all, map[bool]string{true: "! "}[cause.Breaking]+strings.ReplaceAll(cause.Line(), "`", "'"))
	}
	for _, route := range result.Doubtful {
		all = append(all, "? "+route.Name())
	}
	return strings.Join(all, "\n")
}

func differences(t *testing.T, before, after string, own ...string) string {
	t.Helper()
	return lines(compare.Documents(t.Context(), contractOf(t, before), contractOf(t, after), own))
}

// Each case is one document, in which «old→new» marks what changes.
func sides(text string) (before, after string) {
	for {
		same, rest, found := strings.Cut(text, "«")
		before, after = before+same, after+same
		if !found {
			return before, after
		}
		old, rest, _ := strings.Cut(rest, "→")
		var present string
		present, text, _ = strings.Cut(rest, "»")
		before, after = before+old, after+present
	}
}

type documentCase struct{ text, want string }

func runCases(t *testing.T, cases map[string]documentCase, own ...string) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			before, after := sides(c.text)
			expect.Equal(t, "changes", differences(t, before, after, own...), c.want)
		})
	}
}

func TestOperationsAndTheirAddresses(t *testing.T) {
	const two = "\npaths: {/a: {get: {}}, /b: {get: {}}}"
	const moved = "! moved the API from the base path '/v1/' to '/v2/'"
	runCases(t, map[string]documentCase{
		"a renamed parameter":          {"paths: {'/a/{«id→name»}': {get: {parameters: [{in: path, name: «id→name»}]}}}", ""},
		"another path":                 {"paths: {/«b→a»: {get: {}}}", "! GET /b: removed the operation\nGET /a: added the operation"},
		"a deprecated one goes":        {"paths: {/a: {get: {}, «put: {deprecated: true}→»}}", "! PUT /a: removed the operation"},
		"it is deprecated":             {"paths: {/a: {get: {«→deprecated: true»}}}", "GET /a: deprecated the operation"},
		"a greedy path narrows":        {"paths: {'/{proxy«+→»}': {get: {}}}", "! GET /{proxy+}: removed the operation\nGET /{proxy}: added the operation"},
		"Amazon's any method":          {"paths: {'/{proxy+}': {«x-amazon-apigateway-any-method: {}→»}}", "! ANY /{proxy+}: removed the operation"},
		"a method of 3.2":              {"openapi: 3.2.0\npaths: {/a: {«query: {}, additionalOperations: {COPY: {}}→»}}", "! QUERY /a, COPY /a: removed the operations"},
		"it becomes any method":        {"paths: {/a: {«get→x-amazon-apigateway-any-method»: {}}}", ""},
		"Azure's further paths":        {"x-ms-paths: {«'/a?comp=list': {get: {}}→»}", "! GET /a?comp=list: removed the operation"},
		"two parameters swap":          {"paths: {'/«{a}/{b}→{b}/{a}»': {get: {}}}", "! GET /{a}/{b}: the path parameter 'a' has another position"},
		"one comes under a greedy one": {"paths: {'/{p+}': {get: {}}«→, /a: {get: {}}»}", "GET /a: added the operation"},
		"and needs more than that did": {"paths: {'/{p+}': {get: {}}«→, /a: {get: {parameters: [{name: x, in: query, required: true}]}}»}", "GET /a: added the operation\n? GET /{p+}"},
		"the usual port":               {"servers: [{url: 'https://x.example.com«:443→»/v1'}]" + two, ""},
		"the base moves":               {"servers: [{url: 'https://x.example.com/«v1→v2»'}]" + two, moved},
		"the old base is kept":         {"servers: [«→{url: /v2}, »{url: /v1}]" + two, ""},
		"the base is dropped":          {"«servers: [{url: 'https://x.example.com/v1'}]→»" + two, "! moved the API from the base path '/v1/' to '/'"},
		"a host is given":              {"servers: [{url: '«→https://x.example.com»/v1«→/»'}]" + two, ""},
		"a sandbox keeps the base":     {"servers: [{url: 'https://x.example.com/«v1→v2»'}, {url: 'https://test.example.com/v1'}]" + two, moved},
		"also on the same host":        {"servers: [{url: /«v1→v2»}, {url: /sandbox}]" + two, moved},
		"a server goes":                {"servers: [{url: 'https://x.example.com'}«, {url: 'https://y.example.com'}→»]" + two, "! removed the server 'https://y.example.com'"},
		"a developer's own goes":       {"servers: [{url: 'https://x.example.com'}«, {url: 'http://localhost:3000'}→»]" + two, ""},
		"the base goes into paths":     {"servers: [{url: 'https://x.example.com«/v1→»'}]\npaths: {«/a→/v1/a»: {get: {}}, «/→/v1»: {get: {}}}", ""},
		"the version in the paths":     {"paths: {/«v1→v2»/a: {get: {}}, /«v1→v2»/b: {get: {}}}", moved},
		"a path gets its own server":   {"servers: [{url: /v1}]\npaths: {/a: {get: {}«→, servers: [{url: /v2}]»}, /b: {get: {}}}", "! GET /a: moved the operation from the base path '/v1/' to '/v2/'"},
		"a variable's default":         {"servers: [{url: 'https://x.example.com/{v}', variables: {v: {default: «v1→v2»}}}]" + two, moved},
		"a variable is renamed":        {"servers: [{url: 'https://x.example.com/{«a→b»}', variables: {«a→b»: {default: v1}}}]" + two, ""},
		"a variable loses a value":     {"servers: [{url: '/{v}', variables: {v: {default: a, enum: [a«, b→»]}}}]" + two, "! removed the server '/b/'"},
		"Swagger's base":               {"swagger: '2.0'\nhost: x.example.com\nbasePath: /«v1→v2»" + two, moved},
		"Swagger becomes OpenAPI":      {"«swagger: '2.0'\nhost: x.example.com\nschemes: [https]\nbasePath: /v1→servers: [{url: 'https://x.example.com/v1'}]»" + two, ""},
	})
	runCases(t, map[string]documentCase{
		"the upstream behind a bare host": {"servers: [{url: 'https://«x→y».example.com/«v1→v2»'}]" + two, "? GET /a\n? GET /b"},
		"the server is that host":         {"servers: [{url: 'https://gateway.example.com/«v1→v2»'}]" + two, moved},
		"a relative server moves":         {"servers: [{url: /«v1→v2»}]" + two, moved},
		"an address repeats the base":     {"servers: [{url: 'https://x.example.com/«shop→store»'}]" + two, "! moved the API from the base path '/shop/' to '/store/'"},
		"only the upstream's host moves":  {"servers: [{url: 'https://«x→y».example.com/shop'}]" + two, ""},
	}, "https://gateway.example.com", "https://gateway.example.com/shop")
	runCases(t, map[string]documentCase{
		"the gateway's upstream moves": {"servers: [{url: 'https://«x→y».example.com/«a→b»'}]" + two, ""},
		"an address ends in the base":  {"servers: [{url: 'https://x.example.com/«v1→v2»'}]" + two, moved},
	}, "https://gateway.example.com/shop/v1")
}

func TestParametersOnTheWire(t *testing.T) {
	with := func(parameters string) string { return "paths: {/a: {get: {parameters: [" + parameters + "]}}}" }
	const list, x = "name: x, in: query, schema: {type: array}", "GET /a: the query parameter 'x' "
	runCases(t, map[string]documentCase{
		"it becomes required":      {with("{name: x, in: query, required: «false→true»}"), "! " + x + "became required"},
		"a deprecated one goes":    {with("«{name: x, in: query, deprecated: true}→»"), "! GET /a: removed the query parameter 'x'"},
		"a required one comes":     {with("«→{name: x, in: header, required: true}»"), "! GET /a: added the header 'x', which is required"},
		"a header's capitals":      {with("{name: «Limit→limit», in: header}"), ""},
		"it moves to its path":     {"paths: {/a: {«get: {parameters: [{name: x, in: query}]}→get: {}, parameters: [{name: x, in: query}]»}}", ""},
		"explode":                  {with("{" + list + ", explode: «true→false»}"), "! " + x + "is now written as 'x=a,b', not as 'x=a&x=b'"},
		"the example has its name": {with("{name: ids, in: query, schema: {type: array}«→, explode: false»}"), "! GET /a: the query parameter 'ids' is now written as 'ids=a,b', not as 'ids=a&ids=b'"},
		"the default is spelt":     {with("{" + list + "«→, style: form, explode: true»}"), ""},
		"pipes":                    {with("{" + list + ", explode: false«→, style: pipeDelimited»}"), "! " + x + "is now written as 'x=a|b', not as 'x=a,b'"},
		"explode on a scalar":      {with("{name: x, in: query, schema: {type: string}, explode: «true→false»}"), ""},
		"deepObject":               {with("{name: x, in: query, schema: {type: object}«→, style: deepObject»}"), "! " + x + "is now written as 'x[a]=1&x[b]=2', not as 'a=1&b=2'"},
		"JSON in the query":        {with("{name: x, in: query, «schema: {type: object}→content: {application/json: {schema: {type: object}}}»}"), "! " + x + "is now written as 'application/json', not as 'a=1&b=2'"},
		"reserved characters":      {with("{name: x, in: query«, allowReserved: true→»}"), "! " + x + "no longer has 'allowReserved'"},
		"a label":                  {"paths: {'/{x}': {get: {parameters: [{name: x, in: path, schema: {type: string}«→, style: label»}]}}}", "! GET /{x}: the path parameter 'x' is now written as '.a', not as 'a'"},
		"a number becomes text":    {with("{name: x, in: query, schema: {type: «integer→string»}}"), x + "changed from an integer to a string"},
		"null is not on the wire":  {with("{name: x, in: query, schema: «{anyOf: [{type: string}, {type: 'null'}]}→{type: string}»}"), ""},
		"Swagger's format":         {"swagger: '2.0'\n" + with("{name: x, in: query, type: array«→, collectionFormat: multi»}"), "! " + x + "is now written as 'x=a&x=b', not as 'x=a,b'"},
		"Swagger's in OpenAPI":     {"«swagger: '2.0'→openapi: 3.0.0»\n" + with("{name: x, in: query, «type: array→explode: false, schema: {type: array}»}"), ""},
		"the whole query of 3.2": {
			with("{name: «q→r», in: querystring, content: {application/x-www-form-urlencoded: {schema: {properties: {a: {}}«→, required: [a]»}}}}"),
			"! GET /a: the query parameter 'a' became required",
		},
		"fields as one object":     {with("«{name: a, in: query}→{name: all, in: query, schema: {properties: {a: {}}}}»"), ""},
		"brackets as a deepObject": {with("«{name: 'f[a]', in: query}→{name: f, in: query, style: deepObject, schema: {properties: {a: {}}}}»"), ""},
		"numbers in quotes":        {with("{name: x, in: query, schema: «{type: string, enum: ['1']}→{type: integer, enum: [1]}»}"), ""},
		"a version in Accept":      {with("{name: Accept, in: header, schema: {enum: [v1«, v2→»]}}"), "! GET /a: the header 'Accept' can no longer be 'v2'"},
		"Accept is not declared":   {with("«{name: Accept, in: header, schema: {enum: [v1]}}→»"), ""},
	})
}

func TestBodiesAndAnswers(t *testing.T) {
	post := func(operation string) string { return "paths: {/a: {post: {" + operation + "}}}" }
	const form = "application/x-www-form-urlencoded"
	runCases(t, map[string]documentCase{
		"the body becomes required": {post("requestBody: {«→required: true, »content: {text/plain: {}}}"), "! POST /a: the request body became required"},
		"a charset":                 {post("requestBody: {content: {'application/json«→; charset=utf-8»': {}}}"), ""},
		"a range takes it":          {post("requestBody: {content: {'«image/png→image/*»': {}}}"), ""},
		"a file in 3.1's words":     {post("requestBody: {content: {image/png: {«schema: {type: string, format: binary}→»}}}"), ""},
		"a form's list":             {post("requestBody: {content: {" + form + ": {schema: {properties: {x: {type: array}}}«→, encoding: {x: {explode: false}}»}}}"), "! POST /a: the field 'x' of the request body is now written as 'x=a,b', not as 'x=a&x=b'"},
		"Swagger's form in OpenAPI": {
			"«swagger: '2.0'→openapi: 3.0.0»\n" + post("«parameters: [{name: x, in: formData, type: string, required: true}]→"+
				"requestBody: {required: true, content: {"+form+": {schema: {type: object, required: [x], properties: {x: {type: string}}}}}}»"), "",
		},
		"Swagger's consumes": {
			"swagger: '2.0'\nconsumes: [application/json«, application/xml→»]\n" + post("parameters: [{in: body, name: b, schema: {}}]"),
			"! POST /a: the request body can no longer be 'application/xml'",
		},
		"Swagger's produces": {
			"swagger: '2.0'\nproduces: [application/«json→xml»]\n" + post("responses: {200: {schema: {}}}"),
			"! POST /a: the '200' response can no longer be 'application/json'\nPOST /a: the '200' response can now be 'application/xml'",
		},
		"another success":                {post("responses: {«200→201»: {}}"), "! POST /a: removed the '200' response\nPOST /a: added the '201' response"},
		"an error goes":                  {post("responses: {200: {}«, 404: {}→»}"), "POST /a: removed the '404' response"},
		"a lone default gets its status": {post("responses: {«default→default: {}, 200»: {content: {text/plain: {}}}}"), "POST /a: added the 'default' response"},
		"a range of them":                {post("responses: {«200→2XX»: {}}"), ""},
		"a header goes":                  {post("responses: {200: {headers: {«ETag: {}→»}}}"), "! POST /a: removed the header 'ETag' of the '200' response"},
		"a stream's items":               {post("responses: {200: {content: {application/jsonl: {itemSchema: {properties: {a: {}«, b: {}→»}}}}}}"), "! POST /a: removed the field 'b' of the '200' response"},
		"a list becomes a stream's items": {
			post("responses: {200: {content: {application/jsonl: {«schema: {type: array, items: {type: string}}→itemSchema: {type: string}»}}}}"), "",
		},
		"a media type of 3.2": {
			post("responses: {200: {content: {text/plain: {$ref: '#/components/mediaTypes/A'}}}}") + "\ncomponents: {mediaTypes: {A: {schema: {type: «string→integer»}}}}",
			"! POST /a: the '200' response changed from a string to an integer",
		},
		"an attribute in XML":    {post("requestBody: {content: {text/xml: {schema: {properties: {a: {«→xml: {attribute: true}»}}}}}}"), "! POST /a: the field 'a' of the request body is written differently in XML"},
		"an error under default": {post("responses: {200: {}, «404→default»: {content: {text/json: {schema: {properties: {«code: {}→»}}}}}}"), "! POST /a: removed the field 'code' of the '404' response"},
		"any type becomes XML":   {post("responses: {200: {content: {'«*/*→text/xml»': {schema: {type: object}}}}}"), "! POST /a: the '200' response can no longer be '*/*'\nPOST /a: the '200' response can now be 'text/xml'"},
		"any type becomes JSON":  {post("responses: {200: {content: {'«*/*→application/json»': {schema: {type: object}}}}}"), ""},
		"no content, said twice": {post("responses: {204: {«content: {application/json: {}}→»}}"), ""},
		"the parts of a stream":  {post("requestBody: {content: {multipart/mixed: {itemEncoding: {contentType: «a/b→a/c»}}}}"), "! POST /a: the rule 'encoding' of the request body changed"},
		"Swagger's produces without a schema": {
			"swagger: '2.0'\nproduces: [text/«csv→html»]\n" + post("responses: {200: {}}"),
			"! POST /a: the '200' response can no longer be 'text/csv'\nPOST /a: the '200' response can now be 'text/html'",
		},
		"which OpenAPI leaves out": {"«swagger: '2.0'\nproduces: [text/csv]→openapi: 3.0.0»\n" + post("responses: {200: {}}"), ""},
	})
}

func TestCredentials(t *testing.T) {
	with := func(security, schemes string) string {
		return "security: " + security + "\npaths: {/a: {get: {}}, /b: {get: {}}}\ncomponents: {securitySchemes: {" + schemes + "}}"
	}
	const both, key = "GET /a, GET /b: ", "key: {type: apiKey, in: header, name: apikey}"
	runCases(t, map[string]documentCase{
		"a renamed scheme":                  {with("[{«a→b»: []}]", "«a→b»: {type: http, scheme: «basic→Basic»}"), ""},
		"Swagger's word for a bearer token": {with("[{a: []}]", "a: «{type: apiKey, in: header, name: Authorization}→{type: http, scheme: bearer}»"), ""},
		"one is needed":                     {with("[«→{key: []}»]", key), "! " + both + "the operation now needs an API key in the header 'apikey'"},
		"none is needed":                    {with("[«{key: []}→»]", key), both + "the operation now takes calls without a credential"},
		"another header": {
			with("[{key: []}]", "key: {type: apiKey, in: header, name: «a→b»}"),
			"! " + both + "the operation no longer takes an API key in the header 'a'\n" + both + "the operation now takes an API key in the header 'b'",
		},
		"a further scope": {with("[{o: [read«→, write»]}]", "o: {type: oauth2}"), "! " + both + "the operation now needs the scope 'write'"},
		"a token's URL":   {with("[{o: []}]", "o: {type: oauth2, flows: {clientCredentials: {tokenUrl: /«a→b»}}}"), "! " + both + "the OAuth flow 'clientCredentials' was removed or has another address"},
	})
}

func TestWebhooksAndCallbacksRunTheOtherWay(t *testing.T) {
	hook := func(schema string) string {
		return "{post: {requestBody: {content: {application/json: {schema: " + schema + "}}}}}"
	}
	callback := func(item string) string {
		return "paths: {/a: {post: {callbacks: {done: {'{$request.body#/url}': " + item + "}}}}}"
	}
	const loses, gains = "{properties: {a: {}}«, required: [a]→»}", "{properties: {«→a: {}»}«→, required: [a]»}"
	runCases(t, map[string]documentCase{
		"a webhook's field becomes optional": {"webhooks: {due: " + hook(loses) + "}", "! POST webhook:due: the field 'a' of the request body became optional"},
		"a webhook gains one":                {"webhooks: {due: " + hook(gains) + "}", "POST webhook:due: added the field 'a' of the request body"},
		"a webhook goes":                     {"webhooks: {«due: {post: {}}→»}", "! POST webhook:due: removed the webhook"},
		"it loses a header":                  {"webhooks: {due: {post: {parameters: [«{in: header, name: Signature}→»]}}}", "! POST webhook:due: removed the header 'Signature'"},
		"the subscriber must answer more": {
			"webhooks: {due: {post: {responses: {200: {content: {application/json: {schema: " + gains + "}}}}}}}",
			"! POST webhook:due: added the field 'a' of the '200' response, which is required",
		},
		"a callback's field becomes optional": {callback(hook(loses)), "! POST /a: the field 'a' of the request body of the callback 'done' became optional"},
		"a callback gains one":                {callback(hook(gains)), "POST /a: added the field 'a' of the request body of the callback 'done'"},
		"a callback goes":                     {callback("{«post: {}→»}"), "! POST /a: removed the callback 'done'"},
	})
}

func TestWhatCannotBeReadLeavesOnlyItsOperationInDoubt(t *testing.T) {
	with := func(odd string) string {
		return "paths: {/odd: " + odd + ", /a: {get: {parameters: [«{name: x, in: query}→»]}}}"
	}
	const rest, ref = "! GET /a: removed the query parameter 'x'\n", "{$ref: '#/nowhere'}"
	runCases(t, map[string]documentCase{
		"a response":               {with("{get: {responses: {200: " + ref + "}}}"), rest + "? GET /odd"},
		"a parameter":              {with("{get: {parameters: [«{name: x, in: query}→" + ref + "»]}}"), rest + "? GET /odd"},
		"a path":                   {with(ref), rest + "? other"},
		"a path that was readable": {with("«{get: {}}→" + ref + "»"), rest + "? GET /odd\n? other"},
		"a field beside a change": {
			with("{get: {responses: {200: {content: {text/json: {schema: {properties: {a: {$ref: other.yaml}«, b: {}→»}}}}}}}}"),
			rest + "! GET /odd: removed the field 'b' of the '200' response\n? GET /odd",
		},
	})
}

func TestAComparisonThatIsCutShortStillFindsRemovals(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	before, after := sides("paths: {/a: {get: {}, «put: {}→»}}")
	expect.Equal(t, "changes", lines(compare.Documents(ctx, contractOf(t, before), contractOf(t, after), nil)), "! PUT /a: removed the operation\n? GET /a")
}

func TestWhatIsStoredIsBounded(t *testing.T) {
	operations := make([]models.Route, 2000)
	for i := range operations {
		operations[i] = models.Route{Method: "GET", Path: fmt.Sprint("/", i)}
	}
	facts := make([]models.ChangeFact, 1002)
	for i := range facts {
		facts[i] = models.ChangeFact{Rule: "values-added", Args: strings.Fields(fmt.Sprint(i, " b c d e")), MoreArgs: 2}.At(operations)
	}
	causes := compare.Causes(compare.Abridged(facts))
	expect.Equal(t, "the first", []int{len(causes[0].Operations), causes[0].Unlisted}, []int{2000, 0})
	expect.Has(t, causes[999].Line(), "GET /2 and 1,997 more: ", "`999`, `b`, `c`, `d`, `e` or 2 more")
	expect.Equal(t, "operations of a later one", len(causes[999].Operations), 11)
	expect.Equal(t, "the last", causes[1000].Text, "not listed: 2 more changes")
}
