package accounts

import (
	"context"
	"time"

	"gorm.io/gorm"

	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

// pendingLifetime is how long a sign-in waits for its second factor.
const pendingLifetime = 10 * time.Minute

func needUsable(account models.Account) error {
	switch {
	case account.Disabled:
		return models.Forbidden("This account is disabled. Ask an admin.")
	case account.Waiting:
		return models.Forbidden("This account waits for an admin's approval.")
	}
	return nil
}

// Arrival is how an account came to be signed in.
type Arrival struct {
	Client Client
	// IDToken is the identity provider's, if that vouched for the account.
	IDToken string
	// Renewal replaces a sign-in that had passed its second factor.
	Renewal bool
}

// SignIn starts a sign-in for an account that has proved itself, and returns the cookie's token.
// If the account has a second factor, the token is good for nothing but CompleteSignIn.
func (s *Service) SignIn(ctx context.Context, account models.Account, arrival Arrival) (token string, err error) {
	if err := needUsable(account); err != nil {
		return "", err
	}
	signIn := models.SignIn{
		AccountID: account.ID, Pending: account.HasSecondFactor && !arrival.Renewal,
		Address: models.Excerpt(arrival.Client.Address, 64), UserAgent: models.Excerpt(arrival.Client.UserAgent, 300),
	}
	if arrival.IDToken != "" {
		signIn.IDToken = new(s.store.Keys.Seal(arrival.IDToken))
	}
	// Whatever ends an account's sign-ins saves the account first, and so either waits for this one or is seen by it.
	err = s.store.RecordFor(ctx, models.Actor{Account: account}, func(tx *store.Tx) (err error) {
		if err := s.forgetAttempts(tx, signInThrottle, account.Email); err != nil {
			return err
		}
		token, err = s.addSignIn(tx, signIn)
		return err
	})
	return token, err
}

func (s *Service) addSignIn(tx *store.Tx, signIn models.SignIn) (string, error) {
	token, lifetime := keyring.NewToken(""), models.SignInLifetime
	if signIn.Pending {
		lifetime = pendingLifetime
	}
	signIn.ID, signIn.Digest = models.NewID(), s.store.Keys.Digest(keyring.ForSignIn, token)
	signIn.ExpiresAt, signIn.LastSeenAt = tx.Now.Add(lifetime), &tx.Now
	return token, tx.Create(&signIn).Error
}

// Current is the sign-in that a request comes with. The zero value is a visitor's.
type Current struct {
	ID string
	// Actor is a visitor while the second factor is still awaited.
	Actor   models.Actor
	Pending bool
	// MustEnrol says that the account needs a second factor and has none.
	MustEnrol bool
	// IDToken is set on a sign-in through the identity provider.
	IDToken string
}

// signedIn is a sign-in with its account and the installation's rule.
type signedIn struct {
	models.Account
	SignInID    string
	Pending     bool
	LastSeenAt  *time.Time
	IDToken     models.Sealed `gorm:"column:id_token"`
	Requirement models.FactorRequirement
}

func (s *Service) loadSignIn(db *gorm.DB, token string) (found signedIn, err error) {
	err = db.Raw(`SELECT accounts.*, s.id AS sign_in_id, s.pending, s.last_seen_at, s.id_token, i.second_factor AS requirement
		FROM sign_ins s JOIN accounts ON accounts.id = s.account_id CROSS JOIN installations i
		WHERE s.digest = ? AND s.expires_at > ? AND NOT disabled`, s.store.Keys.Digest(keyring.ForSignIn, token), s.store.Now()).Scan(&found).Error
	return found, err
}

// BySignIn returns what a cookie's token stands for.
func (s *Service) BySignIn(ctx context.Context, token string) (Current, error) {
	found, err := s.loadSignIn(s.store.Read(ctx), token)
	if err != nil || found.ID == "" || found.Pending {
		return Current{Pending: found.Pending}, err
	}
	if s.store.Now().Sub(models.Deref(found.LastSeenAt)) > lastUseStep {
		s.store.Note(ctx, "the last use of a sign-in", func(tx *store.Tx) error {
			return tx.Model(&models.SignIn{}).Where("account_id = ? AND id = ?", found.ID, found.SignInID).Update("last_seen_at", tx.Now).Error
		})
	}
	s.noteActivity(ctx, found.Account)
	idToken, err := s.store.Keys.Open(found.IDToken)
	return Current{
		ID: found.SignInID, Actor: models.Actor{Account: found.Account, SignInID: found.SignInID}, IDToken: idToken,
		MustEnrol: !found.HasSecondFactor && found.Requirement.Covers(found.Role),
	}, err
}

// SignOut ends one sign-in, also for any copy of its cookie, and the trial keys that it took.
func (s *Service) SignOut(ctx context.Context, token string) error {
	signIn, found, err := store.Maybe[models.SignIn](s.store.Read(ctx).Where("digest = ?", s.store.Keys.Digest(keyring.ForSignIn, token)))
	if err != nil || !found {
		return err
	}
	return s.store.Write(store.Urgent(ctx), models.Portico, func(tx *store.Tx) error {
		if err := tx.Delete(&signIn).Error; err != nil {
			return err
		}
		return endOrphanedTrialKeys(tx)
	})
}
