package api

import (
	"portico/internal/guides"
	"portico/internal/wire"
	"portico/models"
)

// mountGuides serves the guides of a product or of a portal, whichever the path names.
func mountGuides(r routes, whose string) {
	get(r, "/guides", "List "+whose+" guides, in their order", withOwner(func(c call, owner guides.Owner, _ none) (list[wire.GuideEntry], error) {
		shelf, err := c.Guides.Shelf(c.ctx, c.actor, owner)
		return listOfAll(models.Map(shelf.Guides, wire.NewGuideEntry)), err
	}))
	create(r, "/guides", "Add to "+whose+" guides", withOwner(saveGuide))
	get(r, "/guides/:slug", "Get one of "+whose+" guides", withOwner(func(c call, owner guides.Owner, _ none) (wire.Guide, error) {
		guide, err := c.Guides.Get(c.ctx, c.actor, owner, c.param("slug"))
		return wire.NewGuide(guide), err
	}))
	change(r, "/guides/:slug", "Change or move one of "+whose+" guides", withOwner(saveGuide))
	remove(r, "/guides/:slug", "Delete one of "+whose+" guides", func(c call) error {
		owner, err := c.guideOwner()
		if err != nil {
			return err
		}
		return c.Guides.Delete(c.ctx, c.actor, owner, c.param("slug"))
	})

	get(r, "/images", "List "+whose+" images", withOwner(func(c call, owner guides.Owner, _ none) (list[wire.GuideImage], error) {
		shelf, err := c.Guides.Shelf(c.ctx, c.actor, owner)
		return listOfAll(models.Map(shelf.Images, wire.NewGuideImage)), err
	}))
	put(r, "/images/:name", "Upload an image for "+whose+" guides", withOwner(func(c call, owner guides.Owner, content file) (wire.GuideImage, error) {
		image, err := c.Guides.PutImage(c.ctx, c.actor, owner, c.param("name"), content)
		return wire.NewGuideImage(image), err
	}))
	remove(r, "/images/:name", "Delete one of "+whose+" images", func(c call) error {
		owner, err := c.guideOwner()
		if err != nil {
			return err
		}
		return c.Guides.DeleteImage(c.ctx, c.actor, owner, c.param("name"))
	})
}

// guideOwner makes a product of another portal a 404.
func (c call) guideOwner() (owner guides.Owner, err error) {
	owner = guides.Owner{PortalID: c.portalID(), ProductID: c.id()}
	if owner.ProductID != "" {
		_, err = c.Catalog.Get(c.ctx, c.actor, owner.PortalID, owner.ProductID)
	}
	return owner, err
}

func withOwner[In, Out any](handle func(call, guides.Owner, In) (Out, error)) func(call, In) (Out, error) {
	return func(c call, in In) (out Out, err error) {
		owner, err := c.guideOwner()
		if err != nil {
			return out, err
		}
		return handle(c, owner, in)
	}
}

func saveGuide(c call, owner guides.Owner, in guides.Input) (wire.Guide, error) {
	guide, err := c.Guides.Save(c.ctx, c.actor, owner, c.param("slug"), in)
	return wire.NewGuide(guide), err
}
