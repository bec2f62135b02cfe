package openapi

import (
	"net/url"
	"slices"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

// Routes has the internal operations too, so that a call to one is not taken for a call to another.
func (r *Reference) Routes() models.Routes { return r.routes }

const maxBases = 100

// listRoutes runs before anything is hidden.
func (r *Reference) listRoutes() []Operation {
	if declared := r.rootServers(); len(declared) > 0 {
		r.routes.RelativeBase = relativePath(declared[0].URL)
	}
	r.routes.Bases = r.bases()
	routed := slices.DeleteFunc(slices.Concat(r.Operations, r.unpaged()), func(o Operation) bool { return o.Webhook })
	r.routes.Operations = models.Map(routed, func(o Operation) models.Route {
		return models.Route{Method: o.Method, Path: o.Path, Template: r.spanningPath(o)}
	})
	return routed
}

// markRoutes takes what listRoutes gave, and marks the operations that are no longer shown.
func (r *Reference) markRoutes(routed []Operation) {
	shown := map[*node]bool{}
	for _, o := range slices.Concat(r.Operations, r.unpaged()) {
		shown[o.node] = true
	}
	for i, o := range routed {
		_, hasPage := r.byAnchor[o.Anchor]
		r.routes.Operations[i].Internal = !shown[o.node] || (o.Anchor != "" && !hasPage)
	}
}

// unpaged are operations that callers use, and the reference does not show: Amazon's for every method, and Azure's further paths.
func (r *Reference) unpaged() (operations []Operation) {
	for path, item := range r.root.Get("paths").Pairs() {
		if n := r.resolve(item).Get("x-amazon-apigateway-any-method"); n.Is(document.Map) && len(operations) < maxOperations {
			operations = append(operations, Operation{Method: models.AnyMethod, Path: models.Excerpt(path, models.MaxURL), node: n, item: r.resolve(item)})
		}
	}
	for path, item := range r.root.Get("x-ms-paths").Pairs() {
		if len(operations) < maxOperations {
			operations = append(operations, r.operationsOf(path, item)...)
		}
	}
	return operations
}

// spanningPath marks the parameter of which the document says that it may hold slashes. It is empty if there is none.
func (r *Reference) spanningPath(o Operation) string {
	for _, declared := range r.parameters(o) {
		n := r.resolve(declared)
		spans := n.Get("x-multi-segment").True() || n.Get("x-ms-skip-url-encoding").True() || n.Get("allowReserved").True()
		if name := n.Get("name").Str(); spans && n.Get("in").Str() == InPath {
			return strings.Replace(o.Path, "{"+name+"}", "{"+name+"+}", 1)
		}
	}
	return ""
}

func (r *Reference) bases() (bases []string) {
	seen := map[*node]bool{}
	for _, o := range slices.Concat(r.Operations, r.unpaged()) {
		owner := r.serverOwner(o)
		if o.Webhook || seen[owner] || len(bases) >= maxBases {
			continue
		}
		seen[owner] = true
		for _, server := range r.Servers(o, nil) {
			if parsed, err := url.Parse(server.URL); err == nil {
				bases = append(bases, strings.TrimRight(parsed.EscapedPath(), "/"))
			}
		}
		for _, declared := range owner.Get("servers").Items() {
			if server, open := openServer(declared); open {
				bases = append(bases, server.Base)
			}
		}
		bases = models.Unique(bases)
	}
	return bases[:min(len(bases), maxBases)]
}
