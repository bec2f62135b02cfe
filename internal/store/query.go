package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
	"net"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"gorm.io/gorm"

	"portico/models"
)

// One returns the query's row, or a not-found error that names the noun.
func One[T any](query *gorm.DB, noun string) (record T, err error) {
	err = query.Take(&record).Error
	if errors.Is(err, gorm.ErrRecordNotFound) {
		err = models.NotFound(noun)
	}
	return record, err
}

// Maybe returns the query's row if it has one.
func Maybe[T any](query *gorm.DB) (record T, found bool, err error) {
	result := query.Limit(1).Find(&record)
	return record, result.RowsAffected > 0, result.Error
}

// All returns every row of the query.
func All[T any](query *gorm.DB) (records []T, err error) {
	err = query.Find(&records).Error
	return records, err
}

// Exists reports whether a query that names its table has a row.
func Exists(query *gorm.DB) (bool, error) {
	var rows []int
	err := query.Select("1").Limit(1).Scan(&rows).Error
	return len(rows) > 0, err
}

// Refuse returns the refusal if the query has a row.
func Refuse(query *gorm.DB, refusal error) error {
	found, err := Exists(query)
	if err == nil && found {
		return refusal
	}
	return err
}

// Require returns the refusal unless the query has a row.
func Require(query *gorm.DB, refusal error) error {
	found, err := Exists(query)
	if err == nil && !found {
		return refusal
	}
	return err
}

// Count counts the rows of a query that names its table.
func Count(query *gorm.DB) (count int64, err error) {
	err = query.Count(&count).Error
	return count, err
}

// WhereAny narrows the query to the given values, if there are any.
func WhereAny[T ~string](query *gorm.DB, column string, values ...T) *gorm.DB {
	var wanted []string
	for _, value := range values {
		if value != "" {
			wanted = append(wanted, string(value))
		}
	}
	if len(wanted) == 0 {
		return query
	}
	return query.Where(column+" IN ?", wanted)
}

// Snapshot runs read-only queries that all see the same moment.
func (s *Store) Snapshot(ctx context.Context, read func(*gorm.DB) error) error {
	options := &sql.TxOptions{ReadOnly: true}
	if s.Postgres {
		options.Isolation = sql.LevelRepeatableRead
	}
	return s.Read(ctx).Transaction(read, options)
}

// Unreachable reports whether an error says that the database is away, not that a query is wrong.
func Unreachable(err error) bool {
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		return strings.HasPrefix(failure.Code, "57P") || strings.HasPrefix(failure.Code, "08") || strings.HasPrefix(failure.Code, "53")
	}
	_, network := errors.AsType[net.Error](err)
	return network || errors.Is(err, driver.ErrBadConn) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, pgconn.ErrConnClosed)
}

// Prune deletes matching rows in short transactions, so that other writers get their turn.
// The key is the table's primary key, with commas if it has several columns.
func (s *Store) Prune(ctx context.Context, table, key, condition string, args ...any) error {
	const batch = 2000
	for ctx.Err() == nil {
		var deleted int64
		err := s.Record(ctx, func(tx *Tx) error {
			doomed := tx.Table(table).Select(key).Where(condition, args...).Limit(batch)
			result := tx.Exec("DELETE FROM "+table+" WHERE ("+key+") IN (?)", doomed)
			deleted = result.RowsAffected
			return result.Error
		})
		if err != nil || deleted < batch {
			return err
		}
	}
	return ctx.Err()
}
