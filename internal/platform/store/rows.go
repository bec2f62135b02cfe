package store

import (
	"database/sql"
	"slices"
	"strconv"
	"strings"
)

// Rows inserts many rows past GORM, where its reflection would cost more than the database does.
type Rows struct {
	width  int
	values []any
}

// Scan reads one returned row.
type Scan func(into ...any) error

// valuesPerStatement is low because the SQLite driver searches the arguments once for each.
const valuesPerStatement = 300

// Add appends a row. All rows have the same width.
func (r *Rows) Add(values ...any) { r.width, r.values = len(values), append(r.values, values...) }

// Insert runs "INSERT INTO target VALUES … suffix", passes any returned rows to each, and empties r.
func (r *Rows) Insert(tx *Tx, target, suffix string, each func(Scan) error) error {
	if len(r.values) == 0 {
		return nil
	}
	var statement *sql.Stmt
	prepared := 0
	// The transaction closes its statements when it ends; a long one would pile them up.
	closeStatement := func() {
		if statement != nil {
			_ = statement.Close()
		}
	}
	defer closeStatement()
	for values := range slices.Chunk(r.values, max(valuesPerStatement/r.width, 1)*r.width) {
		if len(values) != prepared {
			closeStatement()
			var err error
			if statement, err = tx.SQL().PrepareContext(tx.Statement.Context, "INSERT INTO "+target+" VALUES "+r.placeholders(len(values), tx.Name() == "postgres")+" "+suffix); err != nil {
				return err
			}
			prepared = len(values)
		}
		if err := run(tx, statement, values, each); err != nil {
			return err
		}
	}
	r.values = r.values[:0]
	return nil
}

func (r *Rows) placeholders(count int, numbered bool) string {
	var text strings.Builder
	for i := range count {
		switch {
		case i == 0:
			text.WriteString("(")
		case i%r.width == 0:
			text.WriteString("),(")
		default:
			text.WriteString(",")
		}
		if numbered {
			text.WriteString("$" + strconv.Itoa(i+1))
		} else {
			text.WriteString("?")
		}
	}
	return text.String() + ")"
}

func run(tx *Tx, statement *sql.Stmt, values []any, each func(Scan) error) error {
	if each == nil {
		_, err := statement.ExecContext(tx.Statement.Context, values...)
		return err
	}
	rows, err := statement.QueryContext(tx.Statement.Context, values...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := each(rows.Scan); err != nil {
			return err
		}
	}
	return rows.Err()
}

// ReplaceOfProduct swaps a product's rows in one of its tables.
func ReplaceOfProduct[T any](tx *Tx, productID string, rows []T) error {
	if err := tx.Where("product_id = ?", productID).Delete(new(T)).Error; err != nil {
		return err
	}
	return CreateAll(tx, rows)
}
