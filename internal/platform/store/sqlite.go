package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"modernc.org/sqlite"
)

const sqliteReaders = 8

// SQLite's own lower() knows only ASCII. With this one, search ignores case as it does on PostgreSQL.
var registerLower = sync.OnceValue(func() error {
	return sqlite.RegisterDeterministicScalarFunction("lower", 1, func(_ *sqlite.FunctionContext, args []driver.Value) (driver.Value, error) {
		if text, ok := args[0].(string); ok {
			return strings.ToLower(text), nil
		}
		return args[0], nil
	})
})

// openSQLite returns a pool of readers and the single connection that writes.
func openSQLite(ctx context.Context, path string, busy time.Duration) (reader, writer *sql.DB, err error) {
	if err := registerLower(); err != nil {
		return nil, nil, err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, nil, fmt.Errorf("PORTICO_DATA_DIR: %w", err)
	}
	// SQLite would create the file readable by everybody. Closing a file drops a
	// process's locks on it, so one that exists is left alone.
	if file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, 0o600); err == nil {
		_ = file.Close()
	}
	source := sqliteSource(path, busy)
	writer, err = sql.Open("sqlite", source+"&_txlock=immediate&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)&_pragma=journal_size_limit(67108864)")
	if err != nil {
		return nil, nil, err
	}
	writer.SetMaxOpenConns(1)
	if err := writer.PingContext(ctx); err != nil {
		return nil, nil, errors.Join(fmt.Errorf("PORTICO_DATA_DIR: open %s: %w", path, err), writer.Close())
	}
	if reader, err = sql.Open("sqlite", source+"&_pragma=query_only(1)"); err != nil {
		return nil, nil, errors.Join(err, writer.Close())
	}
	reader.SetMaxOpenConns(sqliteReaders)
	reader.SetMaxIdleConns(sqliteReaders)
	reader.SetConnMaxIdleTime(time.Minute)
	return reader, writer, nil
}

func sqliteSource(path string, busy time.Duration) string {
	return fmt.Sprintf("%s?_time_format=sqlite&_timezone=UTC&_busy_timeout=%d&_pragma=foreign_keys(1)", sqliteURI(path), busy.Milliseconds())
}

// openSQLiteAlone reads a file that no other process has open, on a disk without room for the log's index. It keeps that in memory.
func openSQLiteAlone(ctx context.Context, path string, busy time.Duration) (*sql.DB, error) {
	db, err := sql.Open("sqlite", sqliteSource(path, busy)+"&_pragma=locking_mode(EXCLUSIVE)&_pragma=query_only(1)")
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1)
	if err := db.PingContext(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("PORTICO_DATA_DIR: open %s: %w", path, err), db.Close())
	}
	return db, nil
}
