package store

import (
	"context"
	"errors"

	"gorm.io/gorm"

	"portico/internal/platform/deadline"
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

// Each visits the query's rows by their ids, a page at a time. The visits do not count against the request's deadline: a client may be slow to take a download.
func Each[T any](ctx context.Context, query *gorm.DB, visit func(T) error) error {
	var batch []T
	return query.FindInBatches(&batch, models.MaxPageSize, func(*gorm.DB, int) error {
		defer deadline.Pause(ctx)()
		for _, row := range batch {
			if err := visit(row); err != nil {
				return err
			}
		}
		return nil
	}).Error
}
