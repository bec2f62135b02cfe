package openapi

import (
	"net/url"
	"strings"

	"portico/models"
)

// Routes has the internal operations too, so that a call to one is not taken for a call to another.
func (r *Reference) Routes() models.Routes { return r.routes }

const maxBases = 100

// listRoutes runs before anything is hidden.
func (r *Reference) listRoutes() (operations []Operation) {
	if declared := r.rootServers(); len(declared) > 0 {
		r.routes.RelativeBase = relativePath(declared[0].URL)
	}
	seen := map[Server]bool{}
	for _, o := range r.Operations {
		if o.Webhook {
			continue
		}
		operations = append(operations, o)
		for _, server := range r.Servers(o, nil) {
			if parsed, err := url.Parse(server.URL); err == nil && !seen[server] && len(seen) < maxBases {
				seen[server] = true
				r.routes.Bases = append(r.routes.Bases, strings.TrimRight(parsed.EscapedPath(), "/"))
			}
		}
	}
	r.routes.Bases = models.Unique(r.routes.Bases)
	return operations
}
