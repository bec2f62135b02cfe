package hub

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"portico/handlers/web"
	"portico/views/reference"
)

func mountGuides(r web.Routes, path string, load sourceFunc) {
	r.GET(path+"/guides/:slug", load.then(showGuide))
	r.GET(path+"/guides/images/:name", load.then(func(c *web.Context, source reference.Source) error {
		image, err := c.App.Guides.Image(c.Ctx, c.Actor, ownerOf(c, source), c.Param("name"))
		if err != nil {
			return err
		}
		c.Response().Header().Set(echo.HeaderContentSecurityPolicy, web.ImagePolicy)
		return c.Blob(http.StatusOK, image.ContentType, image.Content)
	}))
}

func showGuide(c *web.Context, source reference.Source) error {
	slug, wantsTwin := twinParam(c, "slug")
	guide, err := c.App.Guides.Get(c.Ctx, c.Actor, ownerOf(c, source), slug)
	if err != nil {
		return err
	}
	if wantsTwin {
		page := twinOf(c, source)
		page.Heading(1, guide.Title)
		page.Add(guide.Body)
		return sendTwin(c, page)
	}
	return c.Page(reference.GuidePage(source, guide))
}
