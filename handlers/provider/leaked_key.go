package provider

import (
	"portico/handlers/web"
	"portico/internal/credentials"
	view "portico/views/provider"
)

const leakedKey = "/provider/leaked-key"

func mountLeakedKey(r, admin web.Routes) {
	r.GET(leakedKey, func(c *web.Context) error { return c.Page(view.LeakedKey(nil)) })
	r.POST(leakedKey, func(c *web.Context) error {
		found, err := c.App.Credentials.Find(c.Ctx, c.Actor, credentials.Leak{Key: c.Posted("key")})
		if err != nil {
			return c.Again(leakedKey, err)
		}
		return c.Page(view.LeakedKey(&found))
	})
	admin.POST("/provider/applications/:id/credentials/:cid/delete", func(c *web.Context) error {
		err := c.App.Credentials.Delete(c.Ctx, c.Actor, c.Param("id"), c.Param("cid"))
		return c.Back(leakedKey, err, "The credential is deleted. Tell its team, who need a new one.")
	})
}
