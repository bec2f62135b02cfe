package openapi

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"portico/models"
)

const maxServers = 20

func (r *Reference) rootServers() []string {
	if !r.swagger {
		return servers(r.root)
	}
	host, base := r.root.Get("host").Str(), strings.TrimRight(r.root.Get("basePath").Str(), "/")
	if host == "" {
		return slices.DeleteFunc([]string{base}, func(url string) bool { return url == "" })
	}
	scheme := "https"
	if schemes := r.root.Get("schemes").Strings(); len(schemes) > 0 && !slices.Contains(schemes, scheme) {
		scheme = schemes[0]
	}
	return []string{models.Excerpt(scheme+"://"+host+base, models.MaxURL)}
}

var variable = regexp.MustCompile(`\{[^{}]*\}`)

// servers returns the URLs that a document, a path or an operation declares, with their variables' defaults.
func servers(owner *node) (urls []string) {
	for _, server := range owner.Get("servers").Items() {
		url := variable.ReplaceAllStringFunc(line(server.Get("url")), func(name string) string {
			return cmp.Or(line(server.Get("variables", strings.Trim(name, "{}"), "default")), name)
		})
		url = strings.TrimRight(url, "/")
		if url != "" && len(urls) < maxServers {
			urls = append(urls, url)
		}
	}
	return urls
}

// ServersFor returns the absolute addresses at which an operation is called. A
// product's own addresses come before any in the document: they are its gateway's.
func (r *Reference) ServersFor(operation Operation, own []string) []string {
	urls := r.Servers
	for _, declared := range [][]string{servers(operation.item), servers(operation.node), own} {
		if len(declared) > 0 {
			urls = declared
		}
	}
	urls = models.Map(urls, func(url string) string { return strings.TrimRight(url, "/") })
	return slices.DeleteFunc(urls, func(url string) bool { return models.CheckWebURL("", url) != nil })
}
