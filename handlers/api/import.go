package api

import (
	"portico/handlers/web"
	"portico/internal/wire"
	"portico/models"
)

// table is a body in CSV, whatever its content type.
type table []byte

type importOptions struct {
	DryRun bool `query:"dry_run" doc:"Only check the file."`
}

func mountImports(api routes) {
	r := api.in("Imports", "/imports")
	post(r, "", "Check a CSV of consumers and their keys, and start to import it", startImport)
	get(r, "/:id", "Get an import with its progress", func(c call, _ none) (wire.Import, error) {
		record, err := c.Imports.Get(c.ctx, c.actor, c.id())
		if err != nil {
			return wire.Import{}, err
		}
		return wire.NewImport(record), nil
	})
}

func startImport(c call, content table) (wire.Import, error) {
	options, err := web.Bind[importOptions](c.QueryParams(), "query")
	if err != nil {
		return wire.Import{}, err
	}
	checked, err := c.Imports.Check(c.ctx, c.actor, content)
	if err != nil || options.DryRun {
		return wire.NewImport(checked.Import), err
	}
	if checked.Empty() {
		checked.Status, checked.Done = models.ImportDone, checked.Total
		return wire.NewImport(checked.Import), nil
	}
	record, err := c.Imports.Start(c.ctx, c.actor, checked)
	return wire.NewImport(record), err
}
