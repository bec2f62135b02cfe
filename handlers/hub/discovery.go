package hub

import (
	"encoding/json"
	"encoding/xml"
	"net/http"
	"slices"
	"strings"

	"portico/handlers/web"
	"portico/internal/catalog"
	"portico/internal/guides"
	"portico/internal/reference/markdown"
	"portico/internal/reference/twin"
	"portico/models"
	"portico/views/reference"
)

const (
	apiCatalogPath = "/.well-known/api-catalog"
	// maxSitemap is the protocol's limit.
	maxSitemap = 50_000
)

// mountDiscovery serves what search engines and coding agents read. Each lists only what the asker may see.
func mountDiscovery(r web.Routes) {
	portal := sourceFunc(portalHere)
	r.GET("/llms.txt", portal.then(func(c *web.Context, source reference.Source) error {
		page, err := catalogueTwin(c, source)
		if err != nil {
			return err
		}
		return c.String(http.StatusOK, page.String())
	}))
	r.GET("/index.md", portal.then(func(c *web.Context, source reference.Source) error {
		page, err := catalogueTwin(c, source)
		if err != nil {
			return err
		}
		return sendTwin(c, page)
	}))
	r.GET(apiCatalogPath, portal.then(apiCatalog))
	r.GET("/sitemap.xml", portal.then(sitemap))
	r.GET("/robots.txt", robots)
}

func published(c *web.Context) ([]catalog.Offer, error) {
	return models.Every(func(q models.ListQuery) (models.Page[catalog.Offer], error) {
		return c.App.Catalog.List(c.Ctx, c.Actor, catalog.Filter{ListQuery: web.Rough(q), PortalID: c.Portal.ID, Status: models.ProductPublished})
	})
}

// catalogueTwin has the form that llmstxt.org proposes.
func catalogueTwin(c *web.Context, source reference.Source) (*twin.Page, error) {
	offers, err := published(c)
	if err != nil {
		return nil, err
	}
	all, err := c.App.Guides.SearchPortal(c.Ctx, c.Actor, c.Portal.ID, "", maxSitemap)
	if err != nil {
		return nil, err
	}
	page := twinOf(c, source)
	page.Heading(1, c.Portal.Name)
	page.Add("> The APIs and guides of this developer portal.", c.Portal.Welcome, "Add `.md` to the address of any page of documentation to get it as Markdown.")
	byID := models.Index(offers, func(offer catalog.Offer) string { return offer.ID })
	page.List(2, "APIs", models.Map(offers, func(offer catalog.Offer) string {
		about := []string{offer.EndingAt(c.App.Now())}
		if successor, listed := byID[models.Deref(offer.KnownSuccessorID())]; listed {
			about = append(about, "The new version is "+page.Link(successor.Title(), "/products/"+successor.ID)+".")
		}
		about = append(about, twin.Text(markdown.Summary(offer.Description, 200)))
		return strings.TrimSuffix(page.Link(offer.Title(), "/products/"+offer.ID)+": "+strings.TrimSpace(strings.Join(about, " ")), ": ")
	}))
	page.List(2, "Guides", models.Map(all, func(guide models.Guide) string {
		if guide.Product == nil {
			return page.Link(guide.Title, guides.Path(guide))
		}
		return page.Link(guide.Title, guides.Path(guide)) + ": " + twin.Text(guide.Product.Title())
	}))
	page.List(2, "Optional", []string{page.Link("The portal's own API", ownPath) + ": applications, subscriptions and credentials"})
	return page, nil
}

// linkContext and linkTarget are those of RFC 9264.
type linkContext struct {
	Anchor      string       `json:"anchor"`
	Items       []linkTarget `json:"item,omitempty"`
	Description []linkTarget `json:"service-desc,omitempty"`
	Docs        []linkTarget `json:"service-doc,omitempty"`
}

type linkTarget struct {
	Href  string `json:"href"`
	Type  string `json:"type,omitempty"`
	Title string `json:"title,omitempty"`
}

// apiCatalog is RFC 9727's.
func apiCatalog(c *web.Context, source reference.Source) error {
	offers, err := published(c)
	if err != nil {
		return err
	}
	site := siteOf(c, source)
	var answer struct {
		Linkset []linkContext `json:"linkset"`
	}
	answer.Linkset = []linkContext{{Anchor: site.URL(apiCatalogPath)}}
	for _, offer := range offers {
		page := site.URL("/products/" + offer.ID)
		api := linkContext{Anchor: page, Docs: []linkTarget{{Href: page, Type: "text/html"}, {Href: page + ".md", Type: "text/markdown"}}}
		if offer.DocumentDigest != "" && offer.Readable() {
			api.Description = []linkTarget{{Href: page + "/openapi"}}
		}
		answer.Linkset[0].Items = append(answer.Linkset[0].Items, linkTarget{Href: page, Title: offer.Title()})
		answer.Linkset = append(answer.Linkset, api)
	}
	body, err := json.Marshal(answer)
	if err != nil {
		return err
	}
	c.Response().Header().Set("Link", "<"+site.URL(apiCatalogPath)+`>; rel="api-catalog"`)
	return c.Blob(http.StatusOK, `application/linkset+json; profile="https://www.rfc-editor.org/info/rfc9727"`, body)
}

type urlSet struct {
	XMLName xml.Name `xml:"http://www.sitemaps.org/schemas/sitemap/0.9 urlset"`
	URLs    []mapped `xml:"url"`
}

type mapped struct {
	Location string `xml:"loc"`
}

func sitemap(c *web.Context, source reference.Source) error {
	offers, err := published(c)
	if err != nil {
		return err
	}
	all, err := c.App.Guides.SearchPortal(c.Ctx, c.Actor, c.Portal.ID, "", maxSitemap)
	if err != nil {
		return err
	}
	operations, err := c.App.Catalog.Anchors(c.Ctx, c.Actor, c.Portal.ID, maxSitemap)
	if err != nil {
		return err
	}
	paths := slices.Concat([]string{"/"}, models.Map(offers, func(offer catalog.Offer) string { return "/products/" + offer.ID }), models.Map(all, guides.Path),
		models.Map(operations, func(o models.Operation) string { return "/products/" + o.ProductID + "/operations/" + o.Anchor }))
	site := siteOf(c, source)
	return c.XML(http.StatusOK, urlSet{URLs: models.Map(paths[:min(len(paths), maxSitemap)], func(path string) mapped { return mapped{site.URL(source.URL(path))} })})
}

func robots(c *web.Context) error {
	text := "User-agent: *\n"
	for _, path := range strings.Fields("/account /api/ /applications /login /provider /subscribe /subscriptions /teams /*?search= /*/schema?") {
		text += "Disallow: " + path + "\n"
	}
	return c.String(http.StatusOK, text+"\nSitemap: "+c.App.Site.In(c.Portal).URL("/sitemap.xml")+"\n")
}
