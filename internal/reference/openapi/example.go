package openapi

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"portico/internal/reference/document"
)

// Example is a body or a value, given by the document or made from its schema.
type Example struct {
	Name, Text string
}

const (
	maxExampleBytes = 20_000
	maxExamples     = 10
	sampleBudget    = 150
	// Deeper than this, a sample has only what is required.
	sampleAllFields = 2
)

// sampler makes a value that fits a schema.
type sampler struct {
	*Reference
	hidden string
	budget int
	path   []*node
}

func (r *Reference) sample(schema *node, request bool) *node {
	return (&sampler{Reference: r, hidden: hiddenFlag(request), budget: sampleBudget}).value(schema, 0)
}

// hiddenFlag marks the fields that a request, or else a response, does not have.
func hiddenFlag(request bool) string {
	if request {
		return "readOnly"
	}
	return "writeOnly"
}

var formatSamples = map[string]string{
	"date": "2030-01-31", "date-time": "2030-01-31T12:00:00Z", "time": "12:00:00Z", "email": "name@example.com",
	"uuid": "123e4567-e89b-12d3-a456-426614174000", "uri": "https://example.com", "url": "https://example.com",
	"hostname": "example.com", "ipv4": "192.0.2.1", "ipv6": "2001:db8::1", "byte": "c3RyaW5n",
}

func first(list *node) *node { return cmp.Or(list.Items()...) }

// given is the value that a schema itself suggests.
func (m merged) given() *node {
	return cmp.Or(m.get("example"), first(m.get("examples")), m.get("x-example"), m.get("const"), m.get("default"), first(m.get("enum")))
}

// value is nil where a cycle or the budget cuts it off.
func (s *sampler) value(schema *node, depth int) *node {
	m := s.merge(schema)
	if given := m.given(); given != nil {
		return given
	}
	identity := cmp.Or(m.target, schema)
	s.budget--
	if schema == nil || s.budget < 0 || slices.Contains(s.path, identity) {
		return nil
	}
	s.path = append(s.path, identity)
	defer func() { s.path = s.path[:len(s.path)-1] }()

	var variant *node
	if _, variants := s.variants(m); len(variants) > 0 {
		variant = s.value(variants[0], depth)
		if variant != nil && !variant.Is(document.Map) {
			return variant
		}
	}
	switch cmp.Or(slices.DeleteFunc(m.types(), func(t string) bool { return t == "null" })...) {
	case "string", "file":
		return document.Scalar(document.String, cmp.Or(formatSamples[m.get("format").Str()], "string"))
	case "integer", "number":
		return document.Scalar(document.Number, cmp.Or(m.get("minimum").Str(), "0"))
	case "boolean":
		return document.Scalar(document.Bool, "true")
	case "array":
		list := &node{Kind: document.List}
		if item := s.value(m.get("items"), depth); item != nil {
			list.Add("", item)
		}
		return list
	}
	return s.object(m, variant, depth)
}

func (s *sampler) object(m merged, variant *node, depth int) *node {
	object := &node{Kind: document.Map}
	for _, p := range m.properties() {
		if (p.required || depth < sampleAllFields) && !s.merge(p.schema).get(s.hidden).True() {
			if value := s.value(p.schema, depth+1); value != nil {
				object.Add(p.name, value)
			}
		}
	}
	for name, value := range variant.Pairs() {
		object.Add(name, value)
	}
	if _, variants := s.variants(m); len(variants) > 0 && m.get("discriminator").Get("propertyName") != nil {
		value := refName(refOf(variants[0]))
		for name, target := range m.get("discriminator").Get("mapping").Pairs() {
			if mappedRef(target.Str()) == refOf(variants[0]) {
				value = name
				break
			}
		}
		if value != "" {
			object.Add(m.get("discriminator").Get("propertyName").Str(), document.Scalar(document.String, value))
		}
	}
	return object
}

// named is an example's value with its name.
type named struct {
	name  string
	value *node
}

// givenExamples returns what a media type or a parameter lists.
func (r *Reference) givenExamples(owner *node) (examples []named) {
	if example := cmp.Or(owner.Get("example"), owner.Get("x-example")); example != nil {
		examples = append(examples, named{"Example", example})
	}
	for name, example := range owner.Get("examples").Pairs() {
		example = r.resolve(example)
		if value := cmp.Or(example.Get("value"), example.Get("dataValue"), example.Get("serializedValue")); value != nil && len(examples) < maxExamples {
			examples = append(examples, named{cmp.Or(line(example.Get("summary")), name), value})
		}
	}
	return examples
}

// plain writes a value as it stands in a URL or a form.
func plain(value *node) string {
	switch {
	case value.Is(document.List):
		return strings.Join(value.Strings(), ",")
	case value.Is(document.Map):
		return literal(value)
	}
	return line(value)
}

// Boundary separates the parts of the multipart bodies in examples.
const Boundary = "portico-boundary"

// serialise writes a value in a media type. It gives nothing for a structure in a type that it cannot write.
func serialise(mediaType string, value *node) string {
	var text strings.Builder
	switch structured := value.Is(document.Map) || value.Is(document.List); {
	case value.Is(document.String) && (!strings.Contains(mediaType, "json") || strings.ContainsAny(value.Text, "{[")):
		return value.Text[:min(len(value.Text), maxExampleBytes)]
	case structured && strings.Contains(mediaType, "x-www-form-urlencoded"):
		for name, field := range value.Pairs() {
			text.WriteString("&" + url.QueryEscape(name) + "=" + url.QueryEscape(plain(field)))
		}
		return strings.TrimPrefix(text.String(), "&")
	case structured && strings.HasPrefix(mediaType, "multipart/form-data"):
		for name, field := range value.Pairs() {
			text.WriteString("--" + Boundary + "\r\nContent-Disposition: form-data; name=\"" + url.PathEscape(name) + "\"\r\n\r\n" + plain(field) + "\r\n")
		}
		return text.String() + "--" + Boundary + "--\r\n"
	case value == nil, structured && strings.Contains(mediaType, "xml"):
		return ""
	}
	return value.JSON(maxExampleBytes)
}
