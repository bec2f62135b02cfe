package openapi

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"portico/internal/reference/contract"
	"portico/models"
)

// contractor builds a contract. Parts that operations share are built once.
type contractor struct {
	*Reference
	schemas   *contract.Reader
	bodies    map[*node]contract.Body
	headers   map[*node][]contract.Parameter
	callbacks map[*node][]contract.Callback
	ways      map[*node][]contract.Way
	servers   map[*node][]contract.Server
}

// Contract is what the document promises, for comparing it with another.
func (r *Reference) Contract() contract.API {
	c := contractor{
		Reference: r, schemas: contract.NewReader(r.root), bodies: map[*node]contract.Body{}, headers: map[*node][]contract.Parameter{},
		callbacks: map[*node][]contract.Callback{}, ways: map[*node][]contract.Way{}, servers: map[*node][]contract.Server{},
	}
	var api contract.API
	for _, o := range slices.Concat(r.Operations, r.anyMethods()) {
		operation := c.operation(o)
		c.addCallbacks(&operation, o.node.Get("callbacks"))
		api.Operations = append(api.Operations, operation)
	}
	for _, items := range []*node{r.root.Get("paths"), r.webhooks()} {
		for path, item := range items.Pairs() {
			if why := c.unreadable(item); why != "" && !strings.HasPrefix(path, "x-") {
				api.Unreadable = append(api.Unreadable, why)
			}
		}
	}
	return api
}

func once[T any](made map[*node]T, n *node, build func() T) T {
	if _, found := made[n]; !found {
		made[n] = build()
	}
	return made[n]
}

func (c contractor) unreadable(n *node) string {
	if ref := c.unresolved(n); ref != "" {
		return contract.UnreadableRef(ref)
	}
	return ""
}

func (c contractor) operation(o Operation) contract.Operation {
	operation := contract.Operation{Route: models.Route{Method: o.Method, Path: o.Path}, Webhook: o.Webhook, Deprecated: o.Deprecated}
	security := o.node.Get("security")
	// The document's own servers and credentials are for the calls that the API takes.
	if !o.Webhook {
		owner := c.serverOwner(o)
		operation.Servers = once(c.servers, owner, func() []contract.Server { return c.contractServers(owner) })
		security = cmp.Or(security, c.root.Get("security"))
	}
	operation.Security = once(c.ways, security, func() []contract.Way { return c.waysOf(security) })
	operation.Body = c.body(o.node.Get("requestBody"))
	var form []*node
	declared := c.parameters(o)
	if len(declared) >= maxListed {
		operation.Unreadable = "an operation has " + models.Count(maxListed, "parameter") + " or more"
	}
	for _, one := range declared {
		switch n := c.resolve(one); {
		case n == nil:
			operation.Unreadable = c.unreadable(one)
		case n.Get("in").Str() == "body":
			operation.Body = contract.Body{Required: n.Get("required").True(), Contents: c.swaggerBody(o.node, "consumes", n.Get("schema"))}
		case n.Get("in").Str() == "formData":
			form = append(form, n)
		default:
			operation.Parameters = c.addParameter(operation.Parameters, o.Path, cmp.Or(n.Get("in").Str(), InQuery), n.Get("name").Str(), n)
		}
	}
	if len(form) > 0 {
		operation.Body = c.swaggerFormBody(o.node, form)
	}
	for status, response := range o.node.Get("responses").Pairs() {
		if !strings.HasPrefix(status, "x-") {
			operation.Responses = append(operation.Responses, c.response(o.node, status, response))
		}
	}
	return operation
}

// addCallbacks leaves out a callback's own callbacks, which could lead back to it.
func (c contractor) addCallbacks(operation *contract.Operation, callbacks *node) {
	for name, declared := range callbacks.Pairs() {
		operation.Unreadable = cmp.Or(operation.Unreadable, c.unreadable(declared))
		all := once(c.callbacks, c.resolve(declared), func() (all []contract.Callback) {
			for expression, item := range c.resolve(declared).Pairs() {
				for _, o := range c.operationsOf(expression, item) {
					o.Webhook = true
					all = append(all, contract.Callback{Operation: c.operation(o)})
				}
			}
			return all
		})
		for _, callback := range all {
			if len(operation.Callbacks) == maxListed {
				operation.Unreadable = "an operation has more than " + models.Count(maxListed, "callback")
				return
			}
			callback.Name = name
			operation.Callbacks = append(operation.Callbacks, callback)
		}
	}
}

// addParameter passes over the headers that media types describe, and a path's parameter that has no place in it.
func (c contractor) addParameter(all []contract.Parameter, path, in, name string, n *node) []contract.Parameter {
	p := contract.Parameter{In: in, Name: name, Key: name, Required: n.Get("required").True(), Deprecated: n.Get("deprecated").True()}
	switch in {
	case InHeader:
		if p.Key = strings.ToLower(name); p.Key == "accept" || p.Key == "content-type" {
			return all
		}
	case InQueryString:
		p.Key = ""
	case InPath:
		position := slices.IndexFunc(variable.FindAllString(path, -1), func(place string) bool {
			declared, _, _ := strings.Cut(place, "=")
			return strings.Trim(declared, "{}+*") == strings.Trim(name, "+*")
		})
		if position < 0 {
			return all
		}
		// Counted from the end, since a base path may have moved in front.
		p.Key = strconv.Itoa(len(variable.FindAllString(path, -1)) - position)
		p.Required = true
	}
	p.Key = in + " " + p.Key
	p.Style = c.contractStyle(n, in)
	schema, media, mediaType := schemaOf(n)
	if media != nil {
		schema = cmp.Or(c.resolve(media).Get("schema"), schema)
		p.Style = contract.Style{Name: essence(mediaType)}
	}
	p.Schema = c.schemas.Schema(schema)
	return append(all, p)
}

func (c contractor) contractStyle(n *node, in string) contract.Style {
	s := c.styleOf(n, in)
	return contract.Style{Name: s.name, Delimiter: s.delimiter, Explode: s.explode, AllowReserved: s.reserved, AllowEmpty: n.Get("allowEmptyValue").True()}
}

func (c contractor) response(operation *node, status string, declared *node) contract.Response {
	n := c.resolve(declared)
	response := contract.Response{Status: strings.ReplaceAll(models.Excerpt(status, 20), "xx", "XX"), Body: c.body(declared)}
	if c.swagger && n.Get("schema") != nil {
		response.Contents = c.swaggerBody(operation, "produces", n.Get("schema"))
	}
	response.Headers = once(c.headers, n, func() (headers []contract.Parameter) {
		for name, header := range n.Get("headers").Pairs() {
			known := len(headers)
			if headers = c.addParameter(headers, "", InHeader, name, c.resolve(header)); len(headers) > known {
				headers[known].Unreadable = c.unreadable(header)
			}
		}
		return headers
	})
	return response
}

func (c contractor) body(declared *node) contract.Body {
	if why := c.unreadable(declared); why != "" {
		return contract.Body{Unreadable: why}
	}
	n := c.resolve(declared)
	return once(c.bodies, n, func() contract.Body {
		body := contract.Body{Required: n.Get("required").True()}
		for mediaType, declared := range n.Get("content").Pairs() {
			media := c.resolve(declared)
			content := c.content(mediaType, media.Get("schema"), media.Get("encoding"))
			content.Item = c.schemas.Schema(media.Get("itemSchema"))
			content.Unreadable = c.unreadable(declared)
			body.Contents = append(body.Contents, content)
		}
		return body
	})
}

func (c contractor) content(mediaType string, schema, encoding *node) contract.Content {
	// The versions have three ways to say that a body is a file, and one of them is to say nothing.
	if m := c.merge(schema); m.binary() || (m.kind() == "string" && len(m.get("enum").Items()) == 0 && isFile(mediaType, m)) {
		schema = nil
	}
	content := contract.Content{
		MediaType: withoutCharset(mediaType), Schema: c.schemas.Schema(schema), Item: c.schemas.Schema(),
		XML: isXML(mediaType), Form: isForm(mediaType) || isMultipart(mediaType),
	}
	if !content.Form {
		return content
	}
	content.Style = contract.Style{Name: "form", Delimiter: ",", Explode: true}
	content.Styles = map[string]contract.Style{}
	for field, n := range encoding.Pairs() {
		content.Styles[field] = c.contractStyle(n, InForm)
		if partType := n.Get("contentType").Str(); partType != "" && partType != bytesType && partType != "text/plain" {
			content.Styles[field] = contract.Style{Name: withoutCharset(partType)}
		}
	}
	return content
}

// withoutCharset keeps the other parameters, since some APIs have their version there.
func withoutCharset(mediaType string) string {
	parts := strings.Split(strings.ToLower(strings.ReplaceAll(models.Excerpt(mediaType, 200), " ", "")), ";")
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return strings.HasPrefix(part, "charset=") }), ";")
}

func (c contractor) swaggerBody(operation *node, key string, schema *node) (contents []contract.Content) {
	mediaTypes := c.swaggerTypes(operation, key)
	if len(mediaTypes) == 0 {
		mediaTypes = []string{jsonType}
	}
	for _, mediaType := range mediaTypes[:min(len(mediaTypes), maxMediaTypes)] {
		contents = append(contents, c.content(mediaType, schema, nil))
	}
	return contents
}

func (c contractor) swaggerFormBody(operation *node, parameters []*node) contract.Body {
	form, required := c.swaggerFormMedia(operation, parameters)
	body := contract.Body{Required: required}
	mediaTypes := slices.DeleteFunc(c.swaggerTypes(operation, "consumes"), func(name string) bool { return !isForm(name) && !isMultipart(name) })
	if len(mediaTypes) == 0 {
		mediaTypes = []string{form.mediaType}
	}
	for _, mediaType := range mediaTypes[:min(len(mediaTypes), maxMediaTypes)] {
		body.Contents = append(body.Contents, c.content(mediaType, form.schema, form.encoding))
	}
	return body
}
