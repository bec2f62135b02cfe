package keyring

import (
	"bytes"
	"errors"
	"slices"

	"portico/models"
)

// formerKeys let tokens and cookies from before a rotation go on working. The key that sealed is not among them.
type formerKeys struct {
	DigestKey        []byte `json:"digest_key"`
	CookieSigning    []byte `json:"cookie_signing"`
	CookieEncryption []byte `json:"cookie_encryption"`
}

// Succeed makes k the keyring that follows old, and returns what must be stored for Inherit.
func (k *Keyring) Succeed(old *Keyring) (models.Sealed, error) {
	if bytes.Equal(old.digestKey, k.digestKey) {
		return nil, errors.New("the new master secret is the present one: if an earlier run set it, that run was complete")
	}
	k.former = append(slices.Clone(old.former), formerKeys{old.digestKey, old.cookieSigning, old.cookieEncryption})
	if slices.ContainsFunc(k.former, func(former formerKeys) bool { return bytes.Equal(former.DigestKey, k.digestKey) }) {
		return nil, errors.New("the new master secret is an earlier one")
	}
	return SealJSON(k, k.former)
}

// Inherit takes in what the rotations so far have stored.
func (k *Keyring) Inherit(stored models.Sealed) (err error) {
	k.former, err = OpenJSON[[]formerKeys](k, stored)
	return err
}

// Rotations counts the master secrets before this one.
func (k *Keyring) Rotations() int { return len(k.former) }

// Rehash turns the previous keyring's digest of a secret into this one's, without the secret. The previous keyring can do nothing with the result.
func (k *Keyring) Rehash(digest string) string { return keyedHash(k.digestKey, forRotation, digest) }

// FirstDigest is Digest as it was before any rotation.
func (k *Keyring) FirstDigest(purpose Purpose, secret string) string {
	if len(k.former) == 0 {
		return k.Digest(purpose, secret)
	}
	return keyedHash(k.former[0].DigestKey, purpose, secret)
}
