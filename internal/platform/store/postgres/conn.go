package postgres

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
)

// checkEvery is how often a connection in use asks whether its server still takes writes.
const checkEvery = time.Second

// conn leaves nothing in its session, and waits for no statement for ever.
type conn struct {
	*stdlib.Conn
	pool       *Pool
	generation int64
	checked    time.Time
	// tx is set during a transaction.
	tx *transaction
}

type patientKey struct{}

// Patient lifts the time limits, for a migration or a command that goes through all the data.
func Patient(ctx context.Context) context.Context { return context.WithValue(ctx, patientKey{}, true) }

func patient(ctx context.Context) bool { return ctx.Value(patientKey{}) != nil }

func (c *conn) bound(ctx context.Context) (context.Context, context.CancelFunc) {
	if patient(ctx) {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, c.pool.config.Statement)
}

// IsValid is asked by database/sql before it keeps a connection.
func (c *conn) IsValid() bool {
	return c.generation == c.pool.generation.Load() && !c.Conn.Conn().IsClosed()
}

// check comes before every statement outside a transaction. ErrBadConn has database/sql take another connection.
func (c *conn) check(ctx context.Context) error {
	if c.tx != nil {
		return nil
	}
	if !c.IsValid() {
		return driver.ErrBadConn
	}
	if time.Since(c.checked) < checkEvery {
		return nil
	}
	readOnly, err := c.askReadOnly(ctx)
	if err != nil {
		return fmt.Errorf("%w: %w", driver.ErrBadConn, err)
	}
	if readOnly {
		c.noteReadOnly()
	}
	c.checked = time.Now()
	return nil
}

func (c *conn) askReadOnly(ctx context.Context) (readOnly bool, err error) {
	ctx, cancel := c.bound(ctx)
	defer cancel()
	err = c.Conn.Conn().QueryRow(ctx, "SELECT current_setting('transaction_read_only') = 'on'").Scan(&readOnly)
	return readOnly, err
}

func (c *conn) noteReadOnly() {
	if c.IsValid() {
		c.pool.readOnly.Store(true)
	}
}

// ReadOnlyCode is PostgreSQL's read_only_sql_transaction.
const ReadOnlyCode = "25006"

func (c *conn) note(err error) error {
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok && failure.Code == ReadOnlyCode {
		c.noteReadOnly()
	}
	return err
}

func (c *conn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	if err := c.check(ctx); err != nil {
		return nil, err
	}
	ctx, cancel := c.bound(ctx)
	defer cancel()
	result, err := c.Conn.ExecContext(ctx, query, args)
	return result, c.note(err)
}

func (c *conn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	if err := c.check(ctx); err != nil {
		return nil, err
	}
	ctx, cancel := c.bound(ctx)
	result, err := c.Conn.QueryContext(ctx, query, args)
	if err != nil {
		cancel()
		return nil, c.note(err)
	}
	return rows{result.(*stdlib.Rows), cancel}, nil
}

type rows struct {
	*stdlib.Rows
	cancel context.CancelFunc
}

func (r rows) Close() error {
	defer r.cancel()
	return r.Rows.Close()
}

// PrepareContext prepares nothing by name. pgx caches every statement as far as the other side allows.
func (c *conn) PrepareContext(_ context.Context, query string) (driver.Stmt, error) {
	return statement{c, query}, nil
}

type statement struct {
	conn  *conn
	query string
}

func (s statement) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	return s.conn.ExecContext(ctx, s.query, args)
}

func (s statement) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	return s.conn.QueryContext(ctx, s.query, args)
}

func (statement) Close() error  { return nil }
func (statement) NumInput() int { return -1 }

// database/sql calls neither of these on a statement that takes a context.
func (statement) Exec([]driver.Value) (driver.Result, error) { return nil, errors.ErrUnsupported }
func (statement) Query([]driver.Value) (driver.Rows, error)  { return nil, errors.ErrUnsupported }

// BeginTx sets the time-outs for this transaction alone, in the round trip that begins it.
// The server thus frees the locks of a process that freezes, also behind a pooler.
func (c *conn) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	if err := c.check(ctx); err != nil {
		return nil, err
	}
	begin := "BEGIN"
	if level := sql.IsolationLevel(options.Isolation); level != sql.LevelDefault {
		begin += " ISOLATION LEVEL " + level.String()
	}
	if options.ReadOnly {
		begin += " READ ONLY"
	}
	idle, statement := c.pool.config.Idle, c.pool.config.Statement
	if patient(ctx) {
		idle, statement = 0, 0
	}
	begin += fmt.Sprintf("; SET LOCAL idle_in_transaction_session_timeout = %d; SET LOCAL statement_timeout = %d", idle.Milliseconds(), statement.Milliseconds())

	limited, cancel := c.bound(ctx)
	defer cancel()
	tx, err := c.Conn.Conn().BeginTx(limited, pgx.TxOptions{BeginQuery: begin})
	if err != nil {
		return nil, err
	}
	c.tx = &transaction{tx: tx, conn: c, ctx: ctx}
	return c.tx, nil
}

type transaction struct {
	tx   pgx.Tx
	conn *conn
	ctx  context.Context
}

func (t *transaction) Commit() error {
	t.conn.tx = nil
	ctx, cancel := t.conn.bound(t.ctx)
	defer cancel()
	return t.tx.Commit(ctx)
}

// Rollback often comes because the context has ended, and should leave a connection that works. If it is slow, closing that does as well.
func (t *transaction) Rollback() error {
	t.conn.tx = nil
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.ctx), t.conn.pool.config.Statement/6)
	defer cancel()
	return t.tx.Rollback(ctx)
}
