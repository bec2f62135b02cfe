package store

import (
	"context"
	"database/sql"
	"reflect"
	"strings"

	"gorm.io/gorm/schema"
)

// HasAddress is the condition on accounts that can get mail.
const HasAddress = "email NOT LIKE ' %'"

// address stores an account's missing address as a space and its id, since the column is unique and not null.
// No search can find that: addresses are trimmed first.
type address struct{}

func init() { schema.RegisterSerializer("address", address{}) }

func (address) Scan(ctx context.Context, field *schema.Field, account reflect.Value, stored any) error {
	var text sql.NullString
	if err := text.Scan(stored); err != nil {
		return err
	}
	if strings.HasPrefix(text.String, " ") {
		text.String = ""
	}
	field.ReflectValueOf(ctx, account).SetString(text.String)
	return nil
}

func (address) Value(_ context.Context, _ *schema.Field, account reflect.Value, email any) (any, error) {
	if email == "" {
		return " " + reflect.Indirect(account).FieldByName("ID").String(), nil
	}
	return email, nil
}
