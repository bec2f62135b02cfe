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

// addSecret gives a stored credential its present secret, which is generated unless a key or a password is chosen.
func (s *Service) addSecret(tx *store.Tx, credential models.Credential, chosen string) (revealed models.Revealed, err error) {
	secret := models.CredentialSecret{ID: models.NewID(), CredentialID: credential.ID}
	var value string
	credential.Prefix = models.Deref(credential.Username)
	switch credential.Kind {
	case models.KeyAuth:
		value = cmp.Or(chosen, keyring.NewToken("ptk_"))
		credential.Prefix = KeyPrefix(value)
	case models.BasicAuth:
		value = cmp.Or(chosen, keyring.NewToken("ptp_"))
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
	field, taken := "password", "The new password must differ from the old one."
	if credential.Kind == models.KeyAuth {
		field, taken = "key", "key is in use already."
	}
	if err := store.IfDuplicate(tx.Create(&secret).Error, field, "%s", taken); err != nil {
		return revealed, err
	}
	credential.Secrets = append(credential.Secrets, secret)
	err = tx.Save(&credential).Error
	return models.Revealed{Credential: credential, Secret: value}, err
}

// KeyPrefix is the part of a key that may be shown: at most a quarter, which matters for a short one from elsewhere.
func KeyPrefix(key string) string { return key[:min(shownPrefix, len(key)/4)] }

const maxKey = 512

// CheckKey checks a key from elsewhere. It must survive a header.
func CheckKey(key string) error {
	switch {
	case len(key) > maxKey:
		return models.Invalid("key", "key is longer than the limit of %d characters.", maxKey)
	case strings.ContainsFunc(key, func(r rune) bool { return r <= ' ' || r > '~' }):
		return models.Invalid("key", "key may hold only ASCII letters, digits and punctuation, and no spaces.")
	case adapter.IsReference(key):
		return models.Invalid("key", "key "+noReference)
	}
	return nil
}

const noReference = "cannot start with $env:// or $secret://, which some gateways read as a reference to their own secrets."

// CleanLogin checks a user name and a password that somebody has chosen.
func CleanLogin(login *wire.Login) error {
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
		return models.Invalid("password", "password "+noReference)
	}
	return nil
}
