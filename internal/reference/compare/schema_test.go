package compare_test

import (
	"fmt"
	"strings"
	"testing"

	"portico/internal/portaltest/expect"
	"portico/internal/reference/compare"
)

// shelf has the models that the cases refer to with @.
const shelf = `
components:
  schemas:
    Base: {type: object, required: [id], properties: {id: {type: string}}}
    Cat: {type: object, required: [kind], properties: {kind: {const: cat}, purr: {type: boolean}}}
    Dog: {type: object, required: [kind], properties: {kind: {const: dog}, bark: {type: string}}}
    Kitten: {type: object, required: [kind], properties: {purr: {type: boolean}, kind: {type: string, enum: [cat]}}}
    Tree: {properties: {children: {type: array, items: {$ref: "#/components/schemas/Tree"}}}}
    Bush: {allOf: [{properties: {children: {type: array, items: {allOf: [{$ref: "#/components/schemas/Bush"}]}}}}]}
`

func withModels(text string) string {
	for _, name := range strings.Fields("Base Cat Dog Kitten Tree Bush Pet Book Status") {
		text = strings.ReplaceAll(text, "@"+name, `{$ref: "#/components/schemas/`+name+`"}`)
	}
	return text
}

// verdict is "breaks", "safe" or "same".
func verdict(t *testing.T, document string) (string, string) {
	before, after := sides(withModels(document))
	switch found := differences(t, before, after); {
	case strings.HasPrefix(found, "!"):
		return "breaks", found
	case found != "":
		return "safe", found
	}
	return "same", ""
}

func inRequest(schema string) string {
	return "paths: {/a: {post: {requestBody: {content: {application/json: {schema: " + schema + "}}}}}}"
}

func inResponse(schema string) string {
	return "paths: {/a: {get: {responses: {200: {content: {application/json: {schema: " + schema + "}}}}}}}"
}

func TestASchemaInARequestAndInAResponse(t *testing.T) {
	for name, c := range map[string]struct{ schema, request, response, words string }{
		"a field goes":                   {"{properties: {a: {}«, b: {deprecated: true}→»}}", "breaks", "breaks", "removed the field 'b'"},
		"an optional one comes":          {"{properties: {a: {}«→, b: {}»}}", "safe", "safe", "added the field 'b'"},
		"a required one comes":           {"{properties: {«→b: {}»}«→, required: [b]»}", "breaks", "safe", "added the field 'b'"},
		"one becomes optional":           {"{properties: {b: {}}«, required: [b]→»}", "safe", "breaks", "'b' of the '200' response became optional"},
		"one deep in a list":             {"{items: {properties: {a: {items: {properties: {«b: {}→»}}}}}}", "breaks", "breaks", "the field 'a[].b'"},
		"a read-only one comes":          {"{properties: {«→b: {readOnly: true}»}«→, required: [b]»}", "same", "safe", "added"},
		"one becomes write-only":         {"{properties: {b: {«→writeOnly: true»}}}", "same", "breaks", "removed"},
		"the object is closed":           {"{properties: {a: {}}«→, additionalProperties: false»}", "breaks", "same", ""},
		"a map's values change":          {"{additionalProperties: {type: «string→integer»}}", "breaks", "breaks", "each further field"},
		"another type":                   {"{type: «string→boolean»}", "breaks", "breaks", "from a string to a boolean"},
		"a number for an integer":        {"{type: «integer→number»}", "safe", "breaks", "from an integer to a number"},
		"a type is given":                {"{«→type: string»}", "breaks", "safe", "from any value to a string"},
		"it becomes nullable":            {"{type: string«→, nullable: true»}", "safe", "breaks", "can now be null"},
		"a value comes":                  {"{enum: [a«→, b»]}", "safe", "breaks", "can now be 'b'"},
		"a value goes":                   {"{oneOf: [{const: a}«, {const: b}→»]}", "breaks", "safe", "can no longer be 'b'"},
		"a list of values goes":          {"{type: string«, enum: [a]→»}", "safe", "breaks", "no longer limited"},
		"a shorter limit":                {"{type: string, maxLength: «10→5»}", "breaks", "safe", "maximum length of the '200' response changed from 10 to 5"},
		"a bound becomes exclusive":      {"{type: number, «minimum→exclusiveMinimum»: 0}", "breaks", "safe", "from 0 to 0 (exclusive)"},
		"another format":                 {"{type: string, format: «date→date-time»}", "breaks", "breaks", "from 'date' to 'date-time'"},
		"a wider integer":                {"{type: integer, format: «int32→int64»}", "safe", "breaks", "format 'int32'"},
		"a pattern comes":                {"{type: string«→, pattern: a»}", "breaks", "safe", "now has the pattern 'a'"},
		"another default":                {"{default: «1→2»}", "breaks", "same", ""},
		"a condition changes":            {"{if: {required: [a]}, then: {required: [«b→c»]}}", "breaks", "breaks", "the rule 'then'"},
		"a tuple's member":               {"{prefixItems: [{type: string}, {type: «string→integer»}]}", "breaks", "breaks", "the field '1'"},
		"a variant comes":                {"{oneOf: [@Cat«→, @Dog»]}", "safe", "breaks", "can now be 'Dog'"},
		"a variant goes":                 {"{anyOf: [«@Dog, →»@Cat, {type: string}]}", "breaks", "safe", "can no longer be 'Dog'"},
		"a variant loses a field":        {"{oneOf: [@Dog, {properties: {a: {}, b: {}«, c: {}→»}}]}", "breaks", "breaks", "removed the field 'c'"},
		"one of two must be sent":        {"{properties: {a: {}, b: {}}«→, oneOf: [{required: [a]}, {required: [b]}]»}", "breaks", "same", ""},
		"a split that asks for more":     {"{required: [k], «properties: {k: {enum: [a, b]}, x: {}}→oneOf: [{properties: {k: {const: a}, x: {}}}, {required: [x], properties: {k: {const: b}, x: {}}}]»}", "breaks", "safe", ""},
		"a split into something else":    {"«{properties: {a: {}}}→{oneOf: [{properties: {a: {}, b: {}}}, {properties: {error: {}}}]}»", "safe", "breaks", "can now be an object with 'error'"},
		"variants become one":            {"«{oneOf: [{required: [a], properties: {a: {}}}, {required: [b], properties: {b: {}}}]}→{properties: {a: {}, b: {}}}»", "safe", "breaks", "became optional"},
		"a rule takes a value away":      {"{enum: [a, bb, c]«→, maxLength: 1, not: {const: c}»}", "breaks", "safe", "can no longer be 'bb' or 'c'"},
		"a number in a string":           {"{type: string«→, format: int64»}", "breaks", "safe", "format"},
		"a required name gets a type":    {"{required: [a]«→, properties: {a: {type: integer}}»}", "breaks", "safe", "to an integer"},
		"a map gets a field":             {"{additionalProperties: {type: string}«→, properties: {a: {type: integer}}»}", "breaks", "breaks", "from a string to an integer"},
		"a field named title needs more": {"{type: object, dependentRequired: {title: [a«→, b»]}}", "breaks", "breaks", "dependentRequired"},
		"a default goes":                 {"{type: integer«, default: 1→»}", "safe", "same", ""},
		"an inherited field goes":        {"{allOf: [«@Base, →»{properties: {a: {}}}]}", "breaks", "breaks", "removed the field 'id' of 'Base'"},
		"a discriminator's value":        {"{oneOf: [@Cat, @Dog], discriminator: {propertyName: kind, mapping: {«cat→feline»: Cat}}}", "breaks", "breaks", "now marked 'kind=feline'"},
		"JSON in a string":               {"{type: string, contentSchema: {properties: {«a: {}→»}}}", "breaks", "breaks", "removed the field 'a'"},
		"a list's items in variants":     {"{anyOf: [{type: string}, {items: {type: «string→integer»}}]}", "breaks", "breaks", "each item"},
	} {
		t.Run(name, func(t *testing.T) {
			got, found := verdict(t, inRequest(c.schema)+shelf)
			expect.Equal(t, "in a request: "+found, got, c.request)
			got, found = verdict(t, inResponse(c.schema)+shelf)
			expect.Equal(t, "in a response: "+found, got, c.response)
			expect.Has(t, found, c.words)
		})
	}
}

func TestTheSameSchemaInOtherWords(t *testing.T) {
	for name, schema := range map[string]string{
		"nullable in 3.1":         "«{type: string, nullable: true}→{type: [string, 'null']}»",
		"a nullable reference":    "«{allOf: [@Base], nullable: true}→{anyOf: [{type: 'null'}, @Base]}»",
		"a nullable list":         "«{type: string, nullable: true, enum: [a, null]}→{oneOf: [{const: a}, {const: null}]}»",
		"an exclusive bound":      "{type: number, «minimum: 1, exclusiveMinimum: true→exclusiveMinimum: 1.0»}",
		"an integer's bound":      "{type: integer, «minimum: 1→exclusiveMinimum: 0»}",
		"the range of an int64":   "{type: integer«→, format: int64, maximum: 9223372036854775807»}",
		"the range of an int32":   "{type: integer, format: int32«→, minimum: -2147483648, maximum: 2147483647»}",
		"a map as a pattern":      "{type: object, «additionalProperties: {type: string}→propertyNames: {type: string}, patternProperties: {'^(.*)$': {type: string}}»}",
		"a pair as a tuple":       "{type: array, maxItems: 2, «items: {type: number}→prefixItems: [{type: number}, {type: number}]»}",
		"numbers without a type":  "{«type: number, →»enum: [1, 2]}",
		"read-only beside null":   "{properties: {a: «{readOnly: true, type: [string, 'null']}→{anyOf: [{type: string, readOnly: true}, {type: 'null'}]}»}}",
		"Markdown":                "{type: string«→, contentMediaType: text/markdown»}",
		"bytes":                   "{type: string, «format: byte→contentEncoding: base64»}",
		"what goes without words": "{properties: {a: {type: string«→, minLength: 0, description: A»}}«→, type: object, additionalProperties: true»}",
		"types as variants":       "«{type: [string, integer]}→{anyOf: [{type: integer}, {type: string}]}»",
		"a single variant":        "«@Base→{oneOf: [@Base]}»",
		"an inlined model":        "«@Base→{required: [id], properties: {id: {type: string}}}»",
		"fields through allOf":    "«{required: [id], properties: {id: {type: string}, a: {}}}→{allOf: [@Base, {properties: {a: {}}}]}»",
		"a field in two parts":    "«{properties: {a: {type: string, maxLength: 3}}}→{allOf: [{properties: {a: {type: string}}}, {properties: {a: {maxLength: 3}}}]}»",
		"variants renamed":        "«{oneOf: [@Cat, @Dog]}→{anyOf: [@Dog, @Kitten]}»",
		"nested variants":         "«{oneOf: [@Cat, @Dog, @Base]}→{oneOf: [@Base, {oneOf: [@Dog, @Cat]}]}»",
		"a common part":           "«{oneOf: [{allOf: [@Base, @Cat]}, {allOf: [@Base, @Dog]}]}→{allOf: [@Base, {oneOf: [@Cat, @Dog]}]}»",
		"an object split by kind": "{required: [k], «properties: {k: {enum: [a, b]}}→oneOf: [{properties: {k: {const: a}}}, {properties: {k: {const: b}}}]»}",
		"a recursive model":       "«@Tree→@Bush»",
		"a condition's model":     "{not: «@Base→{description: No, properties: {id: {type: string}}, required: [id], type: object}»}",
	} {
		t.Run(name, func(t *testing.T) {
			for _, document := range []string{inRequest(schema) + shelf, inResponse(schema) + shelf} {
				before, after := sides(withModels(document))
				expect.Equal(t, "changes", differences(t, before, after)+differences(t, after, before), "")
			}
		})
	}
}

func TestHeirsOfAModelWithADiscriminatorAreCompared(t *testing.T) {
	for _, listed := range []string{"", ", oneOf: [@Cat, @Dog]"} {
		_, found := verdict(t, inResponse("@Pet")+`
components: {schemas: {
  Pet: {properties: {kind: {}}, discriminator: {propertyName: kind}`+listed+`},
  Cat: {allOf: [@Pet, {properties: {«purr: {}→»}}]}, Dog: {allOf: [@Pet]}}}`)
		expect.Equal(t, "changes", found, "! GET /a: removed the field 'purr' of 'Cat', in what subscribers receive")
	}
}

func TestATagOrAWrapperChangesNoHeir(t *testing.T) {
	_, found := verdict(t, inRequest("«@Pet→{allOf: [@Pet, {nullable: false}]}»")+`
components: {schemas: {
  Pet: {properties: {kind: {type: string}}, discriminator: {propertyName: kind}},
  Cat: {allOf: [@Pet, {properties: {purr: {}«→, kind: {const: Cat}»}}]}, Dog: {allOf: [@Pet]}}}`)
	expect.Equal(t, "changes", found, "")
}

// If each wrapper were worked out anew, this would use up the reader's budget.
func TestAModelWithManyHeirsIsComparedOnce(t *testing.T) {
	var heirs []string
	for i := range 600 {
		heirs = append(heirs, fmt.Sprintf("H%d: {allOf: [@Pet, {properties: {next: {allOf: [@Pet], nullable: true}}}]}", i))
	}
	_, found := verdict(t, inResponse("@Pet")+"\ncomponents: {schemas: {Pet: {properties: {«a: {}→»}, discriminator: {propertyName: kind}}, "+strings.Join(heirs, ", ")+"}}")
	expect.Equal(t, "changes", found, "! GET /a: removed the field 'a' of 'Pet', in what subscribers receive")
}

func TestALongListOfValuesIsCountedAndNotKept(t *testing.T) {
	before, after := sides(inRequest("{type: string«→, enum: [a, b, c, d, e, f, g]»}"))
	fact := compare.Documents(t.Context(), contractOf(t, before), contractOf(t, after), nil).Facts[0]
	expect.Equal(t, "kept and counted", []int{len(fact.Args), fact.MoreArgs}, []int{5, 2})
}

func TestACauseInASharedModelIsToldOnce(t *testing.T) {
	const body = "{content: {application/json: {schema: @Book}, text/json: {schema: {items: @Book}}}}"
	_, found := verdict(t, "paths: {/a: {get: {responses: {200: "+body+"}}, put: {requestBody: "+body+"}}, /b: {get: {responses: {200: "+body+", 404: "+body+`}}}}
components: {schemas: {
  Book: {properties: {«year: {}, →»sequel: @Book, state: @Status, was: @Status}}, Status: {enum: [a«→, b»]}}}`)
	expect.Equal(t, "changes", found, `! GET /a, PUT /a, GET /b: removed the field 'year' of 'Book'
! GET /a, GET /b: the model 'Status' (as in 'state') can now be 'b', in what subscribers receive`)
}

func TestAVariantOfAModelIsToldOfTheModel(t *testing.T) {
	_, found := verdict(t, inResponse("@Pet")+shelf+"    Pet: {oneOf: [@Cat, @Base«→, @Dog»]}")
	expect.Has(t, found, "the model 'Pet' can now be 'Dog'")
}

func TestModelsThatMultiplyAreLeftInDoubt(t *testing.T) {
	var choices []string
	for i := range 40 {
		choices = append(choices, fmt.Sprintf("{oneOf: [{required: [a%d]}, {required: [b%d]}]}", i, i))
	}
	document := inRequest("{allOf: [" + strings.Join(choices, ", ") + "]}")
	expect.Equal(t, "changes", differences(t, document, document), "? POST /a")
}
