package openapi

import (
	"cmp"

	"portico/internal/reference/document"
)

// repaired is a request's given example as far as it satisfies its schema. The rest is made up, so that the call is not refused.
// One that cannot be repaired stays as its author wrote it.
func (r *Reference) repaired(value, schema *node) *node {
	s := sampler{checker: r.checker(inRequests)}
	if repaired := s.repair(value, schema); repaired != nil && s.fits(repaired, schema) && s.steps >= 0 {
		return repaired
	}
	return value
}

func (s *sampler) repair(value, schema *node) *node {
	if s.fits(value, schema) {
		return value
	}
	m := s.merge(schema)
	made := s.value(schema, place{depth: sampleAllFields})
	if _, variants := s.variants(m); len(variants) > 0 || value.Len() == 0 || !made.Is(value.Kind) {
		return made
	}
	repaired := &node{Kind: value.Kind}
	for key, child := range value.Children() {
		inner := m.item(key)
		if value.Kind == document.Map {
			inner = cmp.Or(m.property(key), m.get("additionalProperties"))
		}
		if child = s.repair(child, inner); child != nil {
			repaired.Add(key, child)
		}
	}
	for key, required := range made.Pairs() {
		if repaired.Get(key) == nil {
			repaired.Add(key, required)
		}
	}
	return repaired
}
