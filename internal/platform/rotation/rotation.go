// Package rotation moves an installation to a new master secret.
package rotation

import (
	"context"
	"fmt"

	"portico/internal/access/tokens"
	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

type column struct{ table, name string }

// sealedColumn has the unique column by which its table is walked.
type sealedColumn struct {
	column
	key string
}

// A test holds these two lists to the schema. The installation's own row is written apart.
var (
	sealedColumns = []sealedColumn{
		{column{"client_registrations", "access"}, "id"},
		{column{"contact_points", "endpoint"}, "id"},
		{column{"credential_secrets", "sealed"}, "id"},
		{column{"dcr_providers", "headers"}, "id"},
		{column{"deliveries", "notice"}, "id"},
		{column{"gateways", "signing_secret"}, "id"},
		{column{"gateways", "token"}, "id"},
		{column{"import_batches", "entries"}, "id"},
		{column{"second_factors", "secret"}, "account_id"},
		{column{"sign_ins", "id_token"}, "digest"},
	}
	digestColumns = []column{
		{"account_links", "digest"}, {"api_tokens", "digest"}, {"approvals", "decision_digest"},
		{"credential_secrets", "digest"}, {"imported_secrets", "digest"}, {"invitations", "digest"}, {"placements", "push_digest"},
		{"recovery_codes", "digest"}, {"sign_ins", "digest"}, {"throttles", "digest"}, {"trial_keys", "digest"},
	}
)

// Rotate is one transaction. Afterwards the store, and any other process with the old secret, can write nothing.
func Rotate(ctx context.Context, db *store.Store, signer *tokens.Signer, next *keyring.Keyring) error {
	former, err := next.Succeed(db.Keys)
	if err != nil {
		return err
	}
	return db.WriteLong(ctx, models.SystemActor("portico secret"), func(tx *store.Tx) error {
		// Sign-ins take no write lock, only their account's.
		if err := tx.Exec("UPDATE accounts SET generation = generation").Error; err != nil {
			return err
		}
		for _, c := range sealedColumns {
			if err := c.reseal(tx, db.Keys, next); err != nil {
				return fmt.Errorf("%s.%s: %w", c.table, c.name, err)
			}
		}
		for _, c := range digestColumns {
			if err := c.rehash(tx, next); err != nil {
				return fmt.Errorf("%s.%s: %w", c.table, c.name, err)
			}
		}
		if err := signer.Retire(tx, next); err != nil {
			return err
		}
		if err := tx.Model(&models.Installation{ID: 1}).Updates(models.Installation{SecretCheck: next.Check(), FormerKeys: former}).Error; err != nil {
			return err
		}
		tx.Log("settings.rotate_secret", "settings", "Master secret")
		return tx.Exec("UPDATE write_lock SET rotations = ?", next.Rotations()).Error
	})
}

// rowsAtOnce bounds the memory: a delivery's notice can be large.
const rowsAtOnce = 500

func (c sealedColumn) reseal(tx *store.Tx, old, next *keyring.Keyring) error {
	type row struct {
		RowKey string
		Sealed models.Sealed
	}
	update := "UPDATE " + c.table + " SET " + c.name + " = ? WHERE " + c.key + " = ?"
	for after := ""; ; {
		rows, err := store.All[row](tx.Table(c.table).Select(c.key+" AS row_key, "+c.name+" AS sealed").
			Where(c.key+" > ? AND length("+c.name+") > 0", after).Order(c.key).Limit(rowsAtOnce))
		if err != nil || len(rows) == 0 {
			return err
		}
		for _, r := range rows {
			plain, err := old.Open(r.Sealed)
			if err != nil {
				return err
			}
			if err := tx.Exec(update, []byte(next.Seal(plain)), r.RowKey).Error; err != nil {
				return err
			}
			after = r.RowKey
		}
	}
}

// rehash reads all digests first, since changing them changes their order.
func (c column) rehash(tx *store.Tx, next *keyring.Keyring) error {
	var digests []string
	if err := tx.Table(c.table).Where(c.name+" IS NOT NULL").Pluck(c.name, &digests).Error; err != nil {
		return err
	}
	update := "UPDATE " + c.table + " SET " + c.name + " = ? WHERE " + c.name + " = ?"
	for _, digest := range digests {
		if err := tx.Exec(update, next.Rehash(digest), digest).Error; err != nil {
			return err
		}
	}
	return nil
}
