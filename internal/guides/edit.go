package guides

import (
	"cmp"
	"context"
	"strings"
	"unicode/utf8"

	"gorm.io/gorm"

	"portico/internal/catalog"
	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

// MaxGuides is how many one product or portal may have.
const MaxGuides = 200

// Input creates a guide or changes the fields sent.
type Input struct {
	Title    models.Opt[string] `json:"title" required:"create" example:"Getting started"`
	Slug     models.Opt[string] `json:"slug" doc:"Its name in URLs. By default, from the title."`
	Body     models.Opt[string] `json:"body" doc:"Markdown."`
	Position models.Opt[int]    `json:"position" doc:"From 1. A new guide goes last."`
}

// editor changes one owner's guides and images, for an actor who may.
type editor struct {
	tx *store.Tx
	Owner
	ownerName string
}

func editorOf(tx *store.Tx, owner Owner) (editor, error) {
	if owner.ProductID != "" {
		product, err := catalog.ManagedIn(tx, owner.ProductID)
		return editor{tx, owner, product.Title()}, err
	}
	if err := tx.Actor.NeedAdmin(); err != nil {
		return editor{}, err
	}
	portal, err := store.One[models.Portal](store.WithoutLogo(tx.DB).Where("id = ?", owner.PortalID), "Portal")
	return editor{tx, owner, portal.Name}, err
}

func (s *Service) edit(ctx context.Context, actor models.Actor, owner Owner, change func(editor) error) error {
	return s.store.Write(ctx, actor, func(tx *store.Tx) error {
		e, err := editorOf(tx, owner)
		if err != nil {
			return err
		}
		return change(e)
	})
}

func (e editor) audit(action, id, name string, changes ...models.Change) {
	_, productID := e.columns()
	e.tx.Audit(models.AuditEntry{Action: "guide." + action, SubjectID: id, SubjectName: name + " (" + e.ownerName + ")", ProductID: productID, Changes: changes})
}

// Save creates a guide if the slug is empty, and else changes the fields sent.
func (s *Service) Save(ctx context.Context, actor models.Actor, owner Owner, slug string, in Input) (models.Guide, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Guide, error) {
		e, err := editorOf(tx, owner)
		if err != nil {
			return models.Guide{}, err
		}
		return e.save(slug, in)
	})
}

func (e editor) save(slug string, in Input) (guide models.Guide, err error) {
	count, err := store.Count(e.rows(e.tx.Model(&models.Guide{})))
	if err != nil {
		return guide, err
	}
	last, action := int(count), "update"
	if slug == "" {
		last, action = last+1, "create"
		guide = models.Guide{ID: models.NewID(), Position: last, CreatedAt: e.tx.Now}
		guide.PortalID, guide.ProductID = e.columns()
	} else if guide, err = load(e.tx.DB, e.Owner, slug); err != nil {
		return guide, err
	}
	if last > MaxGuides {
		return guide, models.Conflict("%s has the limit of %d guides.", e.ownerName, MaxGuides)
	}
	before := guide
	if err := in.applyTo(&guide, last); err != nil {
		return guide, err
	}
	changes := changesOf(before, guide)
	if len(changes) == 0 {
		return guide, nil
	}
	if err := e.makeRoom(before.Position, guide.Position); err != nil {
		return guide, err
	}
	guide.UpdatedAt = e.tx.Now
	e.audit(action, guide.ID, guide.Title, changes...)
	return guide, store.IfDuplicate(e.tx.Save(&guide).Error, "slug", "There is a guide with the slug %s already.", guide.Slug)
}

func (in Input) applyTo(guide *models.Guide, last int) error {
	in.Title.Apply(&guide.Title)
	in.Body.Apply(&guide.Body)
	in.Position.Apply(&guide.Position)
	guide.Title, guide.Position = models.OneLine(guide.Title), min(guide.Position, last)
	guide.Slug = cmp.Or(strings.TrimSpace(in.Slug.Value), guide.Slug, catalog.Slugify(guide.Title))
	switch {
	case guide.Position < 1:
		return models.Invalid("position", "position must be 1 or more.")
	case catalog.Slugify(guide.Slug) != guide.Slug:
		return models.Invalid("slug", "slug may hold only lower-case letters and digits, with hyphens between, such as %s.", models.Excerpt(catalog.Slugify(guide.Slug), 60))
	}
	return models.FirstError(models.CleanName("title", &guide.Title), models.CleanName("slug", &guide.Slug), models.CleanText("body", &guide.Body, models.MaxDescription))
}

// changesOf gives the body by its length: the log is no place for whole pages.
func changesOf(before, after models.Guide) []models.Change {
	changes := models.Diff(wire.NewGuideEntry(before), wire.NewGuideEntry(after))
	if before.Body != after.Body {
		length := func(body string) string { return models.Count(utf8.RuneCountInString(body), "character") }
		changes = append(changes, models.Change{Field: "body", From: length(before.Body), To: length(after.Body)})
	}
	return changes
}

// makeRoom moves up or down the guides between where one was and where it goes.
func (e editor) makeRoom(from, to int) error {
	step := 1
	if to > from {
		step = -1
	}
	between := e.rows(e.tx.Model(&models.Guide{})).Where("position BETWEEN ? AND ? AND position <> ?", min(from, to), max(from, to), from)
	return between.UpdateColumn("position", gorm.Expr("position + ?", step)).Error
}

// Delete removes one guide. The images stay.
func (s *Service) Delete(ctx context.Context, actor models.Actor, owner Owner, slug string) error {
	return s.edit(ctx, actor, owner, func(e editor) error { return e.delete(slug) })
}

func (e editor) delete(slug string) error {
	guide, err := load(e.tx.DB, e.Owner, slug)
	if err != nil {
		return err
	}
	e.audit("delete", guide.ID, guide.Title)
	if err := e.tx.Delete(&guide).Error; err != nil {
		return err
	}
	return e.makeRoom(guide.Position, MaxGuides)
}
