package tokens

import (
	"context"
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"time"

	"github.com/go-jose/go-jose/v4"

	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

type retiredKey struct {
	key jose.JSONWebKey
	at  time.Time
}

// Load reads the key, which the first process to start creates.
func Load(ctx context.Context, db *store.Store) (*Signer, error) {
	sealed, err := store.Change(ctx, db, models.Portico, func(tx *store.Tx) (models.Sealed, error) {
		installation, err := store.One[models.Installation](tx.DB, "Installation")
		if err != nil || len(installation.SigningKey) > 0 {
			return installation.SigningKey, err
		}
		return createKey(tx, db.Keys)
	})
	if err != nil {
		return nil, err
	}
	der, err := db.Keys.Open(sealed)
	if err != nil {
		return nil, err
	}
	private, err := x509.ParseECPrivateKey([]byte(der))
	if err != nil {
		return nil, err
	}
	s := &Signer{store: db, key: jose.JSONWebKey{Key: private, Algorithm: string(jose.ES256), Use: "sig"}}
	thumbprint, err := s.key.Thumbprint(crypto.SHA256)
	if err != nil {
		return nil, err
	}
	s.key.KeyID = base64.RawURLEncoding.EncodeToString(thumbprint)
	return s, s.loadRetired(ctx)
}

func createKey(tx *store.Tx, keys *keyring.Keyring) (models.Sealed, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	der, err := x509.MarshalECPrivateKey(key)
	if err != nil {
		return nil, err
	}
	sealed := keys.Seal(string(der))
	return sealed, tx.Model(&models.Installation{ID: 1}).Update("signing_key", sealed).Error
}

func (s *Signer) loadRetired(ctx context.Context) error {
	rows, err := store.All[models.RetiredKey](s.store.Read(ctx).Order("retired_at DESC"))
	if err != nil {
		return err
	}
	retired := make([]retiredKey, len(rows))
	for i, row := range rows {
		retired[i].at = row.RetiredAt
		if err := json.Unmarshal([]byte(row.PublicKey), &retired[i].key); err != nil {
			return err
		}
	}
	s.retired.Store(&retired)
	return nil
}

// Keys is the public key set, the present key first.
func (s *Signer) Keys() jose.JSONWebKeySet {
	set := jose.JSONWebKeySet{Keys: []jose.JSONWebKey{s.key.Public()}}
	for _, retired := range *s.retired.Load() {
		set.Keys = append(set.Keys, retired.key)
	}
	return set
}

// Retire stores a new key under the next keyring. Of the present one only the public half stays.
func (s *Signer) Retire(tx *store.Tx, next *keyring.Keyring) error {
	public, err := json.Marshal(s.key.Public())
	if err != nil {
		return err
	}
	if err := tx.Create(&models.RetiredKey{ID: s.key.KeyID, PublicKey: string(public), RetiredAt: tx.Now}).Error; err != nil {
		return err
	}
	err = tx.Exec(`UPDATE credential_secrets SET retired_key_id = ?
		WHERE retired_key_id IS NULL AND credential_id IN (SELECT id FROM credentials WHERE kind = 'jwt')`, s.key.KeyID).Error
	if err != nil {
		return err
	}
	_, err = createKey(tx, next)
	return err
}

// Prune drops a retired key once its access tokens have expired and none of its named JWTs can open anything.
func (s *Signer) Prune(ctx context.Context) error {
	const unneeded = `retired_at <= ? AND NOT EXISTS (SELECT 1 FROM credential_secrets k
		JOIN credentials c ON c.id = k.credential_id JOIN subscriptions s ON s.id = c.subscription_id
		WHERE k.retired_key_id = retired_keys.id AND (c.expires_at IS NULL OR c.expires_at > ?) AND s.` + store.Running + `)`
	now := s.store.Now()
	if err := s.store.Prune(ctx, "retired_keys", "id", unneeded, now.Add(-Lifetime), now); err != nil {
		return err
	}
	return s.loadRetired(ctx)
}
