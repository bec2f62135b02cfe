package provider

import (
	"portico/handlers/hub"
	"portico/handlers/web"
	"portico/internal/catalog"
	"portico/internal/documents"
	"portico/internal/reference/openapi"
	view "portico/views/provider"
)

const documentTab = "/openapi"

func mountDocument(r web.Routes) {
	const path = products + "/:id" + documentTab
	r.GET(path, withProduct(showDocument))
	r.Upload(path, uploadDocument)
	r.POST(path+"/delete", func(c *web.Context) error {
		return c.Back(c.Under(products)+documentTab, c.App.Documents.Detach(c.Ctx, c.Actor, c.Param("id")), "The document is removed.")
	})
	r.POST(path+"/url", func(c *web.Context) error {
		return update(c, documentTab, catalog.Input{OpenAPIURL: c.Sent("openapi_url")}, "Saved.")
	})
	r.POST(path+"/refresh", func(c *web.Context) error {
		_, err := c.App.Documents.Refresh(c.Ctx, c.Actor, c.Param("id"))
		return c.Back(c.Under(products)+documentTab, err, "")
	})
	r.GET(path+"/original", withProduct(func(c *web.Context, p view.Managed) error {
		content, err := c.App.Documents.Original(c.Ctx, p.Offer)
		if err != nil {
			return err
		}
		return hub.SendDocument(c, p.Product, content)
	}))
}

func showDocument(c *web.Context, p view.Managed) (err error) {
	var reference *openapi.Reference
	if p.DocumentDigest != "" {
		reference, err = c.App.Documents.Reference(c.Ctx, p.Offer)
		if err != nil {
			return err
		}
	}
	revisions, err := c.App.Documents.Revisions(c.Ctx, p.Offer)
	if err != nil {
		return err
	}
	return c.Page(view.DocumentTab(p, reference, revisions))
}

func uploadDocument(c *web.Context) error {
	content, err := c.Uploaded("file")
	if err != nil {
		return c.Again(c.Under(products)+documentTab, err)
	}
	outcome, err := c.App.Documents.Attach(c.Ctx, c.Actor, c.Param("id"), content, c.Posted("root"), documents.Publishing{Note: c.Posted("note"), StageIfBreaking: true})
	return afterAttach(c, outcome, err, "The document is imported.")
}
