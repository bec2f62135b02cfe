package accounts

import (
	"context"
	"time"

	"portico/internal/keyring"
	"portico/internal/store"
	"portico/models"
)

// SignInLifetime is how long a browser stays signed in.
const SignInLifetime = 14 * 24 * time.Hour

func needUsable(account models.Account) error {
	switch {
	case account.Disabled:
		return models.Forbidden("This account is disabled. Ask an admin.")
	case account.Waiting:
		return models.Forbidden("This account waits for an admin's approval.")
	}
	return nil
}

// SignIn starts a sign-in for an account that has proved itself, and returns the cookie's token.
func (s *Service) SignIn(ctx context.Context, account models.Account) (string, error) {
	if err := needUsable(account); err != nil {
		return "", err
	}
	token := keyring.NewToken("")
	return token, s.store.Write(ctx, models.Actor{Account: account}, func(tx *store.Tx) error {
		// A password change or a disabling that came in between wins.
		unchanged := tx.Model(&models.Account{}).Where("id = ? AND password_hash = ? AND NOT disabled AND NOT waiting", account.ID, account.PasswordHash)
		if err := store.Require(unchanged, errWrongPassword); err != nil {
			return err
		}
		if err := s.forgetAttempts(tx, signInThrottle, account.Email); err != nil {
			return err
		}
		return tx.Create(&models.SignIn{Digest: s.store.Keys.Digest(keyring.ForSignIn, token), AccountID: account.ID, ExpiresAt: tx.Now.Add(SignInLifetime)}).Error
	})
}

// BySignIn returns who a cookie's token stands for, or a visitor.
func (s *Service) BySignIn(ctx context.Context, token string) (models.Actor, error) {
	account, _, err := store.Maybe[models.Account](s.store.Read(ctx).
		Where("NOT disabled AND id = (SELECT account_id FROM sign_ins WHERE digest = ? AND expires_at > ?)", s.store.Keys.Digest(keyring.ForSignIn, token), s.store.Now()))
	return models.Actor{Account: account}, err
}

// SignOut ends one sign-in, also for any copy of its cookie.
func (s *Service) SignOut(ctx context.Context, token string) error {
	return s.store.Record(ctx, func(tx *store.Tx) error {
		return tx.Delete(&models.SignIn{Digest: s.store.Keys.Digest(keyring.ForSignIn, token)}).Error
	})
}
