package accounts

import (
	"context"
	"errors"

	"portico/internal/platform/store"
	"portico/models"
)

var errWrongPassword = models.Unauthorized("The e-mail address or the password is wrong.")

// CheckPassword returns the account that an address and a password stand for.
func (s *Service) CheckPassword(ctx context.Context, email, password string, client Client) (models.Account, error) {
	if !models.Storable(email) {
		return models.Account{}, errWrongPassword
	}
	account, _, err := store.Maybe[models.Account](s.store.Read(ctx).Where("email = ?", models.FoldEmail(email)))
	if err != nil {
		return models.Account{}, err
	}
	if err := s.matchPassword(ctx, email, account.PasswordHash, password, client); err != nil {
		return models.Account{}, err
	}
	return account, needUsable(account)
}

// ByPassword is CheckPassword for an API call, which has no second step and so must not stand in for one.
func (s *Service) ByPassword(ctx context.Context, email, password string, client Client) (models.Actor, error) {
	account, err := s.CheckPassword(ctx, email, password, client)
	if models.KindOf(err) == models.KindForbidden {
		return models.Actor{}, models.Unauthorized(err.Error())
	} else if err != nil {
		return models.Actor{}, err
	}
	settings, err := loadSettings(s.store.Read(ctx))
	if err != nil {
		return models.Actor{}, err
	}
	if account.HasSecondFactor || settings.SecondFactor.Covers(account.Role) {
		return models.Actor{}, models.Forbidden("This account needs a second factor, so its password is not enough. Send an API token as Bearer.")
	}
	return models.Actor{Account: account}, nil
}

func (s *Service) matchPassword(ctx context.Context, email, hash, password string, client Client) error {
	if err := s.allow(ctx, signInThrottle, email, client); err != nil {
		return err
	}
	return s.hasher.withSlot(ctx, func() error {
		// Asked again in the slot: guesses that were sent all at once have been counted by now.
		if err := s.allow(ctx, signInThrottle, email, client); err != nil {
			return err
		}
		if s.hasher.matches(hash, password) {
			return nil
		}
		if _, err := s.count(ctx, signInThrottle, email, client); err != nil {
			return err
		}
		return errWrongPassword
	})
}

// confirmPassword is for a form's field that asks for a known account's password.
func (s *Service) confirmPassword(ctx context.Context, account models.Account, field, password string, client Client) error {
	err := s.matchPassword(ctx, account.Email, account.PasswordHash, password, client)
	if errors.Is(err, errWrongPassword) {
		return models.Invalid(field, "%s is wrong.", field)
	}
	return err
}

// PasswordChange replaces one's own password.
type PasswordChange struct {
	Current  string `json:"current_password"`
	Password string `json:"password" required:"always"`
}

// ChangePassword ends all of the account's sign-ins.
func (s *Service) ChangePassword(ctx context.Context, actor models.Actor, change PasswordChange, client Client) (models.Account, error) {
	if actor.SSOOnly {
		return models.Account{}, models.Invalid("current_password", "This account only uses single sign-on and has no password. Another admin can give it one.")
	}
	if err := s.confirmPassword(ctx, actor.Account, "current_password", change.Current, client); err != nil {
		return models.Account{}, err
	}
	hash, err := s.hasher.hash(ctx, "password", change.Password)
	if err != nil {
		return models.Account{}, err
	}
	return s.edit(ctx, actor, actor.ID, func(_ *store.Tx, account models.Account) (models.Account, error) {
		// A reset that came in between wins.
		if account.PasswordHash != actor.PasswordHash {
			return account, errWrongPassword
		}
		account.PasswordHash = hash
		return account, nil
	})
}

// givePassword is an admin's setting one, for the caller to save. Where there is mail, an address that is
// still unverified may be a stranger's choice, and the password is then for its owner.
func (s *Service) givePassword(tx *store.Tx, account models.Account, hash string) (models.Account, error) {
	own := tx.Actor.Is(account)
	if own && account.SSOOnly {
		return account, models.Forbidden("An account that only uses single sign-on cannot give itself a password. Ask another admin.")
	}
	if !own && !account.Verified && s.notify.MailEnabled() {
		proof, err := s.takeOver(tx, account)
		if err != nil {
			return account, err
		}
		account = proof.Account
	}
	account.PasswordHash, account.SSOOnly = hash, false
	return account, nil
}
