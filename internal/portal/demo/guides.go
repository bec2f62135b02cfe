package demo

import (
	"context"
	"io/fs"

	"portico/internal/catalog"
	"portico/internal/guides"
	"portico/models"
)

// addGuides also gives the first portal its welcome and its footer.
func (s seeder) addGuides(ctx context.Context) error {
	_, err := s.app.Catalog.SavePortal(ctx, s.actors[adminID], models.DefaultPortalID, catalog.PortalInput{
		Welcome:     text("Sample APIs for a shop: take payments, ship parcels and find addresses. New here? Read [Getting started](getting-started)."),
		FooterLinks: models.Some([]models.FooterLink{{Label: "This portal's API", URL: "/api-reference"}, {Label: "For coding agents", URL: "/llms.txt"}}),
	})
	if err != nil {
		return err
	}
	if err := s.applyGuides(ctx, "guides/portal", guides.Owner{PortalID: models.DefaultPortalID}); err != nil {
		return err
	}
	return s.applyGuides(ctx, "guides/payments", guides.Owner{ProductID: "payments"})
}

func (s seeder) applyGuides(ctx context.Context, dir string, owner guides.Owner) error {
	files, err := fs.Sub(sampleFiles, dir)
	if err != nil {
		return err
	}
	folder, err := guides.ReadFolder(files)
	if err != nil {
		return err
	}
	return s.app.Guides.Apply(ctx, s.actors[adminID], owner, folder)
}
