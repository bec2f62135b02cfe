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
	api := contract.API{Schemas: c.schemas}
	for _, o := range slices.Concat(r.Operations, r.unpaged()) {
		operation := c.operation(o)
		c.addCallbacks(&operation, o.node.Get("callbacks"))
		api.Operations = append(api.Operations, operation)
	}
	for _, items := range []*node{r.root.Get("paths"), r.webhooks()} {
		for path, item := range items.Pairs() {
			if why := c.unreadable(item); why != "" && !strings.HasPrefix(path, "x-") {
				api.Unreadable = append(api.Unreadable, contract.UnreadablePath{Path: path, Why: why})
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

// addParameter passes over a path's parameter that has no place in it.
func (c contractor) addParameter(all []contract.Parameter, path, in, name string, n *node) []contract.Parameter {
	p := contract.Parameter{In: in, Name: name, Key: name, Required: n.Get("required").True(), Deprecated: n.Get("deprecated").True()}
	switch in {
	case InHeader:
		p.Key = strings.ToLower(name)
		p.Implied = p.Key == "accept" || p.Key == "content-type"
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
		p.Implied = true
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
