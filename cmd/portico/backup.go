package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"portico/internal/platform/backup"
	"portico/internal/platform/store"
	"portico/models"
)

func showProgress(table string, rows int64) {
	fmt.Fprintf(os.Stderr, "  %-22s %s\n", table, models.Count(rows, "row"))
}

type backupCommand struct {
	File string `arg:"" help:"Where to write. An earlier backup there is replaced once the new one is whole."`
}

func (c backupCommand) Run(ctx context.Context, s *settings) error {
	config, err := s.store(existingStore)
	if err != nil {
		return err
	}
	nameDatabase(config)
	if err := checkReplaceable(c.File, config.SQLitePath); err != nil {
		return err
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

func checkReplaceable(path, sqlitePath string) error {
	target, _ := filepath.Abs(path)
	if own, _ := filepath.Abs(sqlitePath); sqlitePath != "" && strings.HasPrefix(target, own) {
		return fmt.Errorf("%s is part of the installation itself; choose another name", path)
	}
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	if info.Mode().IsRegular() {
		existing, err := os.Open(path)
		if err != nil {
			return err
		}
		defer existing.Close()
		if info.Size() == 0 || backup.Recognises(existing) {
			return nil
		}
	}
	return fmt.Errorf("%s exists and is not a Portico backup; choose another name", path)
}

type restoreCommand struct {
	File string `arg:"" help:"A file that backup wrote."`
}

func (c restoreCommand) Run(ctx context.Context, s *settings) error {
	config, err := s.store(restoredStore)
	if err != nil {
		return err
	}
	nameDatabase(config)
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
