package openapi

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"portico/internal/reference/snippet"
	"portico/models"
)

// Request is what a reader chooses of a call. A type or an example that is unknown means the first that the document has.
type Request struct {
	Server    string `query:"server"`
	MediaType string `query:"type"`
	Accept    string `query:"accept"`
	Example   int    `query:"example"`
}

// Inputs are the parameters and the form's fields.
func (d Detail) Inputs(r Request) []Parameter {
	parameters := slices.DeleteFunc(slices.Clone(d.Parameters), func(p Parameter) bool { return p.Control == "" })
	return append(parameters, d.Content(r).Fields(r.Example)...)
}

// Call is a request to the operation with example values: what is required, and a body if it takes one.
func (d Detail) Call(r Request) snippet.Call { return d.build(r, d.Inputs(r)) }

// Typed is Call with what was entered in the inputs' controls, by their keys. A file's value is its name.
func (d Detail) Typed(r Request, values url.Values) (call snippet.Call, err error) {
	inputs := d.Inputs(r)
	for i, p := range inputs {
		if inputs[i], err = p.typed(values[p.Key()]); err != nil {
			return call, err
		}
	}
	return d.build(r, inputs), nil
}

// Content is the body that the call has, or none. Clients send one with a GET only if they must.
func (d Detail) Content(r Request) Content {
	if (d.Method == http.MethodGet || d.Method == http.MethodHead) && !models.Deref(d.Body).Required {
		return Content{}
	}
	return d.Body.Content(r.MediaType)
}

// build is the one place in which a request is put together, for every language and for "Try it".
func (d Detail) build(r Request, inputs []Parameter) snippet.Call {
	call := snippet.Call{Method: d.Method}
	if accepts := d.Accepts(); len(accepts) > 1 || (len(accepts) == 1 && accepts[0] != jsonType && accepts[0] != "*/*") {
		call = call.WithHeader("Accept", accepts[max(slices.Index(accepts, r.Accept), 0)])
	}
	inPath := map[string]string{}
	var query []string
	var form []Parameter
	for _, p := range inputs {
		switch {
		case !p.Sent:
		case p.In == InPath:
			inPath["{"+p.Name+"}"] = p.style.alone(p.Name, p.written(), url.PathEscape)
		case p.In == InQuery:
			query = append(query, join(p.style.pairs(p.Name, p.written(), queryEscape), "&"))
		case p.In == InQueryString && isForm(p.mediaType):
			query = append(query, join(style{explode: true}.pairs(p.Name, p.value, queryEscape), "&"))
		case p.In == InQueryString:
			query = append(query, queryEscape(scalar(p.written())))
		case p.In == InHeader:
			call = call.WithHeader(p.Name, p.style.alone(p.Name, p.written(), asItIs))
		case p.In == InCookie && p.style.name == "cookie":
			call = call.WithCookie(join(p.style.pairs(p.Name, p.written(), asItIs), "; "))
		case p.In == InCookie:
			call = call.WithCookie(join(p.style.pairs(p.Name, p.written(), queryEscape), "; "))
		case p.In == InForm:
			form = append(form, p)
		}
	}
	// Some documents tell operations on one path apart by a fragment.
	path, _, _ := strings.Cut(d.Path, "#")
	path = variable.ReplaceAllStringFunc(strings.TrimPrefix(path, "/"), func(place string) string { return inPath[place] })
	call.URL = escapeURL(r.Server + "/" + path)
	for _, part := range query {
		call = call.WithQuery(part)
	}
	return withBody(call, d.Content(r), r.Example, form)
}

// written is the value, or its text if the parameter has a media type in the place of a style.
func (p Parameter) written() *node {
	if isJSON(p.mediaType) && (p.In != InForm || p.Control == JSONControl) {
		return text(p.value.Compact(maxExampleBytes))
	}
	return p.value
}

// escapeURL escapes what no URL may hold, such as spaces and letters beyond ASCII, and leaves the rest as it is.
func escapeURL(raw string) string {
	var out strings.Builder
	for i, r := range raw {
		_, err := url.PathUnescape(raw[i:min(i+3, len(raw))])
		if r <= ' ' || r > '~' || strings.ContainsRune("\"<>\\^`{|}", r) || (r == '%' && err != nil) {
			out.WriteString(url.PathEscape(string(r)))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

func withBody(call snippet.Call, content Content, example int, form []Parameter) snippet.Call {
	switch {
	case content.MediaType == "":
		return call
	case content.File:
		call.File = fileName(content.MediaType)
	case isMultipart(content.MediaType):
		for _, field := range form {
			call.Parts = append(call.Parts, field.parts()...)
		}
		if len(call.Parts) == 0 {
			return call
		}
		return call.WithHeader("Content-Type", essence(content.MediaType))
	case content.HasFields(example):
		var pairs []pair
		for _, field := range form {
			pairs = append(pairs, field.style.pairs(field.Name, field.written(), queryEscape)...)
		}
		call.Body = join(pairs, "&")
	default:
		call.Body = content.Example(example).Text
	}
	return call.WithHeader("Content-Type", content.MediaType)
}

// FirstCall is the plainest call of the document, for trying a new key.
func (r *Reference) FirstCall(own []string) (call snippet.Call, found bool) {
	operation, found := r.FirstOperation(own)
	if !found {
		return call, false
	}
	return r.walker().detail(operation).Call(Request{Server: r.ServersFor(operation, own)[0]}), true
}

// FirstOperation is a GET that can be called: one that needs no made-up path, if there is one.
func (r *Reference) FirstOperation(own []string) (first Operation, found bool) {
	for _, operation := range r.Operations[:min(len(r.Operations), maxListed)] {
		if operation.Webhook || operation.Method != http.MethodGet || len(r.ServersFor(operation, own)) == 0 {
			continue
		}
		if !strings.Contains(operation.Path, "{") {
			return operation, true
		}
		if !found {
			first, found = operation, true
		}
	}
	return first, found
}
