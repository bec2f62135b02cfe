package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
	"net"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"portico/internal/platform/deadline"
	"portico/internal/platform/store/postgres"
	"portico/models"
)

func outage(message string) *models.Error {
	return &models.Error{Kind: models.KindUnavailable, Message: message}
}

// The ways in which the database can be out of service.
var (
	ErrUnreachable = outage("Portico cannot reach its database. Try again shortly.")
	ErrSlow        = outage("Portico's database did not answer in time. Try again shortly.")
	ErrReadOnly    = outage("Portico's database is read-only, so nothing can be changed now.")
	ErrDiskFull    = outage("Portico's database cannot write to its disk, which may be full, so nothing can be changed now.")
)

// Outage says what is the matter with the database, or nil if the error is the query's own.
func Outage(err error) *models.Error {
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		return postgresOutage(failure.Code)
	}
	if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		return sqliteOutage(failure.Code())
	}
	if errors.Is(err, deadline.ErrPassed) || errors.Is(err, context.DeadlineExceeded) {
		return ErrSlow
	}
	_, network := errors.AsType[net.Error](err)
	lost := []error{driver.ErrBadConn, sql.ErrConnDone, io.ErrUnexpectedEOF, pgconn.ErrConnClosed}
	_, refused := errors.AsType[*pgconn.ConnectError](err)
	if network || refused || slices.ContainsFunc(lost, func(known error) bool { return errors.Is(err, known) }) {
		return ErrUnreachable
	}
	return nil
}

func postgresOutage(code string) *models.Error {
	const diskFull, idleTooLong, lockTimeout, cancelled, deadlock = "53100", "25P03", "55P03", "57014", "40P01"
	switch code {
	case postgres.ReadOnlyCode:
		return ErrReadOnly
	case diskFull:
		return ErrDiskFull
	case idleTooLong, lockTimeout, cancelled, deadlock:
		return ErrSlow
	}
	// The classes of a server that shuts down, a broken connection and a lack of resources.
	if strings.HasPrefix(code, "57P") || strings.HasPrefix(code, "08") || strings.HasPrefix(code, "53") {
		return ErrUnreachable
	}
	return nil
}

func sqliteOutage(extendedCode int) *models.Error {
	switch extendedCode & 0xff {
	case sqlite3.SQLITE_READONLY:
		return ErrReadOnly
	case sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR:
		return ErrDiskFull
	case sqlite3.SQLITE_BUSY:
		return ErrSlow
	case sqlite3.SQLITE_CANTOPEN:
		return ErrUnreachable
	}
	return nil
}
