package hub

import (
	"bytes"
	"mime"
	"net/http"
	"sync"

	"github.com/labstack/echo/v4"

	"portico/handlers/web"
	"portico/internal/catalog"
	"portico/internal/reference/openapi"
	"portico/models"
	"portico/views/reference"
)

const (
	ownPath           = "/api-reference"
	operationsPerPage = 100
)

type sourceFunc func(*web.Context) (reference.Source, error)

func mountReferences(r web.Routes, description func() ([]byte, error)) {
	r.GET("/products/:id/openapi", download)
	mountDetails(r, "/products/:id", func(c *web.Context) (reference.Source, error) {
		offer, err := offerHere(c)
		if err != nil {
			return reference.Source{}, err
		}
		return sourceOf(c, offer)
	})

	parsed := sync.OnceValues(func() (*openapi.Reference, error) {
		document, err := description()
		if err != nil {
			return nil, err
		}
		return openapi.Parse(document)
	})
	own := func(*web.Context) (reference.Source, error) {
		document, err := parsed()
		return reference.Source{Reference: document, Path: ownPath, Name: "Portico API", Auth: &models.Auth{JWT: &struct{}{}}}, err
	}
	mountDetails(r, ownPath, own)
	r.GET(ownPath, func(c *web.Context) error {
		source, err := own(c)
		if err != nil {
			return err
		}
		page, err := operationsOf(c, source)
		if err != nil {
			return err
		}
		return c.Page(reference.Own(source, page))
	})
}

func sourceOf(c *web.Context, offer catalog.Offer) (source reference.Source, err error) {
	source = reference.Source{Path: "/products/" + offer.ID, Name: offer.Title(), OwnServers: offer.ServerURLs}
	if offer.Type == models.ProductGateway {
		source.Auth = &offer.Auth
	}
	source.Reference, err = c.App.Catalog.Reference(c.Ctx, offer)
	return source, err
}

// operationsOf also lets the page call every server, since any operation may be loaded into it.
func operationsOf(c *web.Context, source reference.Source) (models.Page[openapi.Operation], error) {
	var servers []string
	for _, operation := range source.Operations {
		servers = append(servers, source.ServersFor(operation, source.OwnServers)...)
	}
	c.AllowCalls(models.Unique(servers))
	q, err := web.Query[models.ListQuery](c)
	return models.PageOf(source.Search(c.QueryParam("tag"), q.Search), q.Page, operationsPerPage), err
}

func mountDetails(r web.Routes, path string, load sourceFunc) {
	r.GET(path+"/operations/:anchor", func(c *web.Context) error {
		source, err := load(c)
		if err != nil {
			return err
		}
		detail, err := source.Detail(c.Param("anchor"))
		if err != nil {
			return err
		}
		c.AllowCalls(source.ServersFor(detail.Operation, source.OwnServers))
		return c.PageOrFragment(reference.OperationPage(source, detail), reference.Detail(source, detail))
	})
	r.GET(path+"/schema", func(c *web.Context) error {
		source, err := load(c)
		if err != nil {
			return err
		}
		schema, err := source.Schema(c.QueryParam("ref"))
		if err != nil {
			return err
		}
		return c.PageOrFragment(reference.SchemaPage(source, schema), reference.Inside(source, schema))
	})
}

func download(c *web.Context) error {
	offer, err := offerHere(c)
	if err != nil {
		return err
	}
	content, err := c.App.Catalog.Original(c.Ctx, offer)
	if err != nil {
		return err
	}
	extension, contentType := ".yaml", "application/yaml"
	if bytes.HasPrefix(bytes.TrimLeft(content, "\uFEFF\xff\xfe\x00 \t\r\n"), []byte("{")) {
		extension, contentType = ".json", "application/json"
	}
	name := offer.Slug + "-" + catalog.Slugify(offer.Version) + extension
	c.Response().Header().Set(echo.HeaderContentDisposition, mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	return c.Blob(http.StatusOK, contentType, content)
}
