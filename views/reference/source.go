// Package reference shows an API's documentation: a product's, a portal's guides, or Portico's own API.
package reference

import (
	"cmp"
	"context"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"portico/internal/guides"
	"portico/internal/reference/markdown"
	"portico/internal/reference/openapi"
	"portico/internal/reference/snippet"
	"portico/models"
	"portico/views/ui"
)

// Source is a reference with where it is shown and how its API is called. Reference is nil where there is none to read.
type Source struct {
	*openapi.Reference
	// Path is the overview's, below which all other pages lie. It is empty for a portal's guides.
	Path, Name string
	// OwnServers take the place of the document's.
	OwnServers []string
	// Auth is nil for an API whose access Portico does not manage.
	Auth *models.Auth

	// Query is added to each link, for a portal that is reached by its id.
	Query string
	// Product is empty for anything else. Versions are its published ones, the oldest first.
	Product  models.Product
	Versions []models.Product
	// Successor is empty unless the reader may see one, and Migration says that they may see what differs in it.
	Successor models.Product
	Migration bool
	// Changelog says that there is something in it.
	Changelog bool
	Shelf     guides.Shelf
	// Trials are the subscriptions for which "Try it" can get a key.
	Trials []models.Subscription
}

// URL is that of a page below the overview, or with no path the overview's.
func (s Source) URL(path string) string { return cmp.Or(s.Path+path, "/") + s.Query }

// GuideURL is a guide's page.
func (s Source) GuideURL(guide models.Guide) string {
	return s.URL("/guides/" + url.PathEscape(guide.Slug))
}

// ImageURL is where a guide's own link, images/NAME, leads too.
func (s Source) ImageURL(image models.GuideImage) string {
	return s.URL("/guides/images/" + url.PathEscape(image.Name))
}

func (s Source) operationURL(o openapi.Operation) string    { return s.URL("/operations/" + o.Anchor) }
func (s Source) sectionURL(section *openapi.Section) string { return s.URL("/groups/" + section.Key) }

func (s Source) sections() []*openapi.Section {
	if s.Reference == nil {
		return nil
	}
	return s.Sections
}

// Credentials lists the alternatives: the product's where Portico manages access, and else the document's.
func (s Source) Credentials(d openapi.Detail) (alternatives [][]snippet.Credential) {
	if s.Auth == nil {
		return d.Security
	}
	for _, kind := range s.Auth.Kinds() {
		alternatives = append(alternatives, []snippet.Credential{snippet.CredentialOf(*s.Auth, kind)})
	}
	return alternatives
}

// Server is the one asked for if the operation has it, and else its first. No link can make a page call any other.
func (s Source) Server(d openapi.Detail, asked string) openapi.Server {
	servers := s.Servers(d.Operation, s.OwnServers)
	return servers[max(slices.IndexFunc(servers, func(server openapi.Server) bool { return server.URL == asked }), 0)]
}

// Call is the one that an operation's snippets make.
func (s Source) Call(d openapi.Detail, r openapi.Request) snippet.Call {
	r.Server = s.Server(d, r.Server).URL
	return d.Call(r).WithPlaceholders(s.Credentials(d))
}

func (s Source) markdown() markdown.Options { return markdown.Options{Link: s.Link, Image: s.image} }

func (s Source) image(link string) (address string, found bool) {
	image, found := s.Shelf.ImageAt(link)
	return s.ImageURL(image), found
}

// Link says where a text's link leads in the Hub. One that names nothing here stays as it is.
func (s Source) Link(target string) string {
	if guide, fragment, found := s.Shelf.GuideAt(target); found {
		return strings.TrimSuffix(s.GuideURL(guide)+"#"+fragment, "#")
	}
	if address, found := s.image(target); found {
		return address
	}
	if s.Reference != nil {
		if path, found := s.PageOf(target); found {
			return s.URL(path)
		}
	}
	return target
}

func (s Source) deadLinks(text string) []string {
	dead := s.Shelf.Dead(text)
	markdown.EachLink(text, func(target string) {
		if strings.HasPrefix(target, "#") && strings.Contains(target, "/") && s.Link(target) == target {
			dead = append(dead, models.Excerpt(target, 200))
		}
	})
	return models.Unique(dead)
}

// requestIn is what the page's query chooses.
func requestIn(ctx context.Context) openapi.Request {
	// What is no number means the first example.
	example, _ := strconv.Atoi(ui.Param(ctx, "example"))
	return openapi.Request{Server: ui.Param(ctx, "server"), MediaType: ui.Param(ctx, "type"), Accept: ui.Param(ctx, "accept"), Example: example}
}
