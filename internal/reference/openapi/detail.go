package openapi

import (
	"cmp"
	"slices"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

// Detail is all that is shown of one operation.
type Detail struct {
	Operation
	Description string
	Parameters  []Parameter
	Body        *Body
	Responses   []Response
	Callbacks   []Detail
	// Security lists the alternatives that the document names.
	Security []string
}

// Parameter is one in the path, the query, a header or a cookie.
type Parameter struct {
	Field
	In      string
	Example string
}

// Body is a request's or a response's content.
type Body struct {
	Description string
	Required    bool
	Contents    []Content
}

// Content is a body in the media types that share one schema.
type Content struct {
	MediaTypes []string
	Schema     *Schema
	Examples   []Example
}

// Response is one status of an operation.
type Response struct {
	Status  string
	Headers []Field
	Body
}

const (
	maxCallbacks = 10
	maxListed    = 200
)

// Detail builds one operation's detail. Its cost is bounded whatever the document holds.
func (r *Reference) Detail(anchor string) (Detail, error) {
	i, found := r.byAnchor[anchor]
	if !found {
		return Detail{}, models.NotFound("Operation")
	}
	w := r.walker()
	detail := w.detail(r.Operations[i])
	for name, callback := range detail.node.Get("callbacks").Pairs() {
		for expression, item := range r.resolve(callback).Pairs() {
			for _, operation := range r.operationsOf(expression, item) {
				operation.Summary = cmp.Or(operation.Summary, name)
				if len(detail.Callbacks) < maxCallbacks {
					operation.Webhook = true
					detail.Callbacks = append(detail.Callbacks, w.detail(operation))
				}
			}
		}
	}
	return detail, nil
}

func (w *walker) detail(operation Operation) Detail {
	n := operation.node
	d := Detail{Operation: operation, Description: cmp.Or(n.Get("description").Str(), operation.item.Get("description").Str()), Security: w.security(n)}
	var form []*node
	for _, parameter := range w.parameters(operation) {
		switch parameter.Get("in").Str() {
		case "body":
			d.Body = &Body{Description: parameter.Get("description").Str(), Required: parameter.Get("required").True(),
				Contents: w.swaggerContents(n, "consumes", parameter.Get("schema"), nil)}
		case "formData":
			form = append(form, parameter)
		default:
			d.Parameters = append(d.Parameters, w.parameter(line(parameter.Get("name")), parameter))
		}
	}
	if body := w.resolve(n.Get("requestBody")); body != nil {
		d.Body = &Body{Description: body.Get("description").Str(), Required: body.Get("required").True(), Contents: w.contents(body.Get("content"), true)}
	} else if len(form) > 0 {
		d.Body = w.formBody(n, form)
	}
	for status, response := range n.Get("responses").Pairs() {
		if !strings.HasPrefix(status, "x-") && len(d.Responses) < maxListed {
			d.Responses = append(d.Responses, w.response(n, status, response))
		}
	}
	return d
}

// parameters returns the path's, each replaced by the operation's own of that name and place, then the rest.
func (r *Reference) parameters(operation Operation) (all []*node) {
	for _, parameter := range append(operation.item.Get("parameters").Items(), operation.node.Get("parameters").Items()...) {
		parameter = r.resolve(parameter)
		same := slices.IndexFunc(all, func(other *node) bool {
			return other.Get("name").Str() == parameter.Get("name").Str() && other.Get("in").Str() == parameter.Get("in").Str()
		})
		if same >= 0 {
			all[same] = parameter
		} else if parameter.Is(document.Map) && len(all) < maxListed {
			all = append(all, parameter)
		}
	}
	return all
}

// parameter also reads a response's header. In Swagger 2.0 both are their own schema.
func (w *walker) parameter(name string, n *node) Parameter {
	schema := n.Get("schema")
	for _, content := range n.Get("content").Pairs() {
		schema = cmp.Or(schema, content.Get("schema"))
	}
	schema = cmp.Or(schema, n)
	p := Parameter{In: line(n.Get("in")), Field: Field{Name: name, Required: n.Get("required").True(), Schema: w.schema(schema, 0)}}
	p.Description, p.Required = cmp.Or(n.Get("description").Str(), p.Description), p.Required || p.In == "path"
	if n.Get("deprecated").True() && !slices.Contains(p.Facts, "deprecated") {
		p.Facts = append(p.Facts, "deprecated")
	}
	if examples := w.givenExamples(n); len(examples) > 0 {
		p.Example = plain(examples[0].value)
	} else if p.Example = plain(w.merge(schema).given()); p.Example == "" && p.Required {
		p.Example = plain(w.sample(schema, true))
	}
	return p
}

func (w *walker) response(operation *node, status string, unresolved *node) Response {
	n := w.resolve(unresolved)
	response := Response{Status: models.Excerpt(status, 20)}
	response.Description = cmp.Or(unresolved.Get("description").Str(), n.Get("description").Str(), n.Get("summary").Str())
	for name, header := range n.Get("headers").Pairs() {
		if len(response.Headers) < maxListed && w.budget > -schemaBudget {
			response.Headers = append(response.Headers, w.parameter(name, w.resolve(header)).Field)
		}
	}
	response.Contents = w.contents(n.Get("content"), false)
	if w.swagger && (n.Get("schema") != nil || n.Get("examples") != nil) {
		response.Contents = w.swaggerContents(operation, "produces", n.Get("schema"), n.Get("examples"))
	}
	return response
}

func (w *walker) content(mediaTypes []string, schema *node, examples []named, request bool) Content {
	c := Content{MediaTypes: mediaTypes}
	if schema != nil {
		w.hidden = hiddenFlag(request)
		c.Schema, w.hidden = new(w.schema(schema, 0)), ""
	}
	if len(examples) == 0 && w.budget > -schemaBudget {
		examples = []named{{"Example", w.sample(schema, request)}}
	}
	for _, example := range examples {
		if text := serialise(mediaTypes[0], example.value); text != "" && w.budget > -schemaBudget {
			w.budget -= len(text) / 200
			c.Examples = append(c.Examples, Example{Name: example.name, Text: text})
		}
	}
	return c
}

func jsonFirst(mediaTypes []string) []string {
	rank := func(mediaType string) int { return -strings.Count(mediaType, "json") }
	slices.SortStableFunc(mediaTypes, func(a, b string) int { return rank(a) - rank(b) })
	return mediaTypes[:min(len(mediaTypes), maxExamples)]
}

func (w *walker) contents(content *node, request bool) (contents []Content) {
	var mediaTypes, refs []string
	for mediaType := range content.Pairs() {
		mediaTypes = append(mediaTypes, mediaType)
	}
	for _, mediaType := range jsonFirst(mediaTypes) {
		media := w.resolve(content.Get(mediaType))
		schema, examples := cmp.Or(media.Get("schema"), media.Get("itemSchema")), w.givenExamples(media)
		if i := slices.Index(refs, refOf(schema)); i >= 0 && refs[i] != "" && len(examples) == 0 {
			contents[i].MediaTypes = append(contents[i].MediaTypes, mediaType)
			continue
		}
		contents, refs = append(contents, w.content([]string{mediaType}, schema, examples, request)), append(refs, refOf(schema))
	}
	return contents
}

func (r *Reference) swaggerTypes(operation *node, key string) []string {
	return cmp.Or(operation.Get(key), r.root.Get(key)).Strings()
}

func (w *walker) swaggerContents(operation *node, key string, schema, examples *node) []Content {
	mediaTypes := slices.DeleteFunc(jsonFirst(w.swaggerTypes(operation, key)), func(mediaType string) bool { return mediaType == "*/*" })
	if len(mediaTypes) == 0 {
		mediaTypes = []string{"application/json"}
	}
	var given []named
	for mediaType, value := range examples.Pairs() {
		if len(given) < maxExamples {
			given = append(given, named{mediaType, value})
		}
	}
	return []Content{w.content(mediaTypes, schema, given, key == "consumes")}
}

// formBody makes one body of Swagger 2.0's form parameters.
func (w *walker) formBody(operation *node, parameters []*node) *Body {
	schema, properties, required := &node{Kind: document.Map}, &node{Kind: document.Map}, &node{Kind: document.List}
	for _, parameter := range parameters {
		properties.Add(parameter.Get("name").Str(), parameter)
		if parameter.Get("required").True() {
			required.Add("", parameter.Get("name"))
		}
	}
	schema.Add("properties", properties)
	schema.Add("required", required)
	mediaType := "application/x-www-form-urlencoded"
	if slices.Contains(w.swaggerTypes(operation, "consumes"), "multipart/form-data") {
		mediaType = "multipart/form-data"
	}
	return &Body{Required: required.Len() > 0, Contents: []Content{w.content([]string{mediaType}, schema, nil, true)}}
}

func (r *Reference) security(operation *node) (alternatives []string) {
	schemes := cmp.Or(r.root.Get("components", "securitySchemes"), r.root.Get("securityDefinitions"))
	for _, requirement := range cmp.Or(operation.Get("security"), r.root.Get("security")).Items() {
		var parts []string
		for name, scopes := range requirement.Pairs() {
			scheme := r.resolve(schemes.Get(name))
			facts := []string{line(scheme.Get("type")), line(scheme.Get("scheme")), line(scheme.Get("in")), line(scheme.Get("name"))}
			parts = append(parts, name+" ("+models.OneLine(strings.Join(append(facts, scopes.Strings()...), " "))+")")
		}
		if len(alternatives) < maxExamples {
			alternatives = append(alternatives, models.Excerpt(cmp.Or(strings.Join(parts, " and "), "none"), 500))
		}
	}
	return alternatives
}
