package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"portico/internal/portal/apply"
	"portico/models"
)

type applyCommand struct {
	File           string `arg:"" help:"The catalogue, as YAML or JSON."`
	DryRun         bool   `help:"Show the difference and change nothing."`
	FailOnBreaking bool   `help:"Change nothing and fail if a document has breaking changes, or cannot be compared."`
	Notify         bool   `help:"Mail breaking changes to the teams that they concern." default:"true" negatable:""`
}

func (c applyCommand) Run(ctx context.Context, s *settings) error {
	mode := createStore
	if c.DryRun {
		mode = existingStore
	}
	app, err := s.open(ctx, mode)
	if errors.Is(err, errNoDatabase) {
		fmt.Fprintf(os.Stderr, "warning: %v, so the file is compared with an empty installation\n", err)
		if s.DataDir, err = os.MkdirTemp("", "portico-dry-run-"); err != nil {
			return err
		}
		defer os.RemoveAll(s.DataDir)
		app, err = s.open(ctx, createStore)
	}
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
