package openapi

import (
	"net/url"
	"regexp"
	"slices"
	"strings"

	"portico/models"
)

// Server is an address at which the API is called.
type Server struct {
	URL, Description string
	// Guessed says that nobody has given the host, so an example stands in its place.
	Guessed bool
}

const (
	maxServers = 30
	sampleHost = "https://api.example.com"
)

func (r *Reference) rootServers() []Server {
	if !r.swagger {
		return declaredServers(r.root)
	}
	host, base := line(r.root.Get("host")), "/"+strings.Trim(line(r.root.Get("basePath")), "/")
	if host == "" {
		return []Server{{URL: base}}
	}
	scheme := "https"
	if schemes := r.root.Get("schemes").Strings(); len(schemes) > 0 && !slices.Contains(schemes, scheme) {
		scheme = schemes[0]
	}
	return []Server{{URL: scheme + "://" + host + base}}
}

var variable = regexp.MustCompile(`\{[^{}]*\}`)

// declaredServers returns those of a document, a path or an operation: one for each value that its variables allow, the defaults first.
func declaredServers(owner *node) (servers []Server) {
	for _, server := range owner.Get("servers").Items() {
		urls := []string{line(server.Get("url"))}
		for _, place := range models.Unique(variable.FindAllString(urls[0], -1)) {
			declared := server.Get("variables", strings.Trim(place, "{}"))
			values := models.Unique(append(declared.Get("default").Strings(), declared.Get("enum").Strings()...))
			if len(values) == 0 && declared != nil {
				values = []string{""}
			}
			urls = fillIn(urls, place, values)
		}
		for _, url := range urls[:min(len(urls), maxServers-len(servers))] {
			servers = append(servers, Server{URL: url, Description: line(server.Get("description"))})
		}
	}
	return servers
}

func fillIn(urls []string, place string, values []string) (filled []string) {
	if len(values) == 0 {
		values = []string{strings.Trim(place, "{}")}
	}
	for _, url := range urls {
		for _, value := range values[:min(len(values), maxServers-len(filled))] {
			filled = append(filled, models.Excerpt(strings.ReplaceAll(url, place, models.Excerpt(value, 300)), models.MaxURL))
		}
	}
	return filled
}

// serverOwner is the operation, its path or the document, whichever is the first to have servers.
func (r *Reference) serverOwner(operation Operation) *node {
	for _, owner := range []*node{operation.node, operation.item} {
		if len(owner.Get("servers").Items()) > 0 {
			return owner
		}
	}
	return r.root
}

// Servers returns at least one address for an operation, or for the whole API if the operation is empty.
// A product's own addresses come before any in the document: they are its gateway's. One that is only a host takes a relative server's path.
func (r *Reference) Servers(operation Operation, own []string) (servers []Server) {
	declared := r.rootServers()
	if owner := r.serverOwner(operation); owner != r.root {
		declared = declaredServers(owner)
	}
	if len(declared) == 0 {
		declared = []Server{{URL: "/"}}
	}
	for _, address := range own {
		address = strings.TrimRight(address, "/")
		if parsed, err := url.Parse(address); err == nil && parsed.Path == "" {
			address += relativePath(declared[0].URL)
		}
		servers = append(servers, Server{URL: address})
	}
	if len(own) > 0 {
		return servers
	}
	for _, server := range declared {
		if strings.HasPrefix(server.URL, "//") || startsWithHost.MatchString(server.URL) {
			server.URL = "https://" + strings.TrimPrefix(server.URL, "//")
		}
		if models.CheckWebURL("", server.URL) != nil {
			server.URL, server.Guessed = sampleHost+relativePath(server.URL), true
		}
		server.URL = strings.TrimRight(server.URL, "/")
		servers = append(servers, server)
	}
	return models.Unique(servers)
}

var startsWithHost = regexp.MustCompile(`^([a-z0-9-]+\.)+[a-z]{2,}(:\d+)?(/|$)`)

// relativePath is empty for a server that names its host.
func relativePath(server string) string {
	path := strings.Trim(strings.TrimPrefix(server, "."), "/")
	if path == "" || strings.Contains(server, "//") || startsWithHost.MatchString(server) {
		return ""
	}
	return "/" + path
}

// ServersFor returns the addresses at which an operation can really be called.
func (r *Reference) ServersFor(operation Operation, own []string) (urls []string) {
	for _, server := range r.Servers(operation, own) {
		if !server.Guessed {
			urls = append(urls, server.URL)
		}
	}
	return urls
}
