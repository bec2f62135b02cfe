package hub

import (
	"bytes"
	"mime"
	"net/http"

	"github.com/labstack/echo/v4"

	"portico/handlers/web"
	"portico/internal/catalog"
	"portico/internal/reference/openapi"
	"portico/models"
	"portico/views/reference"
)

func mountReferences(r web.Routes, description func() ([]byte, error)) {
	const product = "/products/:id"
	r.GET(product, showProduct)
	r.GET(product+"/openapi", download)
	mountChangelog(r, product+"/changelog")
	mountMigration(r, product+"/migration")
	mountDetails(r, product, productSource)
	mountGuides(r, product, productSource)
	mountGuides(r, "", portalHere)
	r.GET("/search", sourceFunc(portalHere).then(search))

	own := ownSource(description)
	mountDetails(r, ownPath, own)
	r.GET(ownPath, own.then(func(c *web.Context, source reference.Source) error {
		operations := reference.Listed(source)
		if tag, words := c.QueryParam("tag"), c.QueryParam("search"); tag+words != "" {
			operations.Items = source.Search(tag, words)
		}
		return c.Page(reference.Own(source, operations))
	}))
	r.GET(ownPath+".md", own.then(func(c *web.Context, source reference.Source) error {
		page := twinOf(c, source)
		page.Heading(1, source.Name)
		page.Add(source.Description)
		page.Sections(2, source.Sections)
		return sendTwin(c, page)
	}))
}

func mountDetails(r web.Routes, path string, load sourceFunc) {
	r.GET(path+"/operations/:anchor", load.withDocument(showOperation))
	r.POST(path+"/operations/:anchor/request", load.withDocument(buildRequest))
	r.GET(path+"/groups/:key", load.withDocument(showSection))
	r.GET(path+"/models/:key", load.withDocument(showModel))
	r.GET(path+"/schema", load.withDocument(showSchema))
	r.GET(path+"/search", load.then(search))
}

func showOperation(c *web.Context, source reference.Source) error {
	anchor, wantsTwin := twinParam(c, "anchor")
	detail, err := source.Detail(anchor)
	if err != nil {
		return err
	}
	if wantsTwin {
		page := twinOf(c, source)
		page.Operation(detail, source.Call(detail, openapi.Request{}), source.Credentials(detail))
		return sendTwin(c, page)
	}
	if source.Trials, err = trials(c, source.Product); err != nil {
		return err
	}
	c.AllowCalls(source.ServersFor(detail.Operation, source.OwnServers))
	return c.PageOrFragment(reference.OperationPage(source, detail), reference.Detail(source, detail))
}

func showSection(c *web.Context, source reference.Source) error {
	key, wantsTwin := twinParam(c, "key")
	section, err := source.Section(key)
	if err != nil {
		return err
	}
	if wantsTwin {
		page := twinOf(c, source)
		page.Section(section)
		return sendTwin(c, page)
	}
	return c.PageOrFragment(reference.SectionPage(source, section), reference.Entries(source, section, nil))
}

func showModel(c *web.Context, source reference.Source) error {
	key, wantsTwin := twinParam(c, "key")
	model, err := source.Model(key)
	if err != nil {
		return err
	}
	if wantsTwin {
		page := twinOf(c, source)
		page.Model(model)
		return sendTwin(c, page)
	}
	return c.Page(reference.ModelPage(source, model))
}

func showSchema(c *web.Context, source reference.Source) error {
	schema, err := source.Schema(c.QueryParam("ref"))
	if err != nil {
		return err
	}
	return c.PageOrFragment(reference.SchemaPage(source, schema), reference.Inside(source, schema))
}

func search(c *web.Context, source reference.Source) (err error) {
	words := c.QueryParam("search")
	if err := models.CleanText("search", &words, 200); err != nil {
		return err
	}
	var found reference.Found
	if len(source.Shelf.Guides) > 0 {
		if found.Guides, err = c.App.Guides.Search(c.Ctx, c.Actor, ownerOf(c, source), words); err != nil {
			return err
		}
	}
	if source.Reference != nil {
		found.Operations, found.Models = source.Search("", words), source.SearchModels(words)
	}
	return c.PageOrFragment(reference.SearchPage(source, found), reference.Results(source, found))
}

func download(c *web.Context) error {
	offer, err := offerHere(c)
	if err != nil {
		return err
	}
	content, err := c.App.Documents.Published(c.Ctx, offer)
	if err != nil {
		return err
	}
	return SendDocument(c, offer.Product, content)
}

// SendDocument answers with a product's OpenAPI file as a download.
func SendDocument(c *web.Context, product models.Product, content []byte) error {
	extension, contentType := ".yaml", "application/yaml"
	if bytes.HasPrefix(bytes.TrimLeft(content, "\uFEFF\xff\xfe\x00 \t\r\n"), []byte("{")) {
		extension, contentType = ".json", "application/json"
	}
	name := product.Slug + "-" + catalog.Slugify(product.Version) + extension
	c.Response().Header().Set(echo.HeaderContentDisposition, mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	return c.Blob(http.StatusOK, contentType, content)
}
