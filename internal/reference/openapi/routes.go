package openapi

import (
	"net/url"
	"slices"
	"strings"

	"portico/models"
)

// Routes has the internal operations too, so that a call to one is not taken for a call to another.
func (r *Reference) Routes() models.Routes { return r.routes }

const maxBases = 100

// PublicBases are the base paths that readers see.
func (r *Reference) PublicBases() []string { return r.publicBases }

// listRoutes runs before anything is hidden.
func (r *Reference) listRoutes() []Operation {
	if declared := r.rootServers(); len(declared) > 0 {
		r.routes.RelativeBase = relativePath(declared[0].URL)
	}
	r.routes.Bases = r.bases()
	return slices.DeleteFunc(slices.Clone(r.Operations), func(o Operation) bool { return o.Webhook })
}

func (r *Reference) bases() (bases []string) {
	seen := map[Server]bool{}
	for _, o := range r.Operations {
		if o.Webhook {
			continue
		}
		for _, server := range r.Servers(o, nil) {
			if parsed, err := url.Parse(server.URL); err == nil && !seen[server] && len(seen) < maxBases {
				seen[server] = true
				bases = append(bases, strings.TrimRight(parsed.EscapedPath(), "/"))
			}
		}
	}
	return models.Unique(bases)
}
