// Package migrations embeds the schema. Each file is written in the SQL that
// SQLite and PostgreSQL share, so the two cannot drift apart. A released file
// is never edited: add the next number.
package migrations

import "embed"

//go:embed *.sql
var Files embed.FS
