package hub

import (
	"net/http"
	"slices"
	"strings"

	"portico/handlers/web"
	"portico/internal/credentials"
	"portico/internal/reference/twin"
	"portico/models"
	view "portico/views/hub"
	"portico/views/reference"
	"portico/views/shared"
)

func mountMigration(r web.Routes, path string) {
	r.GET(path, withMigration(func(c *web.Context, page view.MigrationPage) error { return c.Page(view.Migration(page)) }))
	r.GET(path+".md", withMigration(migrationTwin))
}

func withMigration(show func(*web.Context, view.MigrationPage) error) web.Handler {
	return func(c *web.Context) error {
		offer, err := offerHere(c)
		if err != nil {
			return orRetired(c, err)
		}
		var page view.MigrationPage
		if page.Migration, err = c.App.Documents.Migration(c.Ctx, c.Actor, offer); err != nil {
			return err
		}
		if page.Old, err = SourceOf(c, offer); err != nil {
			return err
		}
		if page.New, err = SourceOf(c, page.Successor); err != nil {
			return err
		}
		return show(c, page)
	}
}

func migrationTwin(c *web.Context, p view.MigrationPage) error {
	// The notice would link to this very page.
	p.Old.Migration = false
	page := twinOf(c, p.Old)
	page.Heading(1, p.Title())
	page.Add(p.Caveat())
	page.List(2, "Access", models.Map(p.AccessChanges(), twin.WithNames))
	for _, part := range p.Parts() {
		page.Heading(2, part.Title)
		if len(part.Causes) == 0 {
			page.Add(part.Empty)
		}
		addCauses(page, part.Causes)
	}
	return sendTwin(c, page)
}

// endingNotice is for the top of a twin. It is empty unless the product is deprecated or has a successor.
func endingNotice(c *web.Context, source reference.Source) string {
	notice := source.Product.EndingAt(c.App.Now())
	if source.Successor.ID != "" {
		notice += " The new version is " + twinLink(c, source.Successor, source.Successor.Title(), "") + "."
	}
	if source.Migration {
		notice += " " + twinLink(c, source.Product, "See what differs", "/migration") + "."
	}
	return notice
}

func twinLink(c *web.Context, product models.Product, label, path string) string {
	return "[" + twin.Text(label) + "](" + c.App.Site.In(product.Portal).URL("/products/"+product.ID+path+".md") + ")"
}

// orRetired answers for a product that is not found because it was retired, if the reader may learn of its successor. Otherwise it returns the error.
func orRetired(c *web.Context, failure error) error {
	if models.KindOf(failure) != models.KindNotFound {
		return failure
	}
	id, _ := twinParam(c, "id")
	successor, err := c.App.Catalog.SuccessorOfRetired(c.Ctx, c.Actor, id)
	switch {
	case err != nil:
		return err
	case successor.ID == "":
		return failure
	case strings.HasSuffix(c.Here(), ".md"):
		text := "# This version was retired\n\nThe new version is " + twinLink(c, successor, successor.Title(), "") + ".\n"
		return c.Blob(http.StatusNotFound, markdownType, []byte(text))
	}
	c.Status(http.StatusNotFound)
	return c.Page(view.Retired(successor))
}

// loadMove finds what a subscription's page says of the successor.
func loadMove(c *web.Context, page *shared.SubscriptionPage) (err error) {
	if page.Successor, err = c.App.Catalog.Successor(c.Ctx, c.Actor, page.Product); err != nil || page.Successor.ID == "" {
		return err
	}
	if page.Moved, err = c.App.Subscriptions.SuccessorOf(c.Ctx, c.Actor, page.Subscription); err != nil {
		return err
	}
	if page.Migration, err = c.App.Documents.HasMigration(c.Ctx, c.Actor, page.Product, page.Successor); err != nil || page.Side != models.ByTeam {
		return err
	}
	if page.MovingKeys, err = c.App.Subscriptions.KeysOnMove(c.Ctx, page.Product, page.Successor); err != nil {
		return err
	}
	held, err := c.App.Credentials.List(c.Ctx, c.Actor, credentials.Filter{ListQuery: web.First(models.MaxPageSize), ApplicationIDs: []string{page.ApplicationID}})
	page.MovingCredentials = slices.DeleteFunc(held.Items, func(credential models.Credential) bool {
		return !page.Product.Auth.Admits(credential) || !page.OpenedBy(credential) || credential.StateAt(c.App.Now()) != models.CredentialActive
	})
	return err
}
