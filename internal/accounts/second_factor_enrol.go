package accounts

import (
	"bytes"
	"context"
	"encoding/base64"
	"image/png"
	"net/url"
	"strings"
	"time"

	"github.com/pquerna/otp"
	"github.com/pquerna/otp/totp"

	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

const enrolmentLifetime = 30 * time.Minute

// Enrolment is a second factor that waits for its first code. Nothing of it is stored until then,
// so another browser of the same account cannot read it.
type Enrolment struct {
	Token  string `json:"enrolment" doc:"Send it back with the first code, within 30 minutes."`
	Secret string `json:"secret"`
	URL    string `json:"otpauth_url"`
}

// sealedEnrolment is what an Enrolment's token holds.
type sealedEnrolment struct {
	AccountID  string    `json:"account_id"`
	Generation int       `json:"generation"`
	URL        string    `json:"url"`
	ExpiresAt  time.Time `json:"expires_at"`
}

// EnrolmentRequest starts an enrolment.
type EnrolmentRequest struct {
	Password string `json:"current_password" doc:"If the account has one."`
}

var errHasFactor = models.Conflict("The account has a second factor already.")

// BeginEnrolment asks for the password, so that a stolen cookie or token cannot lock the owner out.
func (s *Service) BeginEnrolment(ctx context.Context, actor models.Actor, in EnrolmentRequest, client Client) (Enrolment, error) {
	if actor.HasSecondFactor {
		return Enrolment{}, errHasFactor
	}
	if actor.PasswordHash != "" {
		if err := s.confirmPassword(ctx, actor.Account, "current_password", in.Password, client); err != nil {
			return Enrolment{}, err
		}
	}
	site, err := url.Parse(string(s.notify.Site))
	if err != nil {
		return Enrolment{}, err
	}
	// A colon would end the issuer's name.
	key, err := totp.Generate(totp.GenerateOpts{Issuer: "Portico " + strings.ReplaceAll(site.Hostname(), ":", "-"), AccountName: actor.Email})
	if err != nil {
		return Enrolment{}, err
	}
	sealed, err := keyring.SealJSON(s.store.Keys, sealedEnrolment{
		AccountID: actor.ID, Generation: actor.Generation, URL: key.URL(), ExpiresAt: s.store.Now().Add(enrolmentLifetime),
	})
	return Enrolment{Token: base64.RawURLEncoding.EncodeToString(sealed), Secret: key.Secret(), URL: key.URL()}, err
}

var errEnrolmentOver = models.Invalid("enrolment", "The set-up has expired or is not this account's. Start it again.")

// Enrolment opens a token of the actor's own.
func (s *Service) Enrolment(actor models.Actor, token string) (Enrolment, error) {
	sealed, err := base64.RawURLEncoding.DecodeString(token)
	if err != nil {
		return Enrolment{}, errEnrolmentOver
	}
	opened, err := keyring.OpenJSON[sealedEnrolment](s.store.Keys, sealed)
	if err != nil || opened.AccountID != actor.ID || opened.Generation != actor.Generation || !s.store.Now().Before(opened.ExpiresAt) {
		return Enrolment{}, errEnrolmentOver
	}
	key, err := otp.NewKeyFromURL(opened.URL)
	if err != nil {
		return Enrolment{}, err
	}
	return Enrolment{Token: token, Secret: key.Secret(), URL: key.URL()}, nil
}

// QRCode is a PNG for the app to scan.
func (e Enrolment) QRCode() ([]byte, error) {
	key, err := otp.NewKeyFromURL(e.URL)
	if err != nil {
		return nil, err
	}
	picture, err := key.Image(400, 400)
	if err != nil {
		return nil, err
	}
	var encoded bytes.Buffer
	err = png.Encode(&encoded, picture)
	return encoded.Bytes(), err
}

// Confirmation ends an enrolment.
type Confirmation struct {
	Token string `json:"enrolment" required:"always"`
	Code  string `json:"code" doc:"From the authenticator app." required:"always"`
}

// ConfirmEnrolment turns the factor on, and ends the sign-ins that came without it but for the one named.
func (s *Service) ConfirmEnrolment(ctx context.Context, actor models.Actor, in Confirmation, keepSignInID string) (RecoveryCodes, error) {
	enrolment, err := s.Enrolment(actor, in.Token)
	if err != nil {
		return RecoveryCodes{}, err
	}
	step, matches := matchingStep(enrolment.Secret, in.Code, s.store.Now())
	if !matches {
		return RecoveryCodes{}, models.Invalid("code", "code is wrong. Check that your phone's clock is right.")
	}
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (RecoveryCodes, error) {
		before, err := loadAccount(tx.DB, actor.ID)
		if err != nil {
			return RecoveryCodes{}, err
		}
		if before.HasSecondFactor {
			return RecoveryCodes{}, errHasFactor
		}
		account := before
		account.HasSecondFactor = true
		if _, err := s.save(tx, before, account); err != nil {
			return RecoveryCodes{}, err
		}
		if err := endSignIns(tx, actor.ID, keepSignInID); err != nil {
			return RecoveryCodes{}, err
		}
		factor := models.SecondFactor{AccountID: actor.ID, Secret: s.store.Keys.Seal(enrolment.Secret), LastStep: step}
		if err := tx.Create(&factor).Error; err != nil {
			return RecoveryCodes{}, err
		}
		return s.replaceRecoveryCodes(tx, actor.ID)
	})
}
