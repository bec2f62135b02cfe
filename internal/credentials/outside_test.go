package credentials_test

import (
	"testing"

	pt "portico/internal/portaltest"
)

func TestAnOutsideServerIsCalledOnlyForAProductThatAcceptsIt(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		server := pt.NewOAuthServer(t)
		ours, other := e.OAuthServer("Ours", server.URL), e.OAuthServer("Other", "https://id.example.com")
		dev := e.Subscriber("dev", e.Product("weather"))
		dev.Subscribe(dev.App, e.Product("books", pt.J{"auth": pt.J{"oauth": pt.J{}, "dcr": pt.J{"dcr_provider_id": other}}}))
		e.Product("maps", pt.J{"auth": pt.J{"dcr": pt.J{"dcr_provider_id": ours}}})
		path := "/applications/" + dev.App + "/credentials"
		register := pt.J{"oauth": pt.J{"dcr_provider_id": ours}}
		link := pt.J{"oauth": pt.J{"dcr_provider_id": ours, "client_id": "billing", "client_secret": "a guess"}}

		request := dev.Request(dev.App, "maps").Is(201)
		dev.Do("POST", path, register).Is(409, "accepts")
		dev.Do("POST", path, link).Is(409, "accepts")
		e.Admin.Do("POST", path, register).Is(409, "accepts")
		pt.Equal(t, "calls to the server", len(server.All()), 0)
		// An admin can link the clients before a product is switched over.
		e.Admin.Create(path, pt.J{"oauth": pt.J{"dcr_provider_id": ours, "client_id": "existing"}})

		e.Admin.Post("/approvals/"+request.S("approval_id")+"/accept", nil)
		client := path + "/" + dev.Create(path, register).ID()
		e.Admin.Post("/subscriptions/"+request.ID()+"/suspend", nil)
		dev.Do("POST", path, register).Is(409, "accepts")
		dev.Do("PATCH", client, pt.J{"oauth": pt.J{"redirect_uris": []string{"https://shop.example.com"}}}).Is(409, "accepts")
		dev.Delete(client)
	})
}
