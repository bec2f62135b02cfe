package hub

import (
	"slices"

	"portico/handlers/web"
	"portico/internal/credentials"
	"portico/internal/permit"
	"portico/internal/reference/twin"
	"portico/internal/subscriptions"
	"portico/models"
	view "portico/views/hub"
	"portico/views/reference"
)

func showProduct(c *web.Context) (err error) {
	var page view.ProductPage
	page.Offer, err = offerHere(c)
	// A product's id may itself end in .md.
	id, wantsTwin := twinParam(c, "id")
	wantsTwin = wantsTwin && models.KindOf(err) == models.KindNotFound
	if wantsTwin {
		page.Offer, err = offerNamed(c, id)
	}
	if err != nil {
		return orRetired(c, err)
	}
	if page.Source, err = SourceOf(c, page.Offer); err != nil {
		return err
	}
	if wantsTwin {
		return sendTwin(c, productTwin(c, page))
	}
	page.Operations = reference.Listed(page.Source)
	for _, version := range page.Source.Versions {
		if version.ID != page.ID {
			page.Versions = append(page.Versions, version)
		}
	}
	if c.Actor.SignedIn() {
		if err := loadStanding(c, &page); err != nil {
			return err
		}
	}
	return c.Page(view.Product(page))
}

// loadStanding finds how far the actor has come on the way to a first call.
func loadStanding(c *web.Context, page *view.ProductPage) (err error) {
	if page.StillToMove, err = c.App.Subscriptions.StillToMove(c.Ctx, c.Actor, page.ID); err != nil {
		return err
	}
	page.Subscriptions, err = c.App.Subscriptions.List(c.Ctx, c.Actor, subscriptions.Filter{ListQuery: web.First(8), ProductID: page.ID, Side: models.ByTeam})
	if err != nil || page.Standing != models.StatusSubscribed {
		return err
	}
	if page.Movable, err = movable(c, page); err != nil {
		return err
	}
	active, err := activeSubscriptions(c, page.ID)
	if err != nil || len(active) == 0 {
		return err
	}
	applications := models.Map(active, func(sub models.Subscription) string { return sub.ApplicationID })
	held, err := c.App.Credentials.List(c.Ctx, c.Actor, credentials.Filter{ListQuery: web.First(100), ApplicationIDs: applications})
	if err != nil {
		return err
	}
	page.Active = &active[0]
	for _, credential := range held.Items {
		sub := &active[slices.Index(applications, credential.ApplicationID)]
		if page.Auth.Admits(credential) && sub.OpenedBy(credential) && credential.StateAt(c.App.Now()) == models.CredentialActive {
			page.Active, page.HasCredential = sub, true
		}
	}
	return nil
}

func movable(c *web.Context, page *view.ProductPage) (ids []string, err error) {
	for _, sub := range page.Subscriptions.Items {
		if page.Source.Successor.ID == "" || subscriptions.MoveObstacle(sub, page.Source.Successor) != nil {
			continue
		}
		moved, err := c.App.Subscriptions.SuccessorOf(c.Ctx, c.Actor, sub)
		if err != nil {
			return nil, err
		}
		if moved.ID == "" {
			ids = append(ids, sub.ID)
		}
	}
	return ids, nil
}

// opens reports whether the credential is one for the product, provided that its application is subscribed.
func opens(credential models.Credential, product models.Product) bool {
	return product.Auth.Admits(credential) && (credential.Subscription == nil || credential.Subscription.ProductID == product.ID)
}

func productTwin(c *web.Context, p view.ProductPage) *twin.Page {
	page := twinOf(c, p.Source)
	page.Heading(1, p.Title())
	page.Add(p.Description)
	facts := models.Map(p.Servers(), func(server string) string { return "Address: " + twin.Literal(server) })
	for _, fact := range p.AccessFacts() {
		facts = append(facts, fact.Label+": "+twin.Text(fact.Value))
	}
	page.List(2, "Access", facts)
	page.List(2, "Plans", models.Map(p.Plans, func(plan models.Plan) string { return twin.Text(plan.Name) + ": " + plan.Limits() }))
	page.Guides(p.Source.Shelf.Guides)
	if p.Source.Changelog {
		page.Add(page.Link("Changelog", "/changelog"))
	}
	if !p.Readable() {
		page.Add(permit.ErrSubscribersOnly.Error())
	}
	if p.Source.Reference != nil {
		page.Heading(2, "Reference")
		page.Add("[The " + twin.Text(p.Source.Spec) + " document](" + page.Base + "/openapi)")
		if p.Source.Description != p.Description {
			page.Add(p.Source.Description)
		}
		page.Docs(p.Source.Docs)
		page.Sections(3, p.Source.Sections)
	}
	return page
}
