package provider

import (
	"portico/handlers/hub"
	"portico/handlers/web"
	"portico/internal/catalog"
	"portico/internal/documents"
	"portico/models"
	view "portico/views/provider"
)

const reviewTab = documentTab + "/review"

func mountRevisions(r web.Routes) {
	const review, revision = products + "/:id" + reviewTab, products + "/:id" + documentTab + "/revisions/:number"
	r.GET(review, withProduct(showReview))
	r.POST(review, func(c *web.Context) error {
		how := documents.Publishing{Note: c.Posted("note"), Quiet: !c.Ticked("notify").Value}
		_, err := c.App.Documents.PublishStaged(c.Ctx, c.Actor, c.Param("id"), c.Posted("digest"), how)
		from := reviewTab
		if models.KindOf(err) == models.KindConflict {
			from = documentTab
		}
		return c.Onward(c.Under(products)+from, err, c.Under(products)+documentTab, "The document is published.")
	})
	r.POST(review+"/delete", func(c *web.Context) error {
		return c.Back(c.Under(products)+documentTab, c.App.Documents.DiscardStaged(c.Ctx, c.Actor, c.Param("id")), "The document is discarded.")
	})
	r.GET(revision, withProduct(func(c *web.Context, p view.Managed) error {
		content, err := c.App.Documents.RevisionFile(c.Ctx, p.Offer, c.Param("number"))
		if err != nil {
			return err
		}
		return hub.SendDocument(c, p.Product, content)
	}))
	r.POST(revision, func(c *web.Context) error {
		_, err := c.App.Documents.SetNote(c.Ctx, c.Actor, c.Param("id"), c.Param("number"), c.Sent("note"))
		return c.Back(c.Under(products)+documentTab, err, "The note is saved.")
	})
	r.POST(revision+"/restore", func(c *web.Context) error {
		outcome, err := c.App.Documents.Restore(c.Ctx, c.Actor, c.Param("id"), c.Param("number"), documents.Publishing{StageIfBreaking: true})
		return afterAttach(c, outcome, err, "The earlier document is published again.")
	})
	r.POST(products+"/:id"+documentTab+"/mail", func(c *web.Context) error {
		return update(c, documentTab, catalog.Input{MailBreakingChanges: c.Ticked("mail_breaking_changes")}, "Saved.")
	})
}

func afterAttach(c *web.Context, outcome documents.Outcome, err error, message string) error {
	if err == nil && outcome.Staged {
		return c.Go(c.Under(products)+reviewTab, "")
	}
	return c.Back(c.Under(products)+documentTab, err, message)
}

func showReview(c *web.Context, p view.Managed) error {
	if p.StagedDigest == "" {
		return c.Go(c.Under(products)+documentTab, "")
	}
	outcome, err := c.App.Documents.PublishStaged(c.Ctx, c.Actor, p.ID, p.StagedDigest, documents.Publishing{DryRun: true})
	if err != nil {
		return err
	}
	return c.Page(view.DocumentReview(p, outcome.Review))
}
