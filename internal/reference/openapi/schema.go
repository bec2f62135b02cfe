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
	Type, Name, Title, Description string
	// Model is the key of the page that Name stands for, if there is one.
	Model string
	// Unresolved is a reference that leads nowhere.
	Unresolved string
	// Facts are constraints and flags in words: "at least 1", "read-only".
	Facts []string
	Enum  []string
	// Example is the one that the document gives for a plain value.
	Example string
	Fields  []Field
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

func (f Field) saysMoreThanItsType() bool {
	return f.Nested() || f.Circular || len(f.Facts)+len(f.Enum) > 0 || f.Name+f.Schema.Name+f.Description+f.Ref+f.Unresolved != ""
}

// Nested reports whether there is more to show than one line.
func (s Schema) Nested() bool { return len(s.Fields)+len(s.Variants) > 0 }

// Shared are the fields but for those that every variant shows itself.
func (s Schema) Shared() []Field {
	return slices.DeleteFunc(slices.Clone(s.Fields), func(f Field) bool {
		lacks := func(variant Field) bool {
			return !slices.ContainsFunc(variant.Fields, func(own Field) bool { return own.Name == f.Name })
		}
		return len(s.Variants) > 0 && !slices.ContainsFunc(s.Variants, lacks)
	})
}

// VariantTitle names one of the variants as well as the document allows.
func (s Schema) VariantTitle(position int) string {
	variant := s.Variants[position]
	title := cmp.Or(variant.Title, variant.Schema.Name, variant.Name)
	if title == "" && !variant.Nested() && variant.Type != "any" {
		title = variant.Type
	}
	return cmp.Or(title, "Option "+models.Number(position+1))
}

const (
	// Below this many named schemas, or past the budget of schemas for one page, a name is a link.
	openNames       = 2
	schemaBudget    = 1500
	maxFields       = 500
	maxParts        = 100
	maxShownExample = 100
	maxEnum         = 100
	maxNesting      = 24
	maxWritten      = 1 << 20
)

// walker shows the schemas of one page, within one budget.
type walker struct {
	*Reference
	budget int
	// written counts the bytes of examples.
	written int
	// path holds the parts of the schemas being shown, to notice a cycle.
	path []*node
	// hidden is the flag of the fields that do not travel in the body being shown.
	hidden string
}

func (r *Reference) walker() *walker { return &walker{Reference: r, budget: schemaBudget} }

// Schema shows what a Schema.Ref stands for.
func (r *Reference) Schema(ref string) (Schema, error) {
	n := refTo(ref)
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
	s.Model, s.Title = w.modelKeys[w.lookup(m.ref)], line(m.get("title"))
	s.Name = cmp.Or(s.Name, s.Title)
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
	if example := cmp.Or(m.get("example"), first(m.get("examples"))); example.Str() != "" && len(s.Enum) == 0 && len(example.Text) <= maxShownExample {
		s.Example = literal(example)
	}
	for _, part := range m.parts {
		s.Unresolved = cmp.Or(s.Unresolved, w.unresolved(part))
	}
	if m.ref != "" && m.target == nil {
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
		s.Model, s.Unresolved = cmp.Or(item.Model, s.Model), cmp.Or(item.Unresolved, s.Unresolved)
		s.Fields, s.Variants, s.Choice, s.Discriminator = item.Fields, item.Variants, item.Choice, item.Discriminator
		s.Facts, s.Enum, s.Ref, s.Circular = append(s.Facts, item.Facts...), append(s.Enum, item.Enum...), item.Ref, item.Circular
	}
	for i, item := range append(m.get("prefixItems").Items(), m.get("items").Items()...) {
		add(&s.Fields, "["+models.Number(i)+"]", false, item, names)
	}
	properties := m.properties()
	slices.SortStableFunc(properties, func(a, b property) int { return requiredFirst(a.required, b.required) })
	for _, p := range properties {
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
	// A choice between bare types needs no tabs.
	if len(s.Variants) > 0 && !slices.ContainsFunc(s.Variants, Field.saysMoreThanItsType) {
		s.Type, s.Variants = cmp.Or(s.Type, strings.Join(models.Map(s.Variants, func(f Field) string { return f.Type }), " or ")), nil
	}
}

func requiredFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}
