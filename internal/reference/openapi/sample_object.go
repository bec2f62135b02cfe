package openapi

import (
	"cmp"
	"slices"

	"portico/internal/reference/document"
	"portico/models"
)

func (s *sampler) object(m merged, at place) *node {
	low, high := m.bounds("minProperties", "maxProperties", maxFields)
	required := requiredOf(m)
	room, inner := high-len(required), place{depth: at.depth + 1, nth: at.nth}
	object := document.NewMap()
	properties := m.properties()
	for _, p := range properties {
		needed := slices.Contains(required, p.name)
		wanted := at.depth < sampleAllFields && s.made < sampleBudget
		if (!needed && (room <= 0 || (!wanted && object.Len() >= low))) || s.hides(p.schema) {
			continue
		}
		field, value := s.merge(p.schema), s.value(p.schema, inner)
		if value == nil && needed && field.nullable() {
			value = &node{Kind: document.Null}
		}
		// An optional field that cannot be satisfied is better left out.
		if value == nil || (!needed && (field.get("deprecated").True() || !s.fitsAll(value, field) || !allows(m, p.name))) {
			continue
		}
		object.Add(p.name, value)
		if !needed {
			room--
		}
	}
	extra := m.get("additionalProperties")
	if extra.Len() > 0 && len(properties) == 0 && high > 0 {
		low = max(low, 1)
	}
	for _, name := range required {
		if m.property(name) == nil {
			s.addExtra(object, name, extra, inner)
		}
	}
	for i := range max(min(low, maxSampleItems)-object.Len(), 0) {
		names, values := freeFields(m)
		s.addExtra(object, cmp.Or(s.value(names, place{word: "key", nth: i}).Str(), "key"), values, inner)
	}
	s.discriminate(object, m)
	return object
}

// freeFields returns the schemas of the names and of the values of the fields that are not declared one by one.
func freeFields(m merged) (names, values *node) {
	for pattern, values := range m.get("patternProperties").Pairs() {
		names = document.NewMap()
		names.Add("pattern", text(pattern))
		return names, values
	}
	return cmp.Or(m.get("propertyNames"), document.NewMap()), m.get("additionalProperties")
}

// requiredOf also follows dependentRequired, as if every field that it names were sent.
func requiredOf(m merged) (names []string) {
	for _, part := range m.parts {
		names = append(names, part.Get("required").Strings()...)
		for _, dependents := range part.Get("dependentRequired").Pairs() {
			names = append(names, dependents.Strings()...)
		}
	}
	return models.Unique(names[:min(len(names), maxFields)])
}

// allows is false of a field that one part declares and another, which takes no further fields, does not.
func allows(m merged, name string) bool {
	return !slices.ContainsFunc(m.parts, func(part *node) bool {
		extra := part.Get("additionalProperties")
		closed := extra.Is(document.Bool) && !extra.True() && part.Get("properties", name) == nil
		return closed || slices.Equal(part.Get("not", "required").Strings(), []string{name})
	})
}

func (s *sampler) addExtra(object *node, name string, schema *node, at place) {
	if schema.Len() == 0 {
		object.Add(name, text("string"))
	} else if value := s.value(schema, at); value != nil {
		object.Add(name, value)
	}
}

// discriminate names the variant that the object is, unless its own schema allows only another name.
func (s *sampler) discriminate(object *node, m merged) {
	for _, part := range m.parts {
		discriminator := part.Get("discriminator")
		field := cmp.Or(discriminator.Get("propertyName").Str(), discriminator.Str())
		if field == "" {
			continue
		}
		for _, name := range s.variantNames(m, part) {
			if s.fits(text(name), m.property(field)) {
				object.Add(field, text(name))
				break
			}
		}
	}
}

// variantNames are those of the mapping, the most specific first, and then the schema's own.
func (s *sampler) variantNames(m merged, parent *node) (names []string) {
	for _, part := range m.parts {
		for name, target := range parent.Get("discriminator", "mapping").Pairs() {
			if s.lookup(mappedRef(target.Str())) == part {
				names = append(names, name)
			}
		}
	}
	if m.ref != "" {
		names = append(names, refName(m.ref))
	}
	return names
}
