package portaltest

import (
	"database/sql"
	"fmt"
	"slices"
	"strings"
)

// Checkpoint is a copy of a database's rows, kept inside that database.
type Checkpoint struct{ steps []*sql.Stmt }

// Restore puts every table back as it was. Nothing else may use the database meanwhile.
func (c Checkpoint) Restore() error {
	for _, step := range c.steps {
		if _, err := step.Exec(); err != nil {
			return err
		}
	}
	return nil
}

// Checkpoint is for an Env without a worker. The numbering of changes goes on, as it must for a running process.
func (e *Env) Checkpoint() Checkpoint {
	e.T.Helper()
	checkpoint, err := newCheckpoint(e.App.Store.Writer, e.App.Store.Postgres, "checkpoint", "write_lock", "access_changes")
	Must(e.T, err)
	return checkpoint
}

func newCheckpoint(db *sql.DB, postgres bool, name string, except ...string) (Checkpoint, error) {
	tables, err := tablesOf(db, postgres)
	if err != nil {
		return Checkpoint{}, err
	}
	// On SQLite the copies are temporary tables of the one connection that writes.
	copies := "temp." + name + "_"
	if postgres {
		copies = name + "."
		if _, err := db.Exec("DROP SCHEMA IF EXISTS " + name + " CASCADE; CREATE SCHEMA " + name); err != nil {
			return Checkpoint{}, err
		}
	}
	var deletes, inserts []string
	for _, table := range tables {
		if slices.Contains(except, table) {
			continue
		}
		deletes = append(deletes, "DELETE FROM "+table)
		var filled bool
		if err := db.QueryRow("SELECT EXISTS (SELECT 1 FROM " + table + ")").Scan(&filled); err != nil {
			return Checkpoint{}, err
		}
		if !filled {
			continue
		}
		if _, err := db.Exec("CREATE TABLE " + copies + table + " AS SELECT * FROM " + table); err != nil {
			return Checkpoint{}, err
		}
		inserts = append(inserts, "INSERT INTO "+table+" SELECT * FROM "+copies+table)
	}
	if postgres {
		return prepared(db, asOneStatement(deletes), asOneStatement(inserts))
	}
	all := strings.Join(slices.Concat(deletes, inserts), ";")
	return prepared(db, "PRAGMA foreign_keys = OFF; BEGIN;"+all+"; COMMIT; PRAGMA foreign_keys = ON")
}

func prepared(db *sql.DB, statements ...string) (c Checkpoint, err error) {
	for _, statement := range statements {
		step, err := db.Prepare(statement)
		if err != nil {
			return c, err
		}
		c.steps = append(c.steps, step)
	}
	return c, nil
}

// asOneStatement has PostgreSQL check references only at the end, so that the tables need no order.
func asOneStatement(statements []string) string {
	parts := make([]string, len(statements))
	for i, statement := range statements {
		parts[i] = fmt.Sprintf("part%d AS (%s)", i, statement)
	}
	return "WITH " + strings.Join(parts, ", ") + " SELECT 1"
}

// tablesOf leaves out the records of migrations, which only a start changes.
func tablesOf(db *sql.DB, postgres bool) ([]string, error) {
	query := "SELECT group_concat(name, ' ') FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
	if postgres {
		query = "SELECT string_agg(tablename, ' ') FROM pg_tables WHERE schemaname = 'public'"
	}
	var names string
	err := db.QueryRow(query).Scan(&names)
	return slices.DeleteFunc(strings.Fields(names), func(table string) bool { return table == "goose_db_version" || table == "river_migration" }), err
}
