package accounts

import (
	"context"

	"portico/internal/platform/store"
	"portico/models"
)

// FactorStatus is where an account stands with its second factor.
type FactorStatus struct {
	Enabled  bool `json:"enabled"`
	Required bool `json:"required"`
	// RecoveryCodesLeft is 0 without a factor.
	RecoveryCodesLeft int64 `json:"recovery_codes_left"`
}

// SecondFactor returns the actor's own status.
func (s *Service) SecondFactor(ctx context.Context, actor models.Actor) (FactorStatus, error) {
	db := s.store.Read(ctx)
	account, err := loadAccount(db, actor.ID)
	if err != nil {
		return FactorStatus{}, err
	}
	settings, err := loadSettings(db)
	if err != nil {
		return FactorStatus{}, err
	}
	left, err := store.Count(db.Model(&models.RecoveryCode{}).Where("account_id = ?", actor.ID))
	return FactorStatus{Enabled: account.HasSecondFactor, Required: settings.SecondFactor.Covers(account.Role), RecoveryCodesLeft: left}, err
}

var errSignInOver = models.Unauthorized("That took too long. Sign in again.")

// CompleteSignIn takes the code for a pending sign-in, and returns the token of the sign-in that replaces it.
func (s *Service) CompleteSignIn(ctx context.Context, token, code string, client Client) (string, error) {
	found, err := s.loadSignIn(s.store.Read(ctx), token)
	if err != nil {
		return "", err
	}
	if !found.Pending {
		return "", errSignInOver
	}
	if err := s.spend(ctx, codeThrottle, found.ID, client); err != nil {
		return "", err
	}
	return store.Change(ctx, s.store, models.Actor{Account: found.Account}, func(tx *store.Tx) (string, error) {
		signIn, waits, err := store.Maybe[models.SignIn](tx.Where("account_id = ? AND id = ?", found.ID, found.SignInID))
		if err != nil {
			return "", err
		}
		if !waits {
			return "", errSignInOver
		}
		if err := s.useCode(tx, code); err != nil {
			return "", err
		}
		if err := tx.Delete(&signIn).Error; err != nil {
			return "", err
		}
		signIn.Pending = false
		return s.addSignIn(tx, signIn)
	})
}

// Code is one from the app, or a recovery code.
type Code struct {
	Code string `json:"code" doc:"From the authenticator app, or a recovery code." required:"always"`
}

// RecoveryCodes are shown once.
type RecoveryCodes struct {
	Codes []string `json:"recovery_codes" doc:"Shown once. Each works once."`
}

// RenewRecoveryCodes replaces the actor's own.
func (s *Service) RenewRecoveryCodes(ctx context.Context, actor models.Actor, in Code, client Client) (RecoveryCodes, error) {
	if err := s.spend(ctx, codeThrottle, actor.ID, client); err != nil {
		return RecoveryCodes{}, err
	}
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (RecoveryCodes, error) {
		if err := s.useCode(tx, in.Code); err != nil {
			return RecoveryCodes{}, err
		}
		tx.Log("account.renew_recovery_codes", actor.ID, actor.Name)
		return s.replaceRecoveryCodes(tx, actor.ID)
	})
}

// RemoveSecondFactor turns the actor's own off. Where one is required, the next page asks for a new one: that is how people change phones.
func (s *Service) RemoveSecondFactor(ctx context.Context, actor models.Actor, in Code, client Client) error {
	if err := s.spend(ctx, codeThrottle, actor.ID, client); err != nil {
		return err
	}
	_, err := s.edit(ctx, actor, actor.ID, func(tx *store.Tx, account models.Account) (models.Account, error) {
		if err := s.useCode(tx, in.Code); err != nil {
			return account, err
		}
		return s.dropFactor(tx, account)
	})
	return err
}

// ClearSecondFactor is for admins, when somebody else has lost both phone and recovery codes. It ends the account's sign-ins.
func (s *Service) ClearSecondFactor(ctx context.Context, actor models.Actor, id string) (models.Account, error) {
	return s.administer(ctx, actor, id, func(tx *store.Tx, account models.Account) (models.Account, error) {
		switch {
		case !account.HasSecondFactor:
			return account, errNoFactor
		case actor.Is(account):
			return account, models.Forbidden("Turning off your own second factor takes a code. Do it on your account's Security page.")
		}
		if err := endSignIns(tx, account.ID, ""); err != nil {
			return account, err
		}
		return s.dropFactor(tx, account)
	})
}

var errNoFactor = models.Conflict("The account has no second factor.")

// dropFactor returns the account for the caller to save. The recovery codes go with the factor.
func (s *Service) dropFactor(tx *store.Tx, account models.Account) (models.Account, error) {
	account.HasSecondFactor = false
	if err := s.forgetAttempts(tx, codeThrottle, account.ID); err != nil {
		return account, err
	}
	return account, tx.Delete(&models.SecondFactor{AccountID: account.ID}).Error
}
