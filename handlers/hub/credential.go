package hub

import (
	"cmp"
	"slices"
	"time"

	"portico/handlers/web"
	"portico/internal/catalog"
	"portico/internal/credentials"
	"portico/internal/reference/snippet"
	"portico/models"
	view "portico/views/hub"
	"portico/views/ui"
)

type credentialForm struct {
	Type         models.CredentialKind `form:"type"`
	Name         string                `form:"name"`
	ExpiresAt    *time.Time            `form:"expires_at"`
	GraceSeconds int64                 `form:"grace_seconds"`
}

func mountCredentials(r web.Routes) {
	const path = "/applications/:id/credentials"
	r.GET(path, withApplication(showCredentials))
	r.POST(path, revealing(func(c *web.Context, form credentialForm) (models.Revealed, error) {
		return c.App.Credentials.Create(c.Ctx, c.Actor, c.Param("id"), credentials.Input{Type: form.Type, Name: form.Name, ExpiresAt: form.ExpiresAt})
	}))
	r.POST(path+"/register", func(c *web.Context) error {
		revealed, err := outsideClient(c)
		return showSecret(c, credentialsPage(c), revealed, err)
	})
	r.POST(path+"/link", func(c *web.Context) error {
		_, err := outsideClient(c)
		return c.Back(credentialsPage(c), err, "The client is linked. Its access tokens work from now on.")
	})
	r.POST(path+"/:cid/rotate", revealing(func(c *web.Context, form credentialForm) (models.Revealed, error) {
		return c.App.Credentials.Rotate(c.Ctx, c.Actor, c.Param("id"), c.Param("cid"), credentials.Rotation{GraceSeconds: form.GraceSeconds})
	}))
	r.POST(path+"/:cid/reveal", revealing(func(c *web.Context, _ credentialForm) (models.Revealed, error) {
		return c.App.Credentials.Reveal(c.Ctx, c.Actor, c.Param("id"), c.Param("cid"))
	}))
	r.POST(path+"/:cid/expiry", func(c *web.Context) error {
		form, err := web.Form[credentialForm](c)
		if err == nil {
			_, err = c.App.Credentials.Update(c.Ctx, c.Actor, c.Param("id"), c.Param("cid"), credentials.Changes{ExpiresAt: models.Some(form.ExpiresAt)})
		}
		return c.Back(credentialsPage(c), err, "The expiry is set.")
	})
	r.POST(path+"/:cid/delete", func(c *web.Context) error {
		return c.Back(credentialsPage(c), c.App.Credentials.Delete(c.Ctx, c.Actor, c.Param("id"), c.Param("cid")), "The credential is deleted.")
	})
}

// credentialsPage is whichever of the pages that list credentials the form was on.
func credentialsPage(c *web.Context) string {
	return c.From(applicationPath(c)+"/credentials", applicationPath(c), "/account/keys", "/subscriptions/")
}

func revealing(reveal func(*web.Context, credentialForm) (models.Revealed, error)) web.Handler {
	return func(c *web.Context) error {
		var revealed models.Revealed
		form, err := web.Form[credentialForm](c)
		if err == nil {
			revealed, err = reveal(c, form)
		}
		return showSecret(c, credentialsPage(c), revealed, err)
	}
}

// creatable is what the application's active subscriptions accept. JWTs are made on a subscription.
func creatable(c *web.Context) (kinds []models.CredentialKind, servers []models.DCRProvider, err error) {
	products, err := c.App.Catalog.Callable(c.Ctx, c.Actor, c.Param("id"))
	if err != nil {
		return nil, nil, err
	}
	accepted := func(credential models.Credential) bool {
		return slices.ContainsFunc(products, func(p catalog.Offer) bool { return p.Auth.Admits(credential) })
	}
	kinds = slices.DeleteFunc(slices.Clone(models.CredentialKinds), func(kind models.CredentialKind) bool {
		return kind == models.JWT || !accepted(models.Credential{Kind: kind})
	})
	if accepted(models.Credential{Kind: models.DCR}) {
		servers, err = c.App.DCR.All(c.Ctx)
	}
	return kinds, slices.DeleteFunc(servers, func(server models.DCRProvider) bool { return !accepted(models.Credential{ProviderID: &server.ID}) }), err
}

func outsideClient(c *web.Context) (models.Revealed, error) {
	return c.App.Credentials.Create(c.Ctx, c.Actor, c.Param("id"), credentials.Input{Type: models.OAuth, Name: c.Posted("name"), OAuth: credentials.ClientInput{
		ProviderID: c.Posted("dcr_provider_id"), ClientID: c.Posted("client_id"), ClientSecret: c.Posted("client_secret"), Scope: c.Posted("scope"),
	}})
}

func showCredentials(c *web.Context, application models.Application) error {
	filter, err := web.Query[credentials.Filter](c)
	if err != nil {
		return err
	}
	filter.ApplicationIDs = []string{application.ID}
	page, err := c.App.Credentials.List(c.Ctx, c.Actor, filter)
	if err != nil {
		return err
	}
	kinds, servers, err := creatable(c)
	if err != nil {
		return err
	}
	return c.Page(view.CredentialsTab(application, page, kinds, servers))
}

func showSecret(c *web.Context, path string, revealed models.Revealed, err error) error {
	if err != nil {
		return c.Again(path, err)
	}
	username, bearer := models.Deref(revealed.Username), revealed.Secret
	shown := []ui.Shown{{Label: revealed.Kind.Label(), Value: revealed.Secret}}
	switch revealed.Kind {
	case models.BasicAuth:
		shown = []ui.Shown{{Label: "User", Value: username}, {Label: "Password", Value: revealed.Secret}}
	case models.OAuth:
		username, bearer = models.Deref(cmp.Or(revealed.ClientID, revealed.Username)), "ACCESS_TOKEN"
		endpoint := cmp.Or(revealed.TokenEndpoint, c.App.Site.URL("/oauth/token"))
		shown = []ui.Shown{{Label: "Client id", Value: username}, {Label: "Client secret", Value: revealed.Secret}, {
			Label: "Get an access token",
			Value: "curl " + snippet.Shell(endpoint) + " -u " + snippet.Shell(username+":"+revealed.Secret) + " -d grant_type=client_credentials",
		}}
	}
	if product, call, found := firstCall(c, revealed.Credential); found {
		shown = append(shown, ui.Shown{Label: "Call " + product.Title(), Value: call.WithCredential(product.Auth, revealed.Kind, username, bearer).Curl()})
	}
	return c.Show(path, ui.Secret("Your new credential: "+revealed.Name, ui.ShownOnce, shown...))
}

// firstCall finds a call that the credential opens: an operation if there is a
// document and an address, and else the access check itself. It is a courtesy, so
// a failure here must not cost the secret its one showing.
func firstCall(c *web.Context, credential models.Credential) (product catalog.Offer, call snippet.Call, found bool) {
	products, _ := c.App.Catalog.Callable(c.Ctx, c.Actor, credential.ApplicationID)
	for _, product := range products {
		if !opens(credential, product.Product) {
			continue
		}
		if reference, err := c.App.Documents.Reference(c.Ctx, product); err == nil {
			if call, found := reference.FirstCall(product.ServerURLs); found {
				return product, call, true
			}
		}
		if len(product.ServerURLs) > 0 {
			return product, snippet.Call{Method: "GET", URL: product.ServerURLs[0]}, true
		}
		return product, snippet.Call{Method: "HEAD", URL: c.App.Site.URL("/gate/" + product.ID)}, true
	}
	return product, call, false
}
