package openapi

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"portico/internal/reference/document"
)

// Example is a body, given by the document or made from its schema.
type Example struct {
	Name, Text string
	value      *node
}

const (
	// A longer example is left out, never cut.
	maxExampleBytes = 100_000
	maxExamples     = 20
)

// givenExamples returns what a media type or a parameter lists.
func (r *Reference) givenExamples(owner *node) (examples []Example) {
	if example := cmp.Or(owner.Get("example"), owner.Get("x-example")); example != nil && example.Kind != document.Null {
		examples = append(examples, Example{Name: "Example", value: example})
	}
	for name, example := range owner.Get("examples").Pairs() {
		target := r.resolve(example)
		value := cmp.Or(target.Get("value"), target.Get("dataValue"), target.Get("serializedValue"))
		if value != nil && len(examples) < maxExamples {
			examples = append(examples, Example{Name: cmp.Or(line(example.Get("summary")), line(target.Get("summary")), name), value: value})
		}
	}
	return examples
}

// mend copies a given value without the fields that do not travel in this direction, and with the types that YAML got wrong.
func (c *checker) mend(value *node, m merged) *node {
	c.steps--
	if c.steps < 0 || len(m.parts) == 0 {
		return value
	}
	value = retype(value, m)
	if value.Len() == 0 {
		return value
	}
	if _, variants := c.variants(m); len(variants) > 0 {
		if i := slices.IndexFunc(variants, func(variant *node) bool { return c.fits(value, variant) }); i >= 0 {
			return c.mend(value, m.with(c.merge(variants[i])))
		}
	}
	mended := &node{Kind: value.Kind}
	for key, child := range value.Children() {
		if value.Kind == document.List {
			mended.Add(key, c.mend(child, c.merge(m.item(key))))
		} else if schema := cmp.Or(m.property(key), m.get("additionalProperties")); !c.hides(schema) {
			mended.Add(key, c.mend(child, c.merge(schema)))
		}
	}
	return mended
}

func retype(value *node, m merged) *node {
	if hasType(value, m.types()) || value.Str() == "" {
		return value
	}
	_, isNumber := numberOf(value)
	switch kind := m.kind(); {
	case kind == "string":
		return text(value.Text)
	case (kind == "integer" || kind == "number") && isNumber && json.Valid([]byte(value.Text)):
		return document.Scalar(document.Number, value.Text)
	case kind == "boolean" && slices.Contains([]string{"true", "false"}, strings.ToLower(value.Text)):
		return document.Scalar(document.Bool, value.Text)
	case (kind == "array" || kind == "object") && parseJSON(value.Text) != nil:
		return parseJSON(value.Text)
	case kind == "array":
		return document.NewList(value)
	}
	return value
}

// parseJSON gives nil for anything but an object or an array.
func parseJSON(source string) *node {
	if strings.IndexAny(strings.TrimSpace(source), "{[") != 0 || !json.Valid([]byte(source)) {
		return nil
	}
	file, err := document.Parse([]byte(source))
	if err != nil {
		return nil
	}
	return file.Root
}
