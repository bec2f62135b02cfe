package provider

import (
	"net/url"

	"portico/handlers/hub"
	"portico/handlers/web"
	"portico/internal/guides"
	"portico/models"
	view "portico/views/provider"
	"portico/views/reference"
)

// guideHandler has the owner that the path names, which the actor may edit.
type guideHandler func(*web.Context, view.GuideOwner) error

func ofProductGuides(handle guideHandler) web.Handler {
	return withProduct(func(c *web.Context, p view.Managed) error {
		source, err := hub.SourceOf(c, p.Offer)
		if err != nil {
			return err
		}
		return handle(c, view.GuideOwner{Owner: guides.Owner{ProductID: p.ID}, Path: c.Under(products), Head: view.ProductHead(p), Hub: source})
	})
}

func ofPortalGuides(handle guideHandler) web.Handler {
	return func(c *web.Context) error {
		portal, err := c.App.Catalog.Portal(c.Ctx, c.Param("id"))
		if err != nil {
			return err
		}
		source, err := hub.PortalSource(c, portal)
		if err != nil {
			return err
		}
		return handle(c, view.GuideOwner{Owner: guides.Owner{PortalID: portal.ID}, Path: c.Under(portals), Head: view.PortalHead(portal), Hub: source})
	}
}

func mountGuides(r web.Routes, list string, of func(guideHandler) web.Handler) {
	path := list + "/:id"
	r.GET(path+"/guides", of(func(c *web.Context, o view.GuideOwner) error { return c.Page(view.Guides(o)) }))
	r.GET(path+"/new-guide", of(func(c *web.Context, o view.GuideOwner) error { return c.Page(view.GuideEditor(o, models.Guide{})) }))
	r.GET(path+"/guides/:slug", of(editGuide))
	r.POST(path+"/guides", of(saveGuide))
	r.POST(path+"/guides/:slug", of(saveGuide))
	r.POST(path+"/guide-preview", of(func(c *web.Context, o view.GuideOwner) error {
		return c.Page(reference.Preview(o.Hub, c.Posted("body")))
	}))
	r.POST(path+"/guides/:slug/move", of(moveGuide))
	r.POST(path+"/guides/:slug/delete", of(func(c *web.Context, o view.GuideOwner) error {
		return c.Back(o.Path+"/guides", c.App.Guides.Delete(c.Ctx, c.Actor, o.Owner, c.Param("slug")), "The guide is deleted.")
	}))
	r.Upload(path+"/images", of(uploadImage))
	r.POST(path+"/images/:name/delete", of(func(c *web.Context, o view.GuideOwner) error {
		return c.Back(o.Path+"/guides", c.App.Guides.DeleteImage(c.Ctx, c.Actor, o.Owner, c.Param("name")), "The image is deleted.")
	}))
}

func editGuide(c *web.Context, o view.GuideOwner) error {
	guide, err := c.App.Guides.Get(c.Ctx, c.Actor, o.Owner, c.Param("slug"))
	if err != nil {
		return err
	}
	return c.Page(view.GuideEditor(o, guide))
}

func saveGuide(c *web.Context, o view.GuideOwner) error {
	editor := c.Here()
	if c.Param("slug") == "" {
		editor = o.Path + "/new-guide"
	}
	if c.Posted("preview") != "" {
		return c.Redisplay(editor)
	}
	guide, err := c.App.Guides.Save(c.Ctx, c.Actor, o.Owner, c.Param("slug"), guides.Input{Title: c.Sent("title"), Slug: c.Sent("slug"), Body: c.Sent("body")})
	return c.Onward(editor, err, o.Path+"/guides/"+url.PathEscape(guide.Slug), "Saved.")
}

func moveGuide(c *web.Context, o view.GuideOwner) error {
	form, err := web.Form[struct {
		Position int `form:"position"`
	}](c)
	if err == nil {
		_, err = c.App.Guides.Save(c.Ctx, c.Actor, o.Owner, c.Param("slug"), guides.Input{Position: models.Some(form.Position)})
	}
	return c.Back(o.Path+"/guides", err, "The guide is moved.")
}

func uploadImage(c *web.Context, o view.GuideOwner) error {
	name, content, err := c.UploadedFile("image", guides.MaxImageBytes)
	if err == nil {
		_, err = c.App.Guides.PutImage(c.Ctx, c.Actor, o.Owner, name, content)
	}
	return c.Back(o.Path+"/guides", err, "The image is uploaded.")
}
