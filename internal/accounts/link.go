package accounts

import (
	"context"
	"time"

	"gorm.io/gorm"

	"portico/internal/notify"
	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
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

// newLink returns the token of a single-use link, which replaces any earlier one of its purpose.
func (s *Service) newLink(tx *store.Tx, account models.Account, purpose models.LinkPurpose) (string, error) {
	token := keyring.NewToken("")
	link := models.AccountLink{
		AccountID: account.ID, Purpose: purpose,
		Digest: s.store.Keys.Digest(keyring.ForLink, token), ExpiresAt: tx.Now.Add(links[purpose].lifetime),
	}
	return token, tx.Save(&link).Error
}

func (s *Service) sendLink(tx *store.Tx, account models.Account, purpose models.LinkPurpose) error {
	token, err := s.newLink(tx, account, purpose)
	if err != nil {
		return err
	}
	link := links[purpose]
	return s.notify.Account(tx, notify.AccountMail{Event: link.event, To: []string{account.Email}, Name: account.Name, Path: link.path + token})
}

// RequestLink mails a verification or a reset link. It answers alike whether or not the address has an account.
// An account that has only ever used single sign-on gets none: its provider must stay able to shut it out.
func (s *Service) RequestLink(ctx context.Context, purpose models.LinkPurpose, email string, client Client) error {
	limit := resetThrottle
	if purpose == models.LinkVerify {
		limit = verifyThrottle
	}
	if err := models.CleanEmail("email", &email); err != nil {
		return err
	}
	if err := s.spend(ctx, limit, mailboxOf(email), client); err != nil {
		return err
	}
	return s.store.Write(ctx, models.Portico, func(tx *store.Tx) error {
		account, found, err := store.Maybe[models.Account](tx.Where("email = ? AND NOT disabled AND NOT sso_only", email))
		if err != nil || !found || (purpose == models.LinkVerify && account.Verified) {
			return err
		}
		return s.sendLink(tx, account, purpose)
	})
}

// ErrLinkDead does not say which of the three it is.
var ErrLinkDead = models.Invalid("", "This link has expired, was used, or was replaced by a newer one.")

func (s *Service) linked(db *gorm.DB, purpose models.LinkPurpose, token string) (models.Account, error) {
	account, found, err := store.Maybe[models.Account](db.Where("NOT disabled AND NOT sso_only AND id = (SELECT account_id FROM account_links WHERE purpose = ? AND digest = ? AND expires_at > ?)",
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

// useLink uses a link up, and makes its account the transaction's actor.
func (s *Service) useLink(tx *store.Tx, purpose models.LinkPurpose, token string) (models.Account, error) {
	account, err := s.linked(tx.DB, purpose, token)
	if err != nil {
		return account, err
	}
	tx.Actor = models.Actor{Account: account}
	return account, tx.Delete(&models.AccountLink{AccountID: account.ID, Purpose: purpose}).Error
}

// Verification is the use of a verification link.
type Verification struct {
	Token string
	// Password, the one chosen at sign-up, does for being signed in as the account.
	Password string
}

// Verified is a Proof by a verification link.
type Verified struct {
	Proof
	// ResetToken lets whoever has taken the account over choose its password.
	ResetToken string
}

// Verify uses a verification link.
func (s *Service) Verify(ctx context.Context, actor models.Actor, in Verification, client Client) (Verified, error) {
	account, err := s.CheckLink(ctx, models.LinkVerify, in.Token)
	if err != nil {
		return Verified{}, err
	}
	if in.Password != "" {
		if err := s.confirmPassword(ctx, account, "password", in.Password, client); err != nil {
			return Verified{}, err
		}
	}
	signedUp := actor.ID == account.ID || in.Password != ""
	return store.Change(ctx, s.store, models.Actor{}, func(tx *store.Tx) (verified Verified, err error) {
		before, err := s.useLink(tx, models.LinkVerify, in.Token)
		if err != nil {
			return verified, err
		}
		if verified.Proof, err = s.prove(tx, before, signedUp); err != nil {
			return verified, err
		}
		if verified.Account, err = s.save(tx, before, verified.Account); err != nil {
			return verified, err
		}
		if verified.TakenOver {
			verified.ResetToken, err = s.newLink(tx, verified.Account, models.LinkReset)
		}
		return verified, err
	})
}

// ResetPassword uses a reset link, which proves the address too, and ends the account's sign-ins.
func (s *Service) ResetPassword(ctx context.Context, actor models.Actor, token, password string) (Proof, error) {
	if _, err := s.CheckLink(ctx, models.LinkReset, token); err != nil {
		return Proof{}, err
	}
	hash, err := s.hasher.hash(ctx, "password", password)
	if err != nil {
		return Proof{}, err
	}
	return store.Change(ctx, s.store, models.Actor{}, func(tx *store.Tx) (Proof, error) {
		before, err := s.useLink(tx, models.LinkReset, token)
		if err != nil {
			return Proof{}, err
		}
		proof, err := s.prove(tx, before, actor.ID == before.ID)
		if err != nil {
			return proof, err
		}
		proof.Account.PasswordHash = hash
		proof.Account, err = s.save(tx, before, proof.Account)
		return proof, err
	})
}
