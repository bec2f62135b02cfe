package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"portico/internal/platform/store"
	"portico/internal/portal"
	"portico/internal/portal/apply"
	"portico/models"
)

type applyCommand struct {
	File           string `arg:"" help:"The catalogue, as YAML or JSON."`
	DryRun         bool   `help:"Show the difference and change nothing."`
	FailOnBreaking bool   `help:"Change nothing and fail if a document has breaking changes, or cannot be compared, or if there is no database."`
	Notify         bool   `help:"Mail breaking changes to the teams that they concern." default:"true" negatable:""`
}

// open makes a database only for a file that has proved good on a scratch one, so that a mistake leaves none behind for later runs to find.
func (c applyCommand) open(ctx context.Context, s *settings, scratchDir string) (*portal.Portal, error) {
	app, missing := s.open(ctx, existingStore)
	switch {
	case missing == nil:
		return app, warnIfUnused(ctx, app)
	case !errors.Is(missing, store.ErrNoDatabase):
		return nil, missing
	case c.FailOnBreaking:
		return nil, fmt.Errorf("%w\n--fail-on-breaking has nothing to compare with. Nothing was changed", missing)
	case c.DryRun:
		fmt.Fprintf(os.Stderr, "warning: %v\nwarning: the file is compared with an empty installation\n", missing)
		return openScratch(ctx, *s, scratchDir)
	}
	scratch, err := openScratch(ctx, *s, scratchDir)
	if err != nil {
		return nil, err
	}
	defer scratch.Close()
	if _, err := scratch.Apply.Apply(ctx, c.File, apply.Options{DryRun: true}); err != nil {
		return nil, fmt.Errorf("%s: %w\nNothing was changed", c.File, err)
	}
	return s.open(ctx, createStore)
}

func warnIfUnused(ctx context.Context, app *portal.Portal) error {
	token, err := app.Accounts.SetupToken(ctx)
	if token != "" {
		fmt.Fprintln(os.Stderr, "warning: this database has no admin.", wrongDatabaseHint)
	}
	return err
}

func (c applyCommand) Run(ctx context.Context, s *settings) error {
	// It is made only if it is needed.
	scratchDir := filepath.Join(os.TempDir(), "portico-dry-run-"+rand.Text())
	defer os.RemoveAll(scratchDir)
	app, err := c.open(ctx, s, scratchDir)
	if err != nil {
		return err
	}
	defer app.Close()
	result, err := app.Apply.Apply(ctx, c.File, apply.Options{DryRun: c.DryRun, FailOnBreaking: c.FailOnBreaking, Quiet: !c.Notify})
	refused := errors.Is(err, apply.ErrBreaking)
	if err != nil && !refused {
		return fmt.Errorf("%s: %w\nNothing was changed", c.File, err)
	}
	for _, warning := range result.Warnings {
		fmt.Fprintln(os.Stderr, "warning:", warning)
	}
	for _, entry := range result.Changes {
		printChange(entry)
	}
	for _, review := range result.Reviews {
		printReview(review)
	}
	if refused {
		return fmt.Errorf("%s: %w\nNothing was changed", c.File, err)
	}
	for _, point := range result.Created {
		fmt.Printf("Signing secret of %s, shown this once: %s\n", point.Name, point.Webhook.Secret)
	}
	switch count := models.Count(len(result.Changes), "change"); {
	case len(result.Changes) == 0:
		fmt.Println("No changes.")
	case c.DryRun:
		fmt.Println(count, "would be made. Nothing was changed.")
	default:
		fmt.Println(count, "made.")
	}
	return nil
}

// openScratch opens an empty installation in the folder, whatever database the settings name.
func openScratch(ctx context.Context, s settings, dir string) (*portal.Portal, error) {
	s.DataDir = dir
	s.DatabaseURL = ""
	config, err := s.config()
	if err != nil {
		return nil, err
	}
	if config.Store, err = s.store(createStore); err != nil {
		return nil, err
	}
	return portal.Open(ctx, config)
}

func printChange(entry models.AuditEntry) {
	kind, verb, _ := strings.Cut(entry.Action, ".")
	mark := "~"
	if verb == "create" {
		mark = "+"
	} else if strings.HasPrefix(verb, "delete") {
		mark = "-"
	}
	fmt.Printf("%s %s %s: %s\n", mark, strings.ReplaceAll(kind, "_", " "), models.OneLine(entry.SubjectName), strings.ReplaceAll(verb, "_", " "))
	for _, change := range entry.Changes {
		if verb == "create" {
			fmt.Printf("    %s: %s\n", change.Field, models.OneLine(change.To))
		} else {
			fmt.Printf("    %s: %s → %s\n", change.Field, orNone(change.From), orNone(change.To))
		}
	}
}

func orNone(value string) string {
	if value == "" {
		return "(none)"
	}
	return models.OneLine(value)
}
