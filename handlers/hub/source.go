package hub

import (
	"net/http"
	"strings"
	"sync"

	"portico/handlers/web"
	"portico/internal/catalog"
	"portico/internal/guides"
	"portico/internal/permit"
	"portico/internal/reference/openapi"
	"portico/internal/reference/twin"
	"portico/models"
	"portico/views/reference"
)

const ownPath = "/api-reference"

// sourceFunc loads what a group of pages shows, for an actor who may read it.
type sourceFunc func(*web.Context) (reference.Source, error)

// offerHere is the product of the path, unless it belongs to a portal that has another host.
func offerHere(c *web.Context) (catalog.Offer, error) { return offerNamed(c, c.Param("id")) }

func offerNamed(c *web.Context, id string) (catalog.Offer, error) {
	offer, err := c.App.Catalog.Get(c.Ctx, c.Actor, "", id)
	elsewhere := offer.PortalID != c.Portal.ID && (offer.Portal.Host != nil || c.Portal.ID != models.DefaultPortalID)
	if err == nil && elsewhere && !offer.Manages() {
		err = models.NotFound("Product")
	}
	return offer, err
}

// SourceOf is a product's documentation, as far as the actor may read it.
func SourceOf(c *web.Context, offer catalog.Offer) (source reference.Source, err error) {
	source = reference.Source{Path: "/products/" + offer.ID, Name: offer.Title(), OwnServers: offer.ServerURLs, Product: offer.Product}
	if offer.Type == models.ProductGateway {
		source.Auth = &offer.Auth
	}
	versions, err := c.App.Catalog.Versions(c.Ctx, c.Actor, offer.PortalID, offer.Slug)
	if err != nil {
		return source, err
	}
	source.Versions = versions[offer.Slug]
	if source.Shelf, err = c.App.Guides.ShelfOf(c.Ctx, offer); err != nil {
		return source, err
	}
	if source.Changelog, err = c.App.Documents.HasChangelog(c.Ctx, offer); err != nil {
		return source, err
	}
	if source.Successor, err = c.App.Catalog.Successor(c.Ctx, c.Actor, offer.Product); err != nil {
		return source, err
	}
	if source.Migration, err = c.App.Documents.HasMigration(c.Ctx, c.Actor, offer.Product, source.Successor); err != nil {
		return source, err
	}
	if offer.DocumentDigest != "" && offer.Readable() {
		source.Reference, err = c.App.Documents.Reference(c.Ctx, offer)
	}
	return source, err
}

func productSource(c *web.Context) (reference.Source, error) {
	offer, err := offerHere(c)
	if err != nil {
		return reference.Source{}, err
	}
	if !offer.Readable() {
		return reference.Source{}, permit.ErrSubscribersOnly
	}
	return SourceOf(c, offer)
}

// PortalSource is a portal's own guides, as seen from the request's host.
func PortalSource(c *web.Context, portal models.Portal) (source reference.Source, err error) {
	source.Name = portal.Name
	if portal.ID != c.Portal.ID {
		source.Query = "?portal=" + portal.ID
	}
	source.Shelf, err = c.App.Guides.Shelf(c.Ctx, c.Actor, guides.Owner{PortalID: portal.ID})
	return source, err
}

// portalHere also makes it the page's portal. One that has no host name of its own is reached by its id.
func portalHere(c *web.Context) (source reference.Source, err error) {
	portal := c.Portal
	if id := c.QueryParam("portal"); id != "" {
		if portal, err = c.App.Catalog.Portal(c.Ctx, id); err != nil {
			return source, err
		}
	}
	source, err = PortalSource(c, portal)
	c.Portal = portal
	return source, err
}

func ownSource(description func() ([]byte, error)) sourceFunc {
	parsed := sync.OnceValues(func() (*openapi.Reference, error) {
		document, err := description()
		if err != nil {
			return nil, err
		}
		return openapi.Parse(document)
	})
	return func(*web.Context) (reference.Source, error) {
		document, err := parsed()
		return reference.Source{Reference: document, Path: ownPath, Name: "Portico API", Auth: &models.Auth{JWT: &struct{}{}}}, err
	}
}

// sourceHandler shows one of a source's pages.
type sourceHandler func(*web.Context, reference.Source) error

func (load sourceFunc) then(show sourceHandler) web.Handler {
	return func(c *web.Context) error {
		source, err := load(c)
		if err != nil {
			return orRetired(c, err)
		}
		return show(c, source)
	}
}

// withDocument is then for a page that needs the OpenAPI document.
func (load sourceFunc) withDocument(show sourceHandler) web.Handler {
	return load.then(func(c *web.Context, source reference.Source) error {
		if source.Reference == nil {
			return models.NotFound("OpenAPI document")
		}
		return show(c, source)
	})
}

func ownerOf(c *web.Context, source reference.Source) guides.Owner {
	if source.Product.ID != "" {
		return guides.Owner{ProductID: source.Product.ID}
	}
	return guides.Owner{PortalID: c.Portal.ID}
}

// twinParam is a path's last name, and whether it ends in .md.
func twinParam(c *web.Context, param string) (name string, wantsTwin bool) {
	return strings.CutSuffix(c.Param(param), ".md")
}

func twinOf(c *web.Context, source reference.Source) *twin.Page {
	site := siteOf(c, source)
	return &twin.Page{Base: site.URL(source.Path), Query: source.Query, Notice: endingNotice(c, source), Resolve: func(target string) string {
		link := source.Link(target)
		if link == target {
			return target
		}
		if _, isImage := source.Shelf.ImageAt(target); !isImage {
			end := strings.IndexAny(link+"#", "?#")
			link = link[:end] + ".md" + link[end:]
		}
		return site.URL(link)
	}}
}

// siteOf stays on the first portal's host where the portal is reached by its id.
func siteOf(c *web.Context, source reference.Source) models.Site {
	if source.Query != "" {
		return c.App.Site
	}
	return c.App.Site.In(c.Portal)
}

const markdownType = "text/markdown; charset=utf-8"

func sendTwin(c *web.Context, page *twin.Page) error {
	return c.Blob(http.StatusOK, markdownType, []byte(page.String()))
}
