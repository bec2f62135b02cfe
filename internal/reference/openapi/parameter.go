package openapi

import (
	"cmp"
	"slices"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

// Where a parameter goes. InForm is a field of the body.
const (
	InPath        = "path"
	InQuery       = "query"
	InQueryString = "querystring"
	InHeader      = "header"
	InCookie      = "cookie"
	InForm        = "form"
)

// Parameter is one in the path, the query, a header, a cookie or a form.
type Parameter struct {
	Field
	In      string
	Control Control
	Options []string
	// Sent says that the example call has it.
	Sent bool

	value *node
	style style
	// mediaType is set where the value is written as a body of that type would be.
	mediaType string
}

// Key is the parameter's name among a request's values.
func (p Parameter) Key() string { return p.In + "." + p.Name }

// parameters returns the path's, each replaced by the operation's own of that name and place, then the rest.
func (r *Reference) parameters(operation Operation) (all []*node) {
	position := map[string]int{}
	for _, parameter := range append(operation.item.Get("parameters").Items(), operation.node.Get("parameters").Items()...) {
		target := r.resolve(parameter)
		identity := cmp.Or(r.unresolved(parameter), target.Get("in").Str()+" "+target.Get("name").Str())
		if i, overrides := position[identity]; overrides {
			all[i] = parameter
		} else if parameter.Is(document.Map) && len(all) < maxListed {
			position[identity], all = len(all), append(all, parameter)
		}
	}
	return all
}

// schemaOf returns that of a parameter or a header. In Swagger 2.0 both are their own schema.
func schemaOf(n *node) (schema, media *node, mediaType string) {
	for mediaType, media := range n.Get("content").Pairs() {
		return cmp.Or(media.Get("schema"), document.NewMap()), media, mediaType
	}
	return cmp.Or(n.Get("schema"), n), nil, ""
}

// field shows a parameter or a response's header.
func (w *walker) field(name string, declared *node) Field {
	if ref := w.unresolved(declared); ref != "" {
		return Field{Name: cmp.Or(name, refName(ref)), Schema: Schema{Unresolved: ref}}
	}
	n := w.resolve(declared)
	schema, _, _ := schemaOf(n)
	f := Field{Name: name, Required: n.Get("required").True() || n.Get("in").Str() == InPath, Schema: w.schema(schema, 0)}
	f.Description = cmp.Or(w.describe(declared), f.Description)
	if n.Get("deprecated").True() && !slices.Contains(f.Facts, "deprecated") {
		f.Facts = append(f.Facts, "deprecated")
	}
	return f
}

func (w *walker) parameter(declared *node) Parameter {
	n := w.resolve(declared)
	p := Parameter{In: cmp.Or(line(n.Get("in")), InQuery), Field: w.field(line(n.Get("name")), declared)}
	if n == nil {
		return p
	}
	schema, media, mediaType := schemaOf(n)
	m := w.merge(schema)
	p.style, p.mediaType, p.Sent = w.styleOf(n, p.In), mediaType, p.Required
	c := w.checker(inRequests)
	for _, example := range append(w.givenExamples(n), w.givenExamples(media)...) {
		if value := c.mend(example.value, m); p.value == nil && value.Len()+len(value.Text) > 0 && c.fitsAll(value, m) {
			p.value = value
		}
	}
	if p.value == nil && (p.Required || len(m.given()) > 0) {
		p.value = w.sample(schema, inRequests, wordFor(p))
	}
	if p.Required && p.value.Is(document.Map) && p.value.Len() == 0 {
		p.value = parseJSON(`{"key": "value"}`)
	}
	// Clients send an Accept of their own where none is set, which the document may not allow.
	p.Sent = p.Sent || (p.In == InHeader && p.Name == "Accept" && p.value != nil)
	p.Control, p.Options = w.controlFor(m, p.value)
	return p
}

// wordFor makes a path read as what it holds: /users/username, not /users/string.
func wordFor(p Parameter) string {
	if p.In == InPath {
		return cmp.Or(anchorOf(p.Name), "string")
	}
	return "string"
}

// undeclared returns parameters for the places in a path that the document forgot.
func undeclared(path string, declared []Parameter) (missing []Parameter) {
	path, _, _ = strings.Cut(path, "#")
	for _, place := range models.Unique(variable.FindAllString(path, maxListed)) {
		p := Parameter{In: InPath, Control: TextControl, Sent: true, Field: Field{Name: strings.Trim(place, "{}"), Required: true, Schema: Schema{Type: "string"}}}
		if !slices.ContainsFunc(declared, func(other Parameter) bool { return other.Key() == p.Key() }) {
			p.value = text(wordFor(p))
			missing = append(missing, p)
		}
	}
	return missing
}
