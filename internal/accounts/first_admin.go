package accounts

import (
	"context"
	"crypto/subtle"

	"gorm.io/gorm"

	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

func admins(db *gorm.DB) *gorm.DB { return db.Model(&models.Account{}).Where("role = 'admin'") }

// SetupToken opens the set-up page, and is empty once an admin exists. All replicas derive the same one.
func (s *Service) SetupToken(ctx context.Context) (string, error) {
	if done, err := store.Exists(admins(s.store.Read(ctx))); err != nil || done {
		return "", err
	}
	return s.store.Keys.Digest(keyring.ForSetup, ""), nil
}

// CheckSetupToken refuses a wrong token, and any token once an admin exists.
func (s *Service) CheckSetupToken(ctx context.Context, token string) error {
	want, err := s.SetupToken(ctx)
	if err == nil && (want == "" || subtle.ConstantTimeCompare([]byte(want), []byte(token)) != 1) {
		err = models.NotFound("Unused set-up link")
	}
	return err
}

// ErrAdminExists is CreateFirstAdmin's answer when there is nothing to do.
var ErrAdminExists = models.Conflict("Portico has an admin already.")

// CreateFirstAdmin creates an admin, with an API token if one is given, only if none exists.
func (s *Service) CreateFirstAdmin(ctx context.Context, in SignUp, apiToken string) (models.Account, error) {
	if err := store.Refuse(admins(s.store.Read(ctx)), ErrAdminExists); err != nil {
		return models.Account{}, err
	}
	account, err := s.prepare(ctx, in, models.RoleAdmin)
	if err != nil {
		return account, err
	}
	account.Verified = true
	err = s.store.Write(ctx, models.Actor{}, func(tx *store.Tx) error {
		if err := store.Refuse(admins(tx.DB), ErrAdminExists); err != nil {
			return err
		}
		if err := insert(tx, &account); err != nil || apiToken == "" {
			return err
		}
		_, err := s.addToken(tx, account.ID, "PORTICO_ADMIN_TOKEN", apiToken)
		return err
	})
	return account, err
}
