package provider

import (
	"portico/handlers/web"
	"portico/internal/dcr"
	"portico/models"
	view "portico/views/provider"
	"portico/views/ui"
)

const oauthServers = "/provider/oauth-servers"

func mountOAuthServers(r web.Routes) {
	r.GET(oauthServers, web.List(func(c *web.Context, q models.ListQuery) (models.Page[models.DCRProvider], error) {
		return c.App.DCR.List(c.Ctx, c.Actor, web.Alphabetical(q))
	}, view.OAuthServers))
	r.GET(oauthServers+"/new", func(c *web.Context) error { return c.Page(view.OAuthServer(models.DCRProvider{})) })
	r.POST(oauthServers, func(c *web.Context) error {
		provider, err := saveOAuthServer(c)
		return c.Onward(oauthServers+"/new", err, oauthServers+"/"+provider.ID, "The server is added. Test it, then choose it on a product's Access tab.")
	})
	r.GET(oauthServers+"/:id", func(c *web.Context) error {
		provider, err := c.App.DCR.Get(c.Ctx, c.Actor, c.Param("id"))
		if err != nil {
			return err
		}
		return c.Page(view.OAuthServer(provider))
	})
	r.POST(oauthServers+"/:id", func(c *web.Context) error {
		_, err := saveOAuthServer(c)
		return c.Back(c.Here(), err, "Saved.")
	})
	r.POST(oauthServers+"/:id/test", testOAuthServer)
	r.POST(oauthServers+"/:id/delete", func(c *web.Context) error {
		return c.Onward(c.Under(oauthServers), c.App.DCR.Delete(c.Ctx, c.Actor, c.Param("id")), oauthServers, "The server is deleted.")
	})
}

func saveOAuthServer(c *web.Context) (models.DCRProvider, error) {
	headers, err := postedHeaders(c)
	if err != nil {
		return models.DCRProvider{}, err
	}
	return c.App.DCR.Save(c.Ctx, c.Actor, c.Param("id"), dcr.ProviderInput{
		Name: c.Sent("name"), Issuer: c.Sent("issuer"), Audience: c.Sent("audience"), ClientClaim: c.Sent("client_claim"), Headers: models.Some(headers),
	})
}

func testOAuthServer(c *web.Context) error {
	found, err := c.App.DCR.Test(c.Ctx, c.Actor, c.Param("id"))
	if err != nil {
		return err
	}
	tone := ui.Bad
	if found.OK {
		tone = ui.Good
	}
	return c.Show(c.Under(oauthServers), ui.Notice(tone, found.Message))
}
