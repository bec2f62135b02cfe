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

var errWrongPassword = models.Unauthorized("The e-mail address or the password is wrong.")

// CheckPassword returns the account that an address and a password stand for.
func (s *Service) CheckPassword(ctx context.Context, email, password string, client Client) (models.Account, error) {
	if !models.Storable(email) {
		return models.Account{}, errWrongPassword
	}
	if err := s.allow(ctx, signInThrottle, email, client); err != nil {
		return models.Account{}, err
	}
	account, _, err := store.Maybe[models.Account](s.store.Read(ctx).Where("email = ?", models.FoldEmail(email)))
	if err != nil {
		return account, err
	}
	err = s.hasher.withSlot(ctx, func() error {
		// Asked again in the slot: guesses that were sent all at once have been counted by now.
		if err := s.allow(ctx, signInThrottle, email, client); err != nil || s.hasher.matches(account.PasswordHash, password) {
			return err
		}
		if _, err := s.count(ctx, signInThrottle, email, client); err != nil {
			return err
		}
		return errWrongPassword
	})
	return account, models.FirstError(err, needUsable(account))
}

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
	token := keyring.NewToken("")
	return token, s.store.Write(ctx, models.Actor{Account: account}, func(tx *store.Tx) error {
		// A password change or a disabling that came in between wins.
		unchanged := tx.Model(&models.Account{}).Where("id = ? AND password_hash = ? AND NOT disabled AND NOT waiting", account.ID, account.PasswordHash)
		if err := models.FirstError(needUsable(account), store.Require(unchanged, errWrongPassword), s.forgetFailures(tx, account.Email)); err != nil {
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

// PasswordChange replaces one's own password.
type PasswordChange struct {
	Current  string `json:"current_password"`
	Password string `json:"password"`
}

// ChangePassword ends all of the account's sign-ins.
func (s *Service) ChangePassword(ctx context.Context, actor models.Actor, change PasswordChange, client Client) (models.Account, error) {
	if _, err := s.CheckPassword(ctx, actor.Email, change.Current, client); models.KindOf(err) == models.KindUnauthorized {
		return models.Account{}, models.Invalid("current_password", "current_password is wrong.")
	} else if err != nil {
		return models.Account{}, err
	}
	return s.SetPassword(ctx, actor, actor.Email, change.Password)
}

// SetPassword is for the account itself and for admins.
func (s *Service) SetPassword(ctx context.Context, actor models.Actor, email, password string) (models.Account, error) {
	if email = models.FoldEmail(email); email != actor.Email {
		if err := actor.NeedAdmin(); err != nil {
			return models.Account{}, err
		}
	}
	hash, err := s.hasher.hash(ctx, "password", password)
	if err != nil {
		return models.Account{}, err
	}
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Account, error) {
		account, err := store.One[models.Account](tx.Where("email = ?", email), "Account "+email)
		if err != nil {
			return account, err
		}
		return s.update(tx, account.ID, func(account *models.Account) { account.PasswordHash = hash })
	})
}
