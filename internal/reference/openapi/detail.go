package openapi

import (
	"cmp"
	"slices"
	"strings"

	"portico/internal/reference/snippet"
	"portico/models"
)

// Detail is all that is shown of one operation.
type Detail struct {
	Operation
	Description string
	Docs        Link
	Parameters  []Parameter
	Body        *Body
	Responses   []Response
	Callbacks   []Detail
	// Security lists the alternatives that the document names.
	Security [][]snippet.Credential
	// Samples are the provider's own code.
	Samples []snippet.Snippet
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
	d := Detail{
		Operation: operation, Description: cmp.Or(n.Get("description").Str(), operation.item.Get("description").Str()),
		Docs: externalDocs(n), Security: w.security(n), Samples: w.codeSamples(n),
	}
	// The API sends a webhook's request, and receives its response.
	sent, received := inRequests, inResponses
	if operation.Webhook {
		sent, received = received, sent
	}
	var form []*node
	for _, declared := range w.parameters(operation) {
		switch parameter := w.resolve(declared); parameter.Get("in").Str() {
		case "body":
			d.Body = &Body{
				Description: w.describe(declared), Required: parameter.Get("required").True(),
				Contents: w.swaggerContents(n, "consumes", parameter.Get("schema"), parameter.Get("x-examples")),
			}
		case "formData":
			form = append(form, parameter)
		default:
			d.Parameters = append(d.Parameters, w.parameter(declared))
		}
	}
	if !operation.Webhook {
		d.Parameters = append(d.Parameters, undeclared(operation.Path, d.Parameters)...)
	}
	slices.SortStableFunc(d.Parameters, func(a, b Parameter) int { return requiredFirst(a.Required, b.Required) })
	if declared := n.Get("requestBody"); declared.Len() > 0 {
		d.Body = new(w.body(declared, sent))
	} else if len(form) > 0 {
		d.Body = w.swaggerForm(n, form)
	}
	for status, response := range n.Get("responses").Pairs() {
		if !strings.HasPrefix(status, "x-") && len(d.Responses) < maxListed {
			d.Responses = append(d.Responses, w.response(n, status, response, received))
		}
	}
	slices.SortStableFunc(d.Responses, func(a, b Response) int { return strings.Compare(a.Status, b.Status) })
	return d
}

func (w *walker) response(operation *node, status string, declared *node, hidden string) Response {
	n := w.resolve(declared)
	response := Response{Status: models.Excerpt(status, 20), Body: w.body(declared, hidden)}
	for name, header := range n.Get("headers").Pairs() {
		if len(response.Headers) < maxListed && w.budget > -schemaBudget {
			response.Headers = append(response.Headers, w.field(name, header))
		}
	}
	if w.swagger && (n.Get("schema") != nil || n.Get("examples") != nil) {
		response.Contents = w.swaggerContents(operation, "produces", n.Get("schema"), n.Get("examples"))
	}
	return response
}

func (r *Reference) codeSamples(operation *node) (samples []snippet.Snippet) {
	for _, sample := range cmp.Or(operation.Get("x-codeSamples"), operation.Get("x-code-samples")).Items() {
		sample = r.resolve(sample)
		language, code := line(sample.Get("lang")), strings.TrimSpace(sample.Get("source").Str())
		if code != "" && len(code) <= maxExampleBytes && len(samples) < maxExamples {
			samples = append(samples, snippet.Snippet{Label: cmp.Or(line(sample.Get("label")), language, "Sample"), Language: language, Code: code})
		}
	}
	return samples
}

// Accepts lists the types in which the operation answers a call that succeeds.
func (d Detail) Accepts() (mediaTypes []string) {
	for _, response := range d.Responses {
		if strings.HasPrefix(response.Status, "2") {
			mediaTypes = append(mediaTypes, models.Map(response.Contents, func(c Content) string { return c.declared })...)
		}
	}
	return models.Unique(mediaTypes)
}
