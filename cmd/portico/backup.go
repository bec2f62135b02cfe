package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"portico/internal/backup"
	"portico/internal/store"
	"portico/models"
)

func showProgress(table string, rows int64) {
	fmt.Fprintf(os.Stderr, "  %-22s %s\n", table, models.Count(rows, "row"))
}

type backupCommand struct {
	File string `arg:"" help:"Where to write. It is replaced only by a whole backup."`
}

func (c backupCommand) Run(ctx context.Context, s *settings) error {
	config, err := s.store(existingStore)
	if err != nil {
		return err
	}
	target, _ := filepath.Abs(c.File)
	if own, _ := filepath.Abs(config.SQLitePath); config.SQLitePath != "" && (strings.HasPrefix(target, own) || target == filepath.Join(filepath.Dir(own), "secret")) {
		return fmt.Errorf("%s is part of the installation itself; choose another name", c.File)
	}
	// A newer binary that takes the backup before an upgrade must not do the upgrade.
	config.KeepSchema = true
	db, err := store.Open(ctx, config)
	if err != nil {
		return err
	}
	defer db.Close()
	if err := writeWhole(c.File, func(file *os.File) error { return backup.Write(ctx, db, file, showProgress) }, os.Rename); err != nil {
		return err
	}
	fmt.Printf("Wrote %s. Keep the master secret too: it is not in the backup, and restoring needs it.\n", c.File)
	return nil
}

type restoreCommand struct {
	File string `arg:"" help:"A file that backup wrote."`
}

func (c restoreCommand) Run(ctx context.Context, s *settings) error {
	config, err := s.store(restoredStore)
	if err != nil {
		return err
	}
	file, err := os.Open(c.File)
	if err != nil {
		return err
	}
	defer file.Close()
	if err := backup.Restore(ctx, config, file, showProgress); err != nil {
		return fmt.Errorf("%s: %w\nNothing was restored", c.File, err)
	}
	fmt.Printf("Restored %s.\n", c.File)
	return nil
}
