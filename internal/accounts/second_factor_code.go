package accounts

import (
	"strings"
	"time"

	"github.com/pquerna/otp/hotp"

	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

const (
	stepSeconds       = 30
	recoveryCodeCount = 10
)

var errWrongCode = models.Invalid("code", "code is wrong, or has been used already.")

// plainCode undoes how people type and paste codes.
func plainCode(code string) string {
	return strings.ToLower(strings.Join(strings.Fields(strings.ReplaceAll(code, "-", " ")), ""))
}

// matchingStep returns the half minute for which the code is right. It allows for a phone whose clock is one step off.
func matchingStep(secret, code string, now time.Time) (step int64, found bool) {
	present := now.Unix() / stepSeconds
	for step := present + 1; step >= present-1; step-- {
		if hotp.Validate(plainCode(code), uint64(step), secret) {
			return step, true
		}
	}
	return 0, false
}

// useCode uses up a code of the transaction's actor. The caller has counted the attempt, which a right code takes back.
func (s *Service) useCode(tx *store.Tx, code string) error {
	factor, found, err := store.Maybe[models.SecondFactor](tx.Where("account_id = ?", tx.Actor.ID))
	if err != nil {
		return err
	}
	if !found {
		return errNoFactor
	}
	secret, err := s.store.Keys.Open(factor.Secret)
	if err != nil {
		return err
	}
	if step, matches := matchingStep(secret, code, tx.Now); matches && step > factor.LastStep {
		err = tx.Model(&factor).Update("last_step", step).Error
	} else {
		err = s.useRecoveryCode(tx, code)
	}
	if err != nil {
		return err
	}
	return s.forgetAttempts(tx, codeThrottle, tx.Actor.ID)
}

func (s *Service) recoveryDigest(accountID, code string) string {
	return s.store.Keys.Digest(keyring.ForRecovery, accountID+" "+plainCode(code))
}

func (s *Service) useRecoveryCode(tx *store.Tx, code string) error {
	used := tx.Delete(&models.RecoveryCode{Digest: s.recoveryDigest(tx.Actor.ID, code)})
	if used.Error != nil {
		return used.Error
	}
	if used.RowsAffected == 0 {
		return errWrongCode
	}
	tx.Log("account.use_recovery_code", tx.Actor.ID, tx.Actor.Name)
	return nil
}

// replaceRecoveryCodes makes codes of 60 random bits.
func (s *Service) replaceRecoveryCodes(tx *store.Tx, accountID string) (codes RecoveryCodes, err error) {
	if err := tx.Where("account_id = ?", accountID).Delete(&models.RecoveryCode{}).Error; err != nil {
		return codes, err
	}
	var rows []models.RecoveryCode
	for range recoveryCodeCount {
		random := keyring.NewToken("")
		code := random[:4] + "-" + random[4:8] + "-" + random[8:12]
		codes.Codes = append(codes.Codes, code)
		rows = append(rows, models.RecoveryCode{Digest: s.recoveryDigest(accountID, code), AccountID: accountID})
	}
	return codes, store.CreateAll(tx, rows)
}
