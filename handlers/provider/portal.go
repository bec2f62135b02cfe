package provider

import (
	"strings"

	"portico/handlers/web"
	"portico/internal/catalog"
	"portico/models"
	view "portico/views/provider"
)

const portals = "/provider/portals"

func mountPortals(r web.Routes) {
	r.GET(portals, web.List(func(c *web.Context, q models.ListQuery) (models.Page[models.Portal], error) {
		return c.App.Catalog.Portals(c.Ctx, web.Alphabetical(q))
	}, view.Portals))
	r.GET(portals+"/:id", func(c *web.Context) error {
		portal, err := c.App.Catalog.Portal(c.Ctx, c.Param("id"))
		if err != nil {
			return err
		}
		return c.Page(view.Portal(portal))
	})
	mountGuides(r, portals, ofPortalGuides)
	r.POST(portals, savePortal)
	r.POST(portals+"/:id", savePortal)
	r.POST(portals+"/:id/delete", func(c *web.Context) error {
		return c.Onward(c.Under(portals), c.App.Catalog.DeletePortal(c.Ctx, c.Actor, c.Param("id")), portals, "The portal is deleted.")
	})
	r.Upload(portals+"/:id/logo", func(c *web.Context) error {
		image, err := c.Uploaded("logo")
		if err == nil {
			_, err = c.App.Catalog.SetLogo(c.Ctx, c.Actor, c.Param("id"), image)
		}
		return c.Back(c.Under(portals), err, "The logo is set.")
	})
	r.POST(portals+"/:id/logo/delete", func(c *web.Context) error {
		_, err := c.App.Catalog.SetLogo(c.Ctx, c.Actor, c.Param("id"), nil)
		return c.Back(c.Under(portals), err, "The logo is removed.")
	})
}

func savePortal(c *web.Context) error {
	portal, err := c.App.Catalog.SavePortal(c.Ctx, c.Actor, c.Param("id"), catalog.PortalInput{
		Name: c.Sent("name"), Host: c.Sent("host"), Color: c.Sent("color"), Welcome: c.Sent("welcome"),
		FooterLinks: models.Opt[[]models.FooterLink]{Value: models.Map(web.Lines(c.Posted("footer_links"), "\n"), footerLink), Set: c.Sent("footer_links").Set},
	})
	return c.Onward(c.Here(), err, portals+"/"+portal.ID, "Saved.")
}

// footerLink takes a line's last word for the address.
func footerLink(line string) models.FooterLink {
	address := strings.LastIndexAny(line, " \t") + 1
	return models.FooterLink{Label: line[:address], URL: line[address:]}
}
