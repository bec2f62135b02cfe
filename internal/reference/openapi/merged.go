package openapi

import (
	"cmp"
	"slices"

	"portico/internal/reference/document"
	"portico/models"
)

// merged is a schema with all that it inherits, its own part first.
type merged struct {
	parts []*node
	// ref is the reference that the schema amounts to, and target where that leads.
	ref    string
	target *node
	// orNull is set for a choice between the schema and null.
	orNull bool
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
		if other := besideNull(n); other != nil {
			m.orNull = true
			add(other, alone)
		}
	}
	add(n, true)
	return m
}

func onlyNull(schema *node) bool {
	values := schema.Get("enum")
	return slices.Equal(schema.Get("type").Strings(), []string{"null"}) || schema.Get("type").Is(document.Null) ||
		schema.Get("const").Is(document.Null) || (values.Len() == 1 && first(values).Is(document.Null))
}

// besideNull is the one variant of "this or null", which is how OpenAPI 3.1 makes a reference nullable.
func besideNull(n *node) *node {
	for _, keyword := range []string{"oneOf", "anyOf"} {
		if n.Get(keyword).Len() == 2 {
			if others := slices.DeleteFunc(n.Get(keyword).Items(), onlyNull); len(others) == 1 {
				return others[0]
			}
		}
	}
	return nil
}

// with narrows the schema to one of its variants.
func (m merged) with(variant merged) merged {
	variant.parts = models.Unique(slices.Concat(variant.parts, m.parts))
	return variant
}

func (m merged) nullable() bool {
	return m.orNull || m.get("nullable").True() || m.get("x-nullable").True() || slices.Contains(m.types(), "null")
}

// kind is the first type that is not null.
func (m merged) kind() string {
	for _, kind := range m.types() {
		if kind != "null" {
			return kind
		}
	}
	return ""
}

// binary reports whether the value is a file's bytes.
func (m merged) binary() bool {
	raw := m.get("contentMediaType") != nil && m.get("contentEncoding") == nil && !isJSON(m.get("contentMediaType").Str())
	return m.kind() == "file" || m.get("format").Str() == "binary" || raw
}

func allOf(schemas ...*node) *node {
	all := document.NewMap()
	all.Add("allOf", document.NewList(schemas...))
	return all
}

func first(list *node) *node { return list.At("/0") }

// property is the schema of one field, or nil.
func (m merged) property(name string) *node {
	var schemas []*node
	for _, part := range m.parts {
		if schema := part.Get("properties", name); schema != nil {
			schemas = append(schemas, schema)
		}
	}
	if len(schemas) > 1 {
		return allOf(schemas...)
	}
	return cmp.Or(schemas...)
}

func (r *Reference) isOneOf(m merged, variants []*node) bool {
	return slices.ContainsFunc(variants, func(variant *node) bool {
		return slices.Contains(m.parts, variant) || slices.Contains(m.parts, r.resolve(variant))
	})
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
				properties[i].schema = allOf(schema, properties[i].schema)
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
				variant := refTo(mappedRef(target.Str()))
				if r.resolve(variant) != part {
					variants = append(variants, variant)
				}
			}
		}
		if len(variants) > 0 && !r.isOneOf(m, variants) {
			return choice, variants[:min(len(variants), maxFields)]
		}
	}
	return "", nil
}
