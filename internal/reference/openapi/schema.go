package openapi

import (
	"cmp"
	"slices"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

// Schema is a schema as it is shown: references resolved, allOf merged, cycles cut.
// An array has the fields of its items.
type Schema struct {
	Type, Name, Description string
	// Facts are constraints and flags in words: "at least 1", "read-only".
	Facts  []string
	Enum   []string
	Fields []Field
	// Choice is "One of" or "Any of" if there are variants.
	Choice        string
	Variants      []Field
	Discriminator string
	// Ref is set where the schema's inside is left to be asked for: in a cycle, or deep down.
	Ref      string
	Circular bool
}

// Field is a property, or a variant with its label.
type Field struct {
	Name     string
	Required bool
	Schema
}

// Nested reports whether there is more to show than one line.
func (s Schema) Nested() bool { return len(s.Fields)+len(s.Variants) > 0 }

const (
	// Below this many named schemas, or past the budget of schemas for one page, a name is a link.
	openNames    = 2
	schemaBudget = 1500
	maxFields    = 500
	maxParts     = 100
	maxEnum      = 100
	maxNesting   = 24
)

// walker shows the schemas of one page, within one budget.
type walker struct {
	*Reference
	budget int
	// path holds the parts of the schemas being shown, to notice a cycle.
	path []*node
	// hidden is the flag of the fields that do not travel in the body being shown.
	hidden string
}

func (r *Reference) walker() *walker { return &walker{Reference: r, budget: schemaBudget} }

// merged is a schema with all that it inherits, its own part first.
type merged struct {
	parts []*node
	// ref is the reference that the schema amounts to, and target where that leads.
	ref    string
	target *node
}

func (r *Reference) merge(n *node) (m merged) {
	var add func(n *node, alone bool)
	add = func(n *node, alone bool) {
		if !n.Is(document.Map) || len(m.parts) >= maxParts || slices.Contains(m.parts, n) {
			return
		}
		m.parts = append(m.parts, n)
		if ref := refOf(n); ref != "" {
			if alone && m.ref == "" {
				m.ref, m.target = ref, r.resolve(n)
			}
			add(r.lookup(ref), false)
		}
		all := n.Get("allOf")
		for _, part := range all.Items() {
			add(part, alone && all.Len() == 1 && n.Get("properties") == nil)
		}
	}
	add(n, true)
	return m
}

func (m merged) get(key string) *node {
	for _, part := range m.parts {
		if value := part.Get(key); value != nil {
			return value
		}
	}
	return nil
}

// property is a field's schema. One that refines an inherited field has both as its parts.
type property struct {
	name     string
	required bool
	schema   *node
}

// properties lists inherited fields before a schema's own.
func (m merged) properties() (properties []property) {
	required, position := map[string]bool{}, map[string]int{}
	for _, part := range m.parts {
		for _, name := range part.Get("required").Strings() {
			required[name] = true
		}
	}
	ordered := slices.Clone(m.parts)
	if own := slices.IndexFunc(ordered, func(part *node) bool { return part.Get("allOf") != nil }); own >= 0 {
		ordered = slices.Concat(ordered[own+1:], ordered[:own+1])
	}
	for _, part := range ordered {
		for name, schema := range part.Get("properties").Pairs() {
			if i, inherited := position[name]; inherited {
				both, list := &node{Kind: document.Map}, &node{Kind: document.List}
				list.Add("", schema)
				list.Add("", properties[i].schema)
				both.Add("allOf", list)
				properties[i].schema = both
			} else if len(properties) < maxFields {
				position[name], properties = len(properties), append(properties, property{name, required[name], schema})
			}
		}
	}
	return properties
}

func (m merged) types() []string {
	types := m.get("type").Strings()
	switch {
	case len(types) > 0:
		return types
	case m.get("properties") != nil, m.get("additionalProperties") != nil:
		return []string{"object"}
	case m.get("items") != nil, m.get("prefixItems") != nil:
		return []string{"array"}
	}
	return nil
}

// variants returns the alternatives. A child that inherits from a parent which lists it is one of them already, and gets none.
func (r *Reference) variants(m merged) (choice string, variants []*node) {
	for _, part := range m.parts {
		choice, variants = "One of", part.Get("oneOf").Items()
		if len(variants) == 0 {
			choice, variants = "Any of", part.Get("anyOf").Items()
		}
		if len(variants) == 0 {
			choice = "One of"
			for _, target := range part.Get("discriminator", "mapping").Pairs() {
				variant := &node{Kind: document.Map}
				variant.Add("$ref", document.Scalar(document.String, mappedRef(target.Str())))
				if r.resolve(variant) != part {
					variants = append(variants, variant)
				}
			}
		}
		if len(variants) > 0 && !slices.ContainsFunc(variants, func(variant *node) bool { return slices.Contains(m.parts, r.resolve(variant)) }) {
			return choice, variants[:min(len(variants), maxFields)]
		}
	}
	return "", nil
}

// mappedRef takes a discriminator's target, which may be a bare schema name.
func mappedRef(target string) string {
	if strings.ContainsAny(target, "#/") {
		return target
	}
	return "#/components/schemas/" + target
}

// Schema shows what a Schema.Ref stands for.
func (r *Reference) Schema(ref string) (Schema, error) {
	n := &node{Kind: document.Map}
	n.Add("$ref", document.Scalar(document.String, ref))
	if !r.resolve(n).Is(document.Map) {
		return Schema{}, models.NotFound("Schema")
	}
	return r.walker().schema(n, 0), nil
}

// schema shows n, which lies below the given number of named schemas.
func (w *walker) schema(n *node, names int) Schema {
	w.budget--
	m := w.merge(n)
	s := Schema{Type: strings.Join(m.types(), " or "), Name: refName(m.ref), Description: m.get("description").Str(), Facts: facts(m)}
	if s.Name == "" {
		s.Name = line(m.get("title"))
	}
	if format := line(m.get("format")); format != "" {
		s.Type = strings.TrimSpace(s.Type + " (" + format + ")")
	}
	for i, value := range m.get("enum").Items() {
		if i == maxEnum {
			s.Enum = append(s.Enum, "…")
			break
		}
		s.Enum = append(s.Enum, literal(value))
	}
	if m.ref != "" && m.target == nil {
		s.Facts = append(s.Facts, "not resolved: "+models.Excerpt(m.ref, 120))
		return s
	}
	s.Circular = slices.Contains(w.path, cmp.Or(m.target, n))
	inside := m.get("properties") != nil || m.get("items") != nil || m.get("oneOf") != nil || m.get("anyOf") != nil || m.get("additionalProperties").Is(document.Map)
	spent := w.budget < -schemaBudget || len(w.path) > maxNesting
	if s.Circular || spent || (m.ref != "" && inside && (names >= openNames || w.budget < 0)) {
		s.Ref = m.ref
		if m.ref == "" && inside {
			s.Facts = append(s.Facts, "details left out: see the original document")
		}
		return s
	}
	if m.ref != "" {
		names++
	}
	w.path = append(w.path, cmp.Or(m.target, n))
	w.inside(&s, m, names)
	w.path = w.path[:len(w.path)-1]
	if s.Type == "" && len(s.Variants) == 0 {
		s.Type = "any"
	}
	return s
}

func (w *walker) inside(s *Schema, m merged, names int) {
	add := func(fields *[]Field, name string, required bool, n *node, names int) {
		if w.budget >= -2*schemaBudget {
			*fields = append(*fields, Field{Name: name, Required: required, Schema: w.schema(n, names)})
		}
	}
	if items := m.get("items"); items.Is(document.Map) {
		item := w.schema(items, names)
		s.Type = strings.Replace(s.Type, "array", "array of "+cmp.Or(item.Type, "values"), 1)
		s.Name, s.Description = cmp.Or(item.Name, s.Name), cmp.Or(s.Description, item.Description)
		s.Fields, s.Variants, s.Choice, s.Discriminator = item.Fields, item.Variants, item.Choice, item.Discriminator
		s.Facts, s.Enum, s.Ref, s.Circular = append(s.Facts, item.Facts...), append(s.Enum, item.Enum...), item.Ref, item.Circular
	}
	for i, item := range append(m.get("prefixItems").Items(), m.get("items").Items()...) {
		add(&s.Fields, "["+models.Number(i)+"]", false, item, names)
	}
	for _, p := range m.properties() {
		if w.hidden == "" || !w.merge(p.schema).get(w.hidden).True() {
			add(&s.Fields, p.name, p.required, p.schema, names)
		}
	}
	for pattern, value := range m.get("patternProperties").Pairs() {
		add(&s.Fields, "/"+pattern+"/", false, value, names)
	}
	if extra := m.get("additionalProperties"); extra.Is(document.Map) {
		add(&s.Fields, "{any name}", false, extra, names)
	}
	choice, variants := w.variants(m)
	s.Choice = cmp.Or(choice, s.Choice)
	discriminator := m.get("discriminator")
	s.Discriminator = cmp.Or(line(discriminator), line(discriminator.Get("propertyName")), s.Discriminator)
	for _, variant := range variants {
		var values []string
		for value, target := range discriminator.Get("mapping").Pairs() {
			if mappedRef(target.Str()) == refOf(variant) {
				values = append(values, value)
			}
		}
		// A variant is the same thing seen closer, not a level further down.
		add(&s.Variants, strings.Join(values, ", "), false, variant, min(names, openNames-1))
	}
}

var (
	flagFacts  = [][2]string{{"nullable", "nullable"}, {"x-nullable", "nullable"}, {"readOnly", "read-only"}, {"writeOnly", "write-only"}, {"deprecated", "deprecated"}, {"uniqueItems", "unique items"}}
	valueFacts = [][2]string{
		{"const", "always"}, {"default", "default"}, {"minimum", "at least"}, {"maximum", "at most"}, {"exclusiveMinimum", "above"}, {"exclusiveMaximum", "below"},
		{"multipleOf", "multiple of"}, {"minLength", "min length"}, {"maxLength", "max length"}, {"minItems", "min items"}, {"maxItems", "max items"},
		{"minProperties", "min fields"}, {"maxProperties", "max fields"}, {"pattern", "pattern"}, {"not", "not"},
	}
)

func facts(m merged) (facts []string) {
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

// literal is a value on one line, and a text without its quotes.
func literal(n *node) string {
	if n.Is(document.String) && n.Text != "" {
		return line(n)
	}
	return models.OneLine(n.JSON(300))
}
