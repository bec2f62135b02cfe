package api

import (
	"cmp"

	"portico/internal/catalog"
	"portico/internal/wire"
	"portico/models"
)

type noteInput struct {
	Note models.Opt[string] `json:"note" doc:"Markdown, up to 2,000 characters."`
}

type migration struct {
	SuccessorID string               `json:"successor_id"`
	Called      []models.ChangeCause `json:"called" doc:"The differences in operations that your applications have called in the last 30 days."`
	Other       []models.ChangeCause `json:"other"`
	Compared    bool                 `json:"compared" doc:"False if a version has no document, or if there may be more differences."`
}

func mountRevisions(r routes) {
	get(r, "/:id/changelog", "List what has changed in a product's document", ofOffer(func(c call, offer catalog.Offer, _ none) (list[wire.ChangelogEntry], error) {
		revisions, err := c.Documents.Changelog(c.ctx, offer)
		if err != nil {
			return list[wire.ChangelogEntry]{}, err
		}
		return listOfAll(models.Map(revisions, wire.NewChangelogEntry)), nil
	}))
	get(r, "/:id/migration", "List what differs in a product's successor", ofOffer(func(c call, offer catalog.Offer, _ none) (migration, error) {
		m, err := c.Documents.Migration(c.ctx, c.actor, offer)
		return migration{
			SuccessorID: m.Successor.ID, Called: models.NonNil(m.Called), Other: models.NonNil(m.Other), Compared: m.Documented && m.NotCompared == "",
		}, err
	}))
	get(r, "/:id/revisions", "List a product's last 50 documents", ofOffer(func(c call, offer catalog.Offer, _ none) (list[wire.Revision], error) {
		revisions, err := c.Documents.Revisions(c.ctx, offer)
		if err != nil {
			return list[wire.Revision]{}, err
		}
		return listOfAll(models.Map(revisions, wire.NewRevision)), nil
	}))
	change(r, "/:id/revisions/:number", "Change a revision's note", ofProduct(func(c call, in noteInput) (wire.Revision, error) {
		revision, err := c.Documents.SetNote(c.ctx, c.actor, c.id(), c.param("number"), in.Note)
		if err != nil {
			return wire.Revision{}, err
		}
		return wire.NewRevision(revision), nil
	}))
	post(r, "/:id/revisions/:number/restore", "Publish an earlier document again", ofProduct(func(c call, in publishOptions) (uploadedProduct, error) {
		// The options are also read where an upload has them, so that ?dry_run=true never publishes.
		inQuery, err := bindOptions[publishOptions](c)
		if err != nil {
			return uploadedProduct{}, err
		}
		in.DryRun, in.Note, in.Notify = in.DryRun || inQuery.DryRun, cmp.Or(in.Note, inQuery.Note), cmp.Or(in.Notify, inQuery.Notify)
		outcome, err := c.Documents.Restore(c.ctx, c.actor, c.id(), c.param("number"), in.publishing())
		if err != nil {
			return uploadedProduct{}, err
		}
		return c.uploadedProduct(outcome)
	}))
}
