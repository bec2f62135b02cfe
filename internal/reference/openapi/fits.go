package openapi

import (
	"encoding/base64"
	"encoding/json"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"portico/internal/reference/document"
)

// checker tells whether a value satisfies a schema. It only picks among examples, so what it cannot tell within its steps passes.
type checker struct {
	*Reference
	// hidden is the flag of the fields that do not travel in this direction.
	hidden   string
	steps    int
	patterns map[string]*regexp.Regexp
}

const maxSteps = 20_000

func (r *Reference) checker(hidden string) checker {
	return checker{Reference: r, hidden: hidden, steps: maxSteps, patterns: map[string]*regexp.Regexp{}}
}

func (c *checker) hides(schema *node) bool {
	return c.hidden != "" && c.merge(schema).get(c.hidden).True()
}

func (c *checker) fits(value, schema *node) bool {
	if schema.Is(document.Bool) {
		return schema.True()
	}
	return c.fitsAll(value, c.merge(schema))
}

func (c *checker) fitsAll(value *node, m merged) bool {
	c.steps--
	if c.steps < 0 || (value.Is(document.Null) && m.nullable()) {
		return true
	}
	for _, part := range m.parts {
		if !hasType(value, part.Get("type").Strings()) || !isAllowed(value, part) || !c.fitsOwnKind(value, part, m) || !c.fitsChoices(value, part, m) {
			return false
		}
	}
	return true
}

var typeNames = map[document.Kind][]string{
	document.Null: {"null"}, document.String: {"string", "file"}, document.Number: {"number"},
	document.Bool: {"boolean"}, document.List: {"array"}, document.Map: {"object"},
}

func hasType(value *node, types []string) bool {
	if value.Kind == document.Number {
		number, ok := numberOf(value)
		if !ok || !json.Valid([]byte(value.Text)) {
			return len(types) == 0
		}
		if number == math.Trunc(number) && slices.Contains(types, "integer") {
			return true
		}
	}
	return len(types) == 0 || slices.ContainsFunc(typeNames[value.Kind], func(name string) bool { return slices.Contains(types, name) })
}

func same(a, b *node) bool {
	if a.Len()+b.Len() > 0 {
		written := a.Compact(maxExampleBytes)
		return written != "" && written == b.Compact(len(written))
	}
	return a.Str() == b.Str()
}

func isAllowed(value, part *node) bool {
	if only := part.Get("const"); only != nil && !same(value, only) {
		return false
	}
	allowed := part.Get("enum").Items()
	return len(allowed) == 0 || slices.ContainsFunc(allowed, func(one *node) bool { return same(value, one) })
}

func numberOf(n *node) (float64, bool) {
	if n.Str() == "" {
		return 0, false
	}
	number, err := strconv.ParseFloat(n.Text, 64)
	return number, err == nil && !math.IsInf(number, 0) && !math.IsNaN(number)
}

func within(value float64, part *node, least, most string) bool {
	low, hasLow := numberOf(part.Get(least))
	high, hasHigh := numberOf(part.Get(most))
	return (!hasLow || value >= low) && (!hasHigh || value <= high)
}

func (c *checker) fitsOwnKind(value, part *node, m merged) bool {
	switch value.Kind {
	case document.String:
		pattern := c.pattern(part.Get("pattern").Str())
		return within(float64(utf8.RuneCountInString(value.Text)), part, "minLength", "maxLength") &&
			hasFormat(value.Text, part.Get("format").Str()) && (pattern == nil || pattern.MatchString(value.Text))
	case document.Number:
		number, ok := numberOf(value)
		return ok && fitsNumber(number, part)
	case document.List:
		return c.fitsList(value, part)
	case document.Map:
		return c.fitsObject(value, part, m)
	}
	return true
}

// pattern is nil for none, and for one that cannot be read.
func (c *checker) pattern(source string) *regexp.Regexp {
	compiled, known := c.patterns[source]
	if !known && source != "" {
		c.steps -= 20
		compiled, _ = regexp.Compile(forGo(source))
		c.patterns[source] = compiled
	}
	return compiled
}

var uuidPattern = regexp.MustCompile(`^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$`)

func hasFormat(value, format string) bool {
	var err error
	switch format {
	case "date":
		_, err = time.Parse(time.DateOnly, value)
	case "date-time":
		_, err = time.Parse(time.RFC3339, value)
	case "byte":
		_, err = base64.StdEncoding.DecodeString(value)
	case "uuid":
		return uuidPattern.MatchString(value)
	case "email":
		return strings.Contains(value, "@")
	}
	return err == nil
}

func fitsNumber(number float64, part *node) bool {
	for _, bound := range [][2]string{{"exclusiveMinimum", "minimum"}, {"exclusiveMaximum", "maximum"}} {
		// Before OpenAPI 3.1 an exclusive bound is a flag beside the bound.
		excluded := part.Get(bound[0])
		if excluded.True() {
			excluded = part.Get(bound[1])
		}
		if edge, ok := numberOf(excluded); ok && number == edge {
			return false
		}
	}
	if step, ok := numberOf(part.Get("multipleOf")); ok && step > 0 && math.Abs(math.Remainder(number, step)) > step*1e-9 {
		return false
	}
	if part.Get("format").Str() == "int32" && math.Abs(number) > math.MaxInt32 {
		return false
	}
	return within(number, part, "minimum", "maximum") && within(number, part, "exclusiveMinimum", "exclusiveMaximum")
}

// item is the schema of a list's element at a position.
func (m merged) item(position string) *node {
	for _, tuple := range []*node{m.get("prefixItems"), m.get("items")} {
		if schema := tuple.At("/" + position); schema != nil && tuple.Is(document.List) {
			return schema
		}
	}
	return m.get("items")
}

func (c *checker) fitsList(list, part *node) bool {
	seen := map[string]bool{}
	for position, item := range list.Children() {
		if part.Get("uniqueItems").True() {
			written := item.Compact(maxExampleBytes)
			if seen[written] {
				return false
			}
			seen[written] = true
		}
		if !c.fits(item, merged{parts: []*node{part}}.item(position)) {
			return false
		}
	}
	return within(float64(list.Len()), part, "minItems", "maxItems")
}

func (c *checker) fitsObject(object, part *node, m merged) bool {
	for _, name := range part.Get("required").Strings() {
		if object.Get(name) == nil && !c.hides(m.property(name)) {
			return false
		}
	}
	for name, value := range object.Pairs() {
		schema := part.Get("properties", name)
		if schema == nil && part.Get("patternProperties") == nil {
			schema = part.Get("additionalProperties")
		}
		if schema != nil && !c.fits(value, schema) {
			return false
		}
	}
	return within(float64(object.Len()), part, "minProperties", "maxProperties")
}

func (c *checker) fitsChoices(value, part *node, m merged) bool {
	if not := part.Get("not"); not != nil && c.fits(value, not) && c.steps >= 0 {
		return false
	}
	for _, keyword := range []string{"oneOf", "anyOf"} {
		variants := part.Get(keyword).Items()
		if len(variants) == 0 || c.isOneOf(m, variants) {
			continue
		}
		matches := len(slices.DeleteFunc(variants, func(variant *node) bool { return !c.fits(value, variant) }))
		ambiguous := matches > 1 && keyword == "oneOf" && part.Get("discriminator", "mapping") == nil
		if (matches == 0 || ambiguous) && c.steps >= 0 {
			return false
		}
	}
	return true
}
