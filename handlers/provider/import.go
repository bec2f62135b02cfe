package provider

import (
	"errors"
	"net/http"

	"portico/handlers/web"
	"portico/internal/imports"
	"portico/internal/imports/sheet"
	"portico/models"
	view "portico/views/provider"
)

const importPage = "/provider/imports"

func mountImports(r web.Routes) {
	r.GET(importPage, func(c *web.Context) error {
		recent, err := c.App.Imports.Recent(c.Ctx, c.Actor)
		if err != nil {
			return err
		}
		return c.Page(view.Imports(recent))
	})
	r.Upload(importPage, previewImport)
	r.GET(importPage+"/:id", showImport)
	r.POST(importPage+"/:id/start", func(c *web.Context) error {
		if _, err := c.App.Imports.Confirm(c.Ctx, c.Actor, c.Param("id")); err != nil {
			return refuseImport(c, c.Under(importPage), err)
		}
		return c.Go(c.Under(importPage), "")
	})
}

func previewImport(c *web.Context) error {
	content, err := c.UploadedUpTo("file", sheet.MaxBytes)
	if err != nil {
		return c.Again(importPage, err)
	}
	checked, err := c.App.Imports.Check(c.Ctx, c.Actor, content)
	if err != nil {
		return refuseImport(c, importPage, err)
	}
	if checked.Empty() {
		return c.Show(importPage, view.NothingToImport(checked.Import))
	}
	record, err := c.App.Imports.Stage(c.Ctx, c.Actor, checked)
	return c.Onward(importPage, err, importPage+"/"+record.ID, "")
}

func refuseImport(c *web.Context, path string, err error) error {
	faults, ofRows := errors.AsType[imports.Faults](err)
	if !ofRows {
		return c.Again(path, err)
	}
	c.Status(http.StatusBadRequest)
	return c.Show(importPage, view.BadRows(faults))
}

func showImport(c *web.Context) error {
	record, err := c.App.Imports.Get(c.Ctx, c.Actor, c.Param("id"))
	if err != nil {
		return err
	}
	if record.Status != models.ImportChecked {
		return c.Page(view.ImportProgress(record))
	}
	rows, err := c.App.Imports.FirstRows(c.Ctx, c.Actor, record.ID)
	if err != nil {
		return err
	}
	return c.Page(view.ImportPreview(record, rows))
}
