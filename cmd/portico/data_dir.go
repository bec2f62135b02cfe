package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
)

// storeMode says what a command may create.
type storeMode int

const (
	// createStore makes the folder, the secret and the database if they are not there.
	createStore storeMode = iota
	// existingStore is for commands that would be a mistake on a new, empty installation.
	existingStore
	// restoredStore makes a database, but never a secret: the backup's own is needed.
	restoredStore
)

const (
	newDatabase       = "NEW, EMPTY DATABASE"
	wrongDatabaseHint = "If you meant your server's, set PORTICO_DATA_DIR or PORTICO_DATABASE_URL as it has them."
)

// nameDatabase comes before a command does anything, since a wrong folder or a missing variable leads to another database.
func nameDatabase(config store.Config) { fmt.Fprintln(os.Stderr, "Database:", config.Name()) }

func (s *settings) dataDir() string    { return cmp.Or(s.DataDir, "./data") }
func (s *settings) secretPath() string { return filepath.Join(s.dataDir(), "secret") }

func (s *settings) store(mode storeMode) (config store.Config, err error) {
	config = store.Config{URL: s.DatabaseURL, Secret: s.Secret, MustExist: mode == existingStore, Timeouts: store.SameTimeouts(s.TestTimeout)}
	if config.Log, err = s.logger(); err != nil {
		return config, err
	}
	network, err := s.network()
	if err != nil {
		return config, err
	}
	config.Roots = network.Roots
	if s.Secret != "" {
		if _, err := keyring.New(s.Secret); err != nil {
			return config, err
		}
	}
	if config.URL != "" {
		if !strings.HasPrefix(config.URL, "postgres://") && !strings.HasPrefix(config.URL, "postgresql://") {
			return config, errors.New("PORTICO_DATABASE_URL must start with postgres://; leave it empty for SQLite")
		}
		if config.Secret == "" {
			return config, errors.New("PORTICO_SECRET, the master secret, is required with PostgreSQL: for a new installation make one with `openssl rand -base64 32`; for existing data use the original")
		}
		return config, nil
	}

	dir := s.dataDir()
	config.SQLitePath = filepath.Join(dir, "portico.db")
	_, err = os.Stat(config.SQLitePath)
	isNew := errors.Is(err, fs.ErrNotExist)
	if isNew && mode == existingStore {
		return config, fmt.Errorf("%w at %s: set PORTICO_DATA_DIR or PORTICO_DATABASE_URL as for the server", store.ErrNoDatabase, config.Name())
	}
	if config.Secret == "" {
		config.Secret, err = masterSecret(s.secretPath(), isNew && mode == createStore)
		return config, err
	}
	return config, nil
}

// masterSecret generates one only beside a new database: a new secret could never open an old one.
func masterSecret(path string, mayCreate bool) (string, error) {
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		if !mayCreate {
			return "", fmt.Errorf("the master secret is missing: set PORTICO_SECRET to the original, or put the original secret file at %s", path)
		}
		if err = createSecret(path); err == nil {
			content, err = os.ReadFile(path)
		}
	}
	if err != nil {
		return "", fmt.Errorf("PORTICO_DATA_DIR: %w", err)
	}
	return strings.TrimSpace(string(content)), nil
}

// createSecret makes the file appear whole or not at all, and never replaces one that another process made first.
func createSecret(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	return writeSecret(path, keyring.NewToken(""), func(from, to string) error {
		err := os.Link(from, to)
		if err != nil && !errors.Is(err, fs.ErrExist) {
			// Not every file system has links.
			return os.Rename(from, to)
		}
		return nil
	})
}

func writeSecret(path, secret string, publish func(from, to string) error) error {
	return writeWhole(path, func(file *os.File) error {
		_, err := file.WriteString(secret + "\n")
		return err
	}, publish)
}

// writeWhole writes a private temporary file beside path, and publishes it once it is on disk.
func writeWhole(path string, write func(*os.File) error, publish func(from, to string) error) error {
	file, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+"-*")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	if err := errors.Join(write(file), file.Sync(), file.Close()); err != nil {
		return err
	}
	return publish(file.Name(), path)
}
