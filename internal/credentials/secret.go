package credentials

import (
	"cmp"
	"strings"
	"unicode"

	"github.com/go-jose/go-jose/v4/jwt"

	"portico/internal/access/tokens"
	"portico/internal/gateway/adapter"
	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

// addSecret gives a stored credential its present secret.
func (s *Service) addSecret(tx *store.Tx, credential models.Credential, password string) (revealed models.Revealed, err error) {
	secret := models.CredentialSecret{ID: models.NewID(), CredentialID: credential.ID}
	var value string
	credential.Prefix = models.Deref(credential.Username)
	switch credential.Kind {
	case models.KeyAuth:
		value = keyring.NewToken("ptk_")
		credential.Prefix = value[:shownPrefix]
	case models.BasicAuth:
		value = cmp.Or(password, keyring.NewToken("ptp_"))
	case models.OAuth:
		value = keyring.NewToken("pts_")
	case models.JWT:
		// A JWT has an exp claim only if one was asked for: without it, renewing the subscription renews the token.
		claims := jwt.Claims{Issuer: string(s.site), Subject: credential.ApplicationID, Audience: jwt.Audience{credential.Subscription.ProductID},
			ID: secret.ID, IssuedAt: jwt.NewNumericDate(tx.Now), Expiry: jwt.NewNumericDate(models.Deref(credential.ExpiresAt))}
		if value, err = s.signer.Sign(tokens.Claims{Claims: claims, SecretID: secret.ID}); err != nil {
			return revealed, err
		}
		credential.Prefix = "…" + value[len(value)-6:]
	}
	secret.Digest = s.store.Keys.CredentialDigest(credential.Kind, models.Deref(credential.Username), value)
	secret.Sealed = s.store.Keys.Seal(value)
	if err := store.IfDuplicate(tx.Create(&secret).Error, "password", "The new password must differ from the old one."); err != nil {
		return revealed, err
	}
	credential.Secrets = append(credential.Secrets, secret)
	return models.Revealed{Credential: credential, Secret: value}, tx.Save(&credential).Error
}

func cleanLogin(login *wire.Login) error {
	if err := models.CleanText("username", &login.Username, models.MaxName); err != nil {
		return err
	}
	if strings.ContainsFunc(login.Username, func(r rune) bool { return r == ':' || unicode.IsControl(r) }) {
		return models.Invalid("username", "username cannot hold a colon or a control character.")
	}
	if len(login.Password) > 256 || !models.Storable(login.Password) || strings.ContainsFunc(login.Password, unicode.IsControl) {
		return models.Invalid("password", "password cannot hold a control character or more than 256 bytes.")
	}
	if adapter.IsReference(login.Password) {
		return models.Invalid("password", "password cannot start with $env:// or $secret://, which some gateways read as a reference to their own secrets.")
	}
	return nil
}
