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

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"modernc.org/sqlite"
)

const (
	postgresConnections = 20
	sqliteReaders       = 8
)

func openPostgres(ctx context.Context, databaseURL string, timeouts Timeouts) (*sql.DB, error) {
	config, err := pgx.ParseConfig(databaseURL)
	if err != nil {
		// The parser's own message may quote the password.
		return nil, errors.New("PORTICO_DATABASE_URL is not a valid PostgreSQL URL")
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = timeouts.Connect
	}
	for name, value := range map[string]string{
		// A replica that freezes must not keep the write lock.
		"idle_in_transaction_session_timeout": "30s",
		"application_name":                    "portico",
		// Compiling a plan takes longer than any of Portico's queries.
		"jit": "off",
	} {
		if _, chosen := config.RuntimeParams[name]; !chosen {
			config.RuntimeParams[name] = value
		}
	}
	db := stdlib.OpenDB(*config)
	db.SetMaxOpenConns(postgresConnections)
	db.SetMaxIdleConns(postgresConnections)
	db.SetConnMaxIdleTime(time.Minute)
	if err := db.PingContext(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("PORTICO_DATABASE_URL: %w", err), db.Close())
	}
	return db, nil
}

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
func openSQLite(ctx context.Context, path string) (reader, writer *sql.DB, err error) {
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
	source := sqliteURI(path) + "?_time_format=sqlite&_timezone=UTC&_busy_timeout=30000&_pragma=foreign_keys(1)"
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
