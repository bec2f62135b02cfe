package openapi

import (
	"cmp"
	"slices"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

var (
	flagFacts  = [][2]string{{"readOnly", "read-only"}, {"writeOnly", "write-only"}, {"deprecated", "deprecated"}, {"uniqueItems", "unique items"}}
	valueFacts = [][2]string{
		{"const", "always"}, {"default", "default"}, {"minimum", "at least"}, {"maximum", "at most"}, {"exclusiveMinimum", "above"}, {"exclusiveMaximum", "below"},
		{"multipleOf", "multiple of"}, {"minLength", "min length"}, {"maxLength", "max length"}, {"minItems", "min items"}, {"maxItems", "max items"},
		{"minProperties", "min fields"}, {"maxProperties", "max fields"}, {"pattern", "pattern"}, {"not", "not"},
	}
)

func facts(m merged) (facts []string) {
	if m.nullable() && !slices.Contains(m.types(), "null") {
		facts = append(facts, "nullable")
	}
	for _, fact := range flagFacts {
		if m.get(fact[0]).True() {
			facts = append(facts, fact[1])
		}
	}
	for _, fact := range valueFacts {
		value, words := m.get(fact[0]), fact[1]
		// Before OpenAPI 3.1 an exclusive bound is a flag beside the bound.
		switch {
		case value == nil, strings.HasPrefix(fact[0], "exclusive") && value.Is(document.Bool):
			continue
		case fact[0] == "minimum" && m.get("exclusiveMinimum").True():
			words = "above"
		case fact[0] == "maximum" && m.get("exclusiveMaximum").True():
			words = "below"
		}
		facts = append(facts, words+" "+literal(value))
	}
	return facts
}

const maxLiteral = 2000

// literal is a value on one line, and a text without its quotes.
func literal(n *node) string {
	if n.Is(document.String) && n.Text != "" {
		return models.Shorten(models.OneLine(n.Text), maxLiteral)
	}
	return cmp.Or(models.OneLine(n.JSON(maxLiteral)), "(too long to show)")
}
