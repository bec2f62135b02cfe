package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"portico/internal/imports"
	"portico/internal/imports/sheet"
	"portico/internal/portal"
	"portico/models"
)

type importCommand struct {
	File   string `arg:"" help:"A CSV with email, application, product, and optionally key (or username and password), name, plan and expires_at."`
	DryRun bool   `help:"Check every row, say what would be made, and change nothing."`
}

var importer = models.SystemActor("portico import")

func (c importCommand) Run(ctx context.Context, s *settings) error {
	content, err := readSheet(c.File)
	if err != nil {
		return err
	}
	app, err := s.open(ctx, existingStore)
	if err != nil {
		return err
	}
	defer app.Close()
	if !c.DryRun {
		if err := finishEarlier(ctx, app); err != nil {
			return err
		}
	}
	checked, err := app.Imports.Check(ctx, importer, content)
	if faults, ok := errors.AsType[imports.Faults](err); ok {
		printNotes("", faults)
		return fmt.Errorf("%s has %s. Nothing was imported", c.File, models.Count(len(faults), "bad row"))
	} else if err != nil {
		return fmt.Errorf("%s: %w\nNothing was imported", c.File, err)
	}
	printNotes("warning: ", checked.Notes)
	switch {
	case checked.Empty():
		fmt.Printf("%s checked. No changes.\n", models.Count(checked.Total, "row"))
		return nil
	case c.DryRun:
		fmt.Printf("%s checked. %s would be made. Nothing was changed.\n", models.Count(checked.Total, "row"), checked.Planned.Words())
		return nil
	}
	record, err := app.Imports.Run(ctx, importer, checked, importProgress())
	if err != nil {
		return unfinished(record, err)
	}
	earlier := models.Index(checked.Notes, models.LineNote.String)
	printNotes("warning: ", slices.DeleteFunc(record.Notes, func(note models.LineNote) bool { return earlier[note.String()] == note }))
	fmt.Printf("%s read. %s made.\n", models.Count(record.Total, "row"), record.Made.Words())
	return nil
}

func readSheet(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, sheet.MaxBytes+1))
}

func finishEarlier(ctx context.Context, app *portal.Portal) error {
	record, found, err := app.Imports.Running(ctx)
	if err != nil || !found {
		return err
	}
	fmt.Fprintln(os.Stderr, "Finishing an earlier import first.")
	if record, err = app.Imports.Finish(ctx, record, importProgress()); err != nil {
		return unfinished(record, err)
	}
	return nil
}

func unfinished(record models.Import, cause error) error {
	if record.Status != models.ImportRunning {
		return fmt.Errorf("%w\nNothing was imported", cause)
	}
	return fmt.Errorf("stopped after %s of %s: %w\nThe rest is stored. A running Portico finishes it, and so does this command",
		models.Number(record.Done), models.Count(record.Total, "row"), cause)
}

func printNotes(prefix string, notes []models.LineNote) {
	for _, note := range notes {
		fmt.Fprintln(os.Stderr, prefix+models.OneLine(note.String()))
	}
}

// importProgress tells of the first batch, and then of one every two seconds.
func importProgress() func(models.Import) {
	var last time.Time
	return func(record models.Import) {
		if record.Done < record.Total && time.Since(last) > 2*time.Second {
			last = time.Now()
			fmt.Fprintf(os.Stderr, "  %s of %s\n", models.Number(record.Done), models.Count(record.Total, "row"))
		}
	}
}
