// Package backup writes and reads a whole installation in a form that does not depend on its database.
//
// A backup is gzip around lines of JSON: a header, then for each table a line with its
// columns and a line per row, then the unfinished jobs, then a last line with the count of rows.
// Secrets stay hashed and sealed, so a backup is of no use without its master secret.
package backup

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"portico/internal/platform/jobs"
)

const (
	formatName    = "portico-backup"
	formatVersion = 1
)

// tables are in an order in which every reference points back.
var tables = []string{
	"installations", "write_lock", "retired_keys", "portals", "audit_entries",
	"accounts", "sign_ins", "api_tokens", "account_links", "second_factors", "recovery_codes",
	"teams", "members", "invitations",
	"applications", "contact_points", "gateways", "dcr_providers",
	"products", "product_tags", "product_grants", "product_notifications", "documents", "operations",
	"subscriptions", "approvals", "holds", "credentials", "credential_secrets", "hourly_usage", "product_usage", "quota_counts",
	"mail_templates", "deliveries", "delivery_attempts", "placements", "credential_failures",
	"client_registrations", "revoked_tokens", "imports", "import_batches", "imported_secrets",
	"guides", "guide_images", "trial_keys",
	"product_routes", "operation_usage", "refusals", "team_mails", "revisions", "kept_documents",
	"terms_texts", "acceptances", "messages",
}

// addedIn is the schema version of each table that the first release did not have.
var addedIn = map[string]int64{
	"retired_keys": 6, "second_factors": 6, "recovery_codes": 6, "credential_failures": 7,
	"dcr_providers": 9, "client_registrations": 9, "revoked_tokens": 9, "imports": 9, "import_batches": 9, "imported_secrets": 9,
	"guides": 10, "guide_images": 10, "trial_keys": 10,
	"product_routes": 11, "operation_usage": 11, "refusals": 11, "team_mails": 11, "revisions": 11, "kept_documents": 11,
	"terms_texts": 12, "acceptances": 12, "messages": 12,
}

type header struct {
	Format      string    `json:"format"`
	Version     int       `json:"version"`
	Schema      int64     `json:"schema"`
	SecretCheck string    `json:"secret_check"`
	CreatedAt   time.Time `json:"created_at"`
}

// marker is any line after the header that is not a row.
type marker struct {
	Table   string       `json:"table,omitempty"`
	Columns []column     `json:"columns,omitempty"`
	Job     *jobs.Stored `json:"job,omitempty"`
	End     *int64       `json:"end,omitempty"`
}

type column struct {
	Name string `json:"name"`
	Kind kind   `json:"kind"`
}

type kind string

const (
	text    kind = "text"
	integer kind = "integer"
	boolean kind = "boolean"
	moment  kind = "time"
	blob    kind = "bytes"
)

func kindOf(databaseType string) (kind, error) {
	switch name := strings.ToUpper(databaseType); {
	case name == "TEXT":
		return text, nil
	case strings.Contains(name, "INT"):
		return integer, nil
	case strings.HasPrefix(name, "BOOL"):
		return boolean, nil
	case name == "TIMESTAMP":
		return moment, nil
	case name == "BYTEA":
		return blob, nil
	}
	return "", fmt.Errorf("a column has the type %s, which backups do not know", databaseType)
}

// holder returns a pointer into which both a database and JSON can put a value of the kind, or a null.
func (k kind) holder() any {
	switch k {
	case integer:
		return new(*int64)
	case boolean:
		return new(*bool)
	case moment:
		return new(*time.Time)
	case blob:
		return new([]byte)
	}
	return new(*string)
}

func holders(columns []column) []any {
	row := make([]any, len(columns))
	for i, c := range columns {
		row[i] = c.Kind.holder()
	}
	return row
}

func decodeRow(line []byte, columns []column) ([]any, error) {
	var cells []json.RawMessage
	if err := json.Unmarshal(line, &cells); err != nil || len(cells) != len(columns) {
		return nil, fmt.Errorf("a row does not have its table's %d columns", len(columns))
	}
	row := holders(columns)
	for i, cell := range cells {
		if err := json.Unmarshal(cell, row[i]); err != nil {
			return nil, err
		}
	}
	return row, nil
}

// Progress is told how far a table has come, now and then and when it is done.
type Progress func(table string, rows int64)

const progressEvery = 50_000
