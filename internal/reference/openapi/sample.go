package openapi

import (
	"cmp"
	"slices"
	"strconv"

	"portico/internal/reference/document"
)

const (
	// Past this many values, or deeper than sampleAllFields, a sample has only what is required.
	sampleBudget    = 120
	sampleAllFields = 2
	// maxSampled stops a schema whose required fields multiply.
	maxSampled     = 3000
	variantsTried  = 8
	maxSampleItems = 50
)

// sampler makes a value that satisfies a schema.
type sampler struct {
	checker
	made int
	path []*node
}

// place is where a value goes.
type place struct {
	// word is what a text says if nothing else is asked of it.
	word  string
	depth int
	// nth is above zero for the later items of a list, which may have to differ.
	nth int
}

const (
	inRequests  = "readOnly"
	inResponses = "writeOnly"
)

// sample leaves out the fields with the hidden flag.
func (r *Reference) sample(schema *node, hidden, word string) *node {
	return (&sampler{checker: r.checker(hidden)}).value(schema, place{word: word})
}

// given returns the values that a schema itself suggests. An inherited object's example would lack the heir's fields.
func (m merged) given() (values []*node) {
	inherited := false
	for _, part := range m.parts {
		for _, value := range append([]*node{part.Get("example"), part.Get("x-example")}, part.Get("examples").Items()...) {
			if !inherited || !value.Is(document.Map) {
				values = append(values, value)
			}
		}
		inherited = inherited || part.Get("allOf").Len() > 1 || (part.Get("allOf") != nil && part.Get("properties") != nil)
	}
	allowed := m.get("enum").Items()
	values = append(append(values, m.get("const"), m.get("default")), allowed[:min(len(allowed), maxEnum)]...)
	return slices.DeleteFunc(values, func(value *node) bool { return value == nil || value.Kind == document.Null })
}

// value is nil where a cycle cuts it off.
func (s *sampler) value(schema *node, at place) *node {
	if schema == nil || (schema.Is(document.Bool) && !schema.True()) {
		return nil
	}
	return s.enter(schema, s.merge(schema), at)
}

func (s *sampler) enter(schema *node, m merged, at place) *node {
	s.made++
	given := m.given()
	for i := range given {
		value := s.mend(given[(i+at.nth)%len(given)], m)
		blank := at.word != "" && value.Len() == 0 && value.Text == ""
		if !blank && (at.nth == 0 || m.get("enum") != nil) && s.fitsAll(value, m) {
			return value
		}
	}
	identity := cmp.Or(m.target, schema)
	if s.made > maxSampled || len(s.path) > 2*maxNesting || slices.Contains(s.path, identity) {
		return nil
	}
	s.path = append(s.path, identity)
	defer func() { s.path = s.path[:len(s.path)-1] }()
	if _, variants := s.variants(m); len(variants) > 0 {
		return s.choose(m, variants, at)
	}
	return s.invent(m, at)
}

// choose takes the first variant whose value is that variant's alone. Optional fields can make it another's too.
func (s *sampler) choose(m merged, variants []*node, at place) (fallback *node) {
	variants = slices.DeleteFunc(variants, onlyNull)
	before := s.made
	for _, depth := range []int{at.depth, max(at.depth, sampleAllFields)} {
		for _, variant := range variants[:min(len(variants), variantsTried)] {
			value := s.enter(variant, m.with(s.merge(variant)), place{word: at.word, depth: depth, nth: at.nth})
			if value != nil && s.fitsAll(value, m) {
				return value
			}
			fallback = cmp.Or(fallback, value)
			if s.made > before+maxSampled/10 {
				return fallback
			}
		}
	}
	return fallback
}

func (s *sampler) invent(m merged, at place) *node {
	switch kind := m.kind(); {
	case kind == "integer", kind == "number":
		return s.firstFit(document.Number, numbersFor(m, at.nth), m)
	case kind == "boolean":
		return s.firstFit(document.Bool, []string{strconv.FormatBool(at.nth%2 == 0), "false"}, m)
	case kind == "array":
		return s.list(m, at)
	case kind == "" && slices.ContainsFunc(m.parts, onlyNull):
		return &node{Kind: document.Null}
	case kind == "object", kind == "" && at.word == "" && m.get("format") == nil && m.get("pattern") == nil && m.get("minLength") == nil:
		return s.object(m, at)
	}
	return s.firstFit(document.String, textsFor(m, at), m)
}

func (s *sampler) firstFit(kind document.Kind, candidates []string, m merged) *node {
	for _, candidate := range candidates {
		if value := document.Scalar(kind, candidate); s.fitsAll(value, m) {
			return value
		}
	}
	return document.Scalar(kind, candidates[0])
}

// bounds returns the tightest of a pair of limits, such as minItems and maxItems, at most ceiling.
func (m merged) bounds(least, most string, ceiling int) (low, high int) {
	high = ceiling
	for _, part := range m.parts {
		if number, ok := numberOf(part.Get(least)); ok {
			low = max(low, int(max(min(number, float64(ceiling)), 0)))
		}
		if number, ok := numberOf(part.Get(most)); ok {
			high = min(high, int(max(min(number, float64(ceiling)), 0)))
		}
	}
	return low, max(low, high)
}

func (s *sampler) list(m merged, at place) *node {
	low, high := m.bounds("minItems", "maxItems", maxSampleItems)
	length := max(low, 1, m.get("prefixItems").Len(), len(m.get("items").Items()))
	list := document.NewList()
	for i := range min(length, high) {
		schema := cmp.Or(m.item(strconv.Itoa(i)), document.NewMap())
		if contained := m.get("contains"); contained != nil && i == 0 {
			schema = allOf(contained, schema)
		}
		itemAt := at
		if m.get("uniqueItems").True() {
			itemAt.nth += i
		}
		if item := s.value(schema, itemAt); item != nil {
			list.Add("", item)
		}
	}
	return list
}
