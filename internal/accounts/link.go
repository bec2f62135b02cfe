package accounts

import (
	"context"
	"time"

	"gorm.io/gorm"

	"portico/internal/keyring"
	"portico/internal/notify"
	"portico/internal/store"
	"portico/models"
)

var links = map[models.LinkPurpose]struct {
	event    models.Event
	path     string
	lifetime time.Duration
}{
	models.LinkVerify: {models.EventVerifyAddress, "/verify/", 24 * time.Hour},
	models.LinkReset:  {models.EventResetPassword, "/reset/", time.Hour},
}

// sendLink mails a single-use link, which replaces any earlier one of its purpose.
func (s *Service) sendLink(tx *store.Tx, account models.Account, purpose models.LinkPurpose) error {
	token, link := keyring.NewToken(""), links[purpose]
	return models.FirstError(
		tx.Save(&models.AccountLink{AccountID: account.ID, Purpose: purpose, Digest: s.store.Keys.Digest(keyring.ForLink, token), ExpiresAt: tx.Now.Add(link.lifetime)}).Error,
		s.notify.Account(tx, notify.AccountMail{Event: link.event, To: []string{account.Email}, Name: account.Name, Path: link.path + token}))
}

// RequestLink mails a verification or a reset link. It answers alike whether or not the address has an account.
func (s *Service) RequestLink(ctx context.Context, purpose models.LinkPurpose, email string, client Client) error {
	limit := resetThrottle
	if purpose == models.LinkVerify {
		limit = verifyThrottle
	}
	if err := models.CleanEmail("email", &email); err != nil {
		return err
	}
	if err := s.spend(ctx, limit, email, client); err != nil {
		return err
	}
	return s.store.Write(ctx, models.Portico, func(tx *store.Tx) error {
		account, found, err := store.Maybe[models.Account](tx.Where("email = ? AND NOT disabled", email))
		if err != nil || !found || (purpose == models.LinkVerify && account.Verified) {
			return err
		}
		return s.sendLink(tx, account, purpose)
	})
}

// ErrLinkDead does not say which of the three it is.
var ErrLinkDead = models.Invalid("", "This link has expired, was used, or was replaced by a newer one.")

func (s *Service) linked(db *gorm.DB, purpose models.LinkPurpose, token string) (models.Account, error) {
	account, found, err := store.Maybe[models.Account](db.Where("NOT disabled AND id = (SELECT account_id FROM account_links WHERE purpose = ? AND digest = ? AND expires_at > ?)",
		purpose, s.store.Keys.Digest(keyring.ForLink, token), s.store.Now()))
	if err == nil && !found {
		err = ErrLinkDead
	}
	return account, err
}

// CheckLink returns the account for which a link would work, without using it up.
func (s *Service) CheckLink(ctx context.Context, purpose models.LinkPurpose, token string) (models.Account, error) {
	return s.linked(s.store.Read(ctx), purpose, token)
}

// useLink verifies the address, which any mailed link proves, and sets the password if a hash is given.
func (s *Service) useLink(ctx context.Context, purpose models.LinkPurpose, token, hash string) (models.Account, error) {
	return store.Change(ctx, s.store, models.Actor{}, func(tx *store.Tx) (models.Account, error) {
		account, err := s.linked(tx.DB, purpose, token)
		if err != nil {
			return account, err
		}
		tx.Actor = models.Actor{Account: account}
		if err := tx.Delete(&models.AccountLink{AccountID: account.ID, Purpose: purpose}).Error; err != nil {
			return account, err
		}
		if hash == "" {
			return s.update(tx, account.ID, func(account *models.Account) { account.Verified = true })
		}
		return s.claim(tx, account, hash)
	})
}

// claim hands an account to whoever has proved its address. If nobody had, a
// stranger may have signed up with it, so the tokens made until now go too.
func (s *Service) claim(tx *store.Tx, account models.Account, hash string) (models.Account, error) {
	if !account.Verified {
		if err := tx.Where("account_id = ?", account.ID).Delete(&models.APIToken{}).Error; err != nil {
			return account, err
		}
	}
	return s.update(tx, account.ID, func(account *models.Account) { account.Verified, account.PasswordHash = true, hash })
}

// Verify uses a verification link.
func (s *Service) Verify(ctx context.Context, token string) error {
	if _, err := s.CheckLink(ctx, models.LinkVerify, token); err != nil {
		return err
	}
	_, err := s.useLink(ctx, models.LinkVerify, token, "")
	return err
}

// ResetPassword uses a reset link and ends the account's sign-ins.
func (s *Service) ResetPassword(ctx context.Context, token, password string) error {
	if _, err := s.CheckLink(ctx, models.LinkReset, token); err != nil {
		return err
	}
	hash, err := s.hasher.hash(ctx, "password", password)
	if err == nil {
		_, err = s.useLink(ctx, models.LinkReset, token, hash)
	}
	return err
}
