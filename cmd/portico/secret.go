package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"portico/internal/platform/keyring"
	"portico/internal/platform/rotation"
	"portico/internal/platform/store"
	"portico/internal/portal"
)

type secretCommands struct {
	Rotate rotateCommand `cmd:"" help:"Move all data to the master secret in PORTICO_NEW_SECRET, all or nothing."`
}

type rotateCommand struct {
	NewSecret string `env:"PORTICO_NEW_SECRET" placeholder:"TEXT" help:"32 characters or more."`
}

func (c rotateCommand) Run(ctx context.Context, s *settings) error {
	// A secret file is read without the white space around it, and a variable with it.
	if len(c.NewSecret) < keyring.MinSecretLength || c.NewSecret != strings.TrimSpace(c.NewSecret) {
		return fmt.Errorf("PORTICO_NEW_SECRET must have %d characters or more, and no white space at its ends: make one with `openssl rand -base64 32`", keyring.MinSecretLength)
	}
	app, err := s.open(ctx, existingStore)
	if errors.Is(err, store.ErrWrongSecret) {
		return c.resume(ctx, s)
	} else if err != nil {
		return err
	}
	defer app.Close()
	next, err := keyring.New(c.NewSecret)
	if err != nil {
		return err
	}
	if err := rotation.Rotate(ctx, app.Store, app.Signer, next); err != nil {
		return fmt.Errorf("%w\nThe secret was not rotated", err)
	}
	return c.finish(ctx, s, app)
}

// resume completes a run that was cut off after its commit.
func (c rotateCommand) resume(ctx context.Context, s *settings) error {
	rotated := *s
	rotated.Secret = c.NewSecret
	app, err := rotated.open(ctx, existingStore)
	if err != nil {
		return err
	}
	defer app.Close()
	return c.finish(ctx, s, app)
}

func (c rotateCommand) finish(ctx context.Context, s *settings, app *portal.Portal) error {
	next := "Set PORTICO_SECRET to the new secret, and start Portico."
	if s.Secret == "" {
		if err := writeSecret(s.secretPath(), c.NewSecret, os.Rename); err != nil {
			return fmt.Errorf("the data is under the new secret, but its file could not be written; mend that and run this again: %w", err)
		}
		next = s.secretPath() + " now holds the new secret. Start Portico."
	}
	if err := app.Store.Scrub(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "warning: the database's file may still hold bytes from before the rotation:", err)
	}
	fmt.Println("Rotated the master secret.", next, "Take a new backup: earlier ones need the old secret.")
	return nil
}
