package backup

import (
	"compress/gzip"
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"io"

	"gorm.io/gorm"

	"portico/internal/platform/jobs"
	"portico/internal/platform/store"
)

// Write takes one consistent snapshot, while Portico goes on running.
func Write(ctx context.Context, db *store.Store, to io.Writer, progress Progress) error {
	compressed, err := gzip.NewWriterLevel(to, gzip.BestSpeed)
	if err != nil {
		return err
	}
	out := json.NewEncoder(compressed)
	if err := out.Encode(header{formatName, formatVersion, db.Schema, db.Keys.Check(), db.Now()}); err != nil {
		return err
	}
	var total int64
	ctx = store.Patient(ctx)
	err = db.Snapshot(ctx, func(snapshot *gorm.DB) error {
		if err := store.Require(snapshot.Table("installations").Where("secret_check = ?", db.Keys.Check()), store.ErrRotated); err != nil {
			return err
		}
		tx := snapshot.Statement.ConnPool.(*sql.Tx)
		for _, table := range tables {
			// A backup before an upgrade is of the older schema.
			if addedIn[table] > db.Schema {
				continue
			}
			rows, err := writeTable(ctx, tx, out, table, progress)
			if err != nil {
				return fmt.Errorf("%s: %w", table, err)
			}
			total += rows
		}
		return jobs.ReadUnfinished(ctx, tx, db.Postgres, func(job jobs.Stored) error { return out.Encode(marker{Job: &job}) })
	})
	if err != nil {
		return err
	}
	if err := out.Encode(marker{End: &total}); err != nil {
		return err
	}
	return compressed.Close()
}

func writeTable(ctx context.Context, tx *sql.Tx, out *json.Encoder, table string, progress Progress) (count int64, err error) {
	rows, err := tx.QueryContext(ctx, "SELECT * FROM "+table)
	if err != nil {
		return 0, err
	}
	defer rows.Close()
	types, err := rows.ColumnTypes()
	if err != nil {
		return 0, err
	}
	columns := make([]column, len(types))
	for i, t := range types {
		columns[i].Name = t.Name()
		if columns[i].Kind, err = kindOf(t.DatabaseTypeName()); err != nil {
			return 0, err
		}
	}
	if err := out.Encode(marker{Table: table, Columns: columns}); err != nil {
		return 0, err
	}
	for row := holders(columns); rows.Next(); {
		if err := rows.Scan(row...); err != nil {
			return count, err
		}
		if err := out.Encode(row); err != nil {
			return count, err
		}
		count++
		if count%progressEvery == 0 {
			progress(table, count)
		}
	}
	if count > 0 {
		progress(table, count)
	}
	return count, rows.Err()
}
