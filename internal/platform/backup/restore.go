package backup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

// Restore reads the whole file once before it touches the database, then loads it in one transaction.
// A backup from an older release is loaded into that release's schema, which the next start migrates.
func Restore(ctx context.Context, config store.Config, from io.ReadSeeker, progress Progress) error {
	r, err := newReader(from)
	if err != nil {
		return err
	}
	keys, err := keyring.New(config.Secret)
	switch {
	case err != nil:
		return err
	case keys.Check() != r.SecretCheck:
		return store.ErrWrongSecret
	case r.Schema > store.LatestSchema():
		return store.NewerRelease("backup", r.Schema)
	}
	if err := r.walk(nil, nil); err != nil {
		return err
	}
	if r, err = newReader(from); err != nil {
		return err
	}
	return store.Load(ctx, config, r.Schema, func(tx *store.Tx) error {
		// The migrations put these single rows there.
		if err := errors.Join(tx.Exec("DELETE FROM installations").Error, tx.Exec("DELETE FROM write_lock").Error, tx.Exec("DELETE FROM portals").Error); err != nil {
			return err
		}
		l := loader{tx: tx, progress: progress}
		return r.walk(l.mark, l.row)
	})
}

type loader struct {
	tx       *store.Tx
	progress Progress
	table    marker
	rows     store.Rows
	bytes    int
	count    int64
}

const bytesPerInsert = 1 << 20

func (l *loader) row(line []byte) error {
	row, err := decodeRow(line, l.table.Columns)
	if err != nil {
		return damaged(err)
	}
	l.rows.Add(row...)
	l.count++
	if l.count%progressEvery == 0 {
		l.progress(l.table.Table, l.count)
	}
	l.bytes += len(line)
	if l.bytes < bytesPerInsert {
		return nil
	}
	return l.flush()
}

func (l *loader) flush() error {
	l.bytes = 0
	names := models.Map(l.table.Columns, func(c column) string { return c.Name })
	if err := l.rows.Insert(l.tx, l.table.Table+" ("+strings.Join(names, ", ")+")", "", nil); err != nil {
		return fmt.Errorf("%s: %w", l.table.Table, err)
	}
	return nil
}

func (l *loader) mark(m marker) error {
	if err := l.flush(); err != nil {
		return err
	}
	if l.count > 0 {
		l.progress(l.table.Table, l.count)
	}
	l.table, l.count = m, 0
	if m.Job != nil {
		l.tx.Enqueue(m.Job.Job())
	}
	return nil
}
