// Package keyring derives every key from the master secret. The derivations are
// part of the stored format: changing a label makes stored data unreadable.
package keyring

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strings"

	"portico/models"
)

// MinSecretLength is the shortest master secret accepted.
const MinSecretLength = 32

// Purpose keeps the digests of different kinds of secret apart.
type Purpose string

const (
	ForKey         Purpose = "key"
	ForBasic       Purpose = "basic"
	ForClient      Purpose = "client"
	ForJWT         Purpose = "jwt"
	ForTrial       Purpose = "trial"
	ForAPIToken    Purpose = "api-token"
	ForSignIn      Purpose = "sign-in"
	ForLink        Purpose = "link"
	ForRecovery    Purpose = "recovery-code"
	ForThrottle    Purpose = "throttle"
	ForSetup       Purpose = "setup"
	ForSecretCheck Purpose = "secret-check"
	forRotation    Purpose = "rotation"
)

// Keyring hashes and seals secrets.
type Keyring struct {
	digestKey []byte
	sealer    cipher.AEAD
	// The cookie keys protect the browser's cookie.
	cookieSigning, cookieEncryption []byte
	// former is what is kept of earlier master secrets, oldest first.
	former []formerKeys
}

// New derives the keys.
func New(master string) (*Keyring, error) {
	if len(master) < MinSecretLength {
		return nil, fmt.Errorf("PORTICO_SECRET must have %d characters or more; it has %d", MinSecretLength, len(master))
	}
	keys, err := hkdf.Key(sha256.New, []byte(master), nil, "portico keyring 1", 4*32)
	if err != nil {
		return nil, err
	}
	block, err := aes.NewCipher(keys[32:64])
	if err != nil {
		return nil, err
	}
	sealer, err := cipher.NewGCMWithRandomNonce(block)
	if err != nil {
		return nil, err
	}
	return &Keyring{digestKey: keys[:32], sealer: sealer, cookieSigning: keys[64:96], cookieEncryption: keys[96:]}, nil
}

// Digest is the keyed hash by which a secret is found. Each rotation has hashed it once more, under the next key.
func (k *Keyring) Digest(purpose Purpose, secret string) string {
	for _, former := range k.former {
		purpose, secret = forRotation, keyedHash(former.DigestKey, purpose, secret)
	}
	return keyedHash(k.digestKey, purpose, secret)
}

func keyedHash(key []byte, purpose Purpose, secret string) string {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(string(purpose) + "\x00" + secret))
	return base64.RawURLEncoding.EncodeToString(mac.Sum(nil))
}

// CredentialDigest is the digest of a credential as a call presents it.
func (k *Keyring) CredentialDigest(kind models.CredentialKind, username, secret string) string {
	switch kind {
	case models.BasicAuth:
		return k.Digest(ForBasic, username+":"+secret)
	case models.OAuth:
		return k.Digest(ForClient, username+":"+secret)
	case models.JWT:
		return k.Digest(ForJWT, secret)
	}
	return k.Digest(ForKey, secret)
}

// Check is a value that only this master secret gives.
func (k *Keyring) Check() string { return keyedHash(k.digestKey, ForSecretCheck, "") }

// CookieKeys are pairs for signing and encrypting. The first writes cookies; the rest read those from before a rotation.
func (k *Keyring) CookieKeys() [][]byte {
	pairs := [][]byte{k.cookieSigning, k.cookieEncryption}
	for _, former := range k.former {
		pairs = append(pairs, former.CookieSigning, former.CookieEncryption)
	}
	return pairs
}

// Seal encrypts with AES-GCM.
func (k *Keyring) Seal(text string) models.Sealed { return k.sealer.Seal(nil, nil, []byte(text), nil) }

// Open reverses Seal. Nothing sealed opens as the empty text.
func (k *Keyring) Open(sealed models.Sealed) (string, error) {
	if len(sealed) == 0 {
		return "", nil
	}
	text, err := k.sealer.Open(nil, nil, sealed, nil)
	if err != nil {
		return "", fmt.Errorf("open a sealed value: %w", err)
	}
	return string(text), nil
}

// SealJSON seals a struct.
func SealJSON[T any](k *Keyring, value T) (models.Sealed, error) {
	encoded, err := json.Marshal(value)
	return k.Seal(string(encoded)), err
}

// OpenJSON reverses SealJSON.
func OpenJSON[T any](k *Keyring, sealed models.Sealed) (value T, err error) {
	text, err := k.Open(sealed)
	if err != nil || text == "" {
		return value, err
	}
	err = json.Unmarshal([]byte(text), &value)
	return value, err
}

// NewToken returns 200 random bits after a prefix that tells people and scanners what it is.
func NewToken(prefix string) string {
	return prefix + strings.ToLower(rand.Text() + rand.Text())[:40]
}
