package access

import (
	"crypto/sha256"
	"database/sql"
	"slices"
	"strings"

	"gorm.io/gorm"

	"portico/internal/access/tokens"
	"portico/internal/dcr/issuer"
	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

// Each lookup is one statement, so all that it reads is of one moment. They take a key, the product's id and a qualifier.
// The ninth column is 'subscribed' or the cause of a refusal.
const (
	// movedWith is Subscription.OpenedBy for a key that has moved. A JWT and a trial key stay with their own subscription.
	movedWith = "(own.key_line = s.key_line AND c.kind <> 'jwt' AND c.id <> '" + models.TrialCredentialID + "')"

	selected = `
SELECT c.id, c.kind, a.id, a.team_id, k.valid_until, c.expires_at, own.expires_at, COALESCE(` + movedWith + `, FALSE),
       CASE WHEN a.deleted OR NOT a.active THEN 'application_inactive'
            WHEN s.id IS NULL THEN COALESCE((SELECT status FROM subscriptions WHERE application_id = a.id AND product_id = $2
                AND status NOT IN ('rejected', 'cancelled') AND status <> 'subscribed'), 'not_subscribed')
            WHEN NOT COALESCE(c.subscription_id IS NULL OR c.subscription_id = s.id OR ` + movedWith + `, FALSE) THEN 'out_of_scope'
            WHEN NOT EXISTS (SELECT 1 FROM members m JOIN accounts u ON u.id = m.account_id WHERE m.team_id = a.team_id AND NOT u.disabled) THEN 'team_disabled'
            ELSE 'subscribed' END,
       COALESCE(s.id, ''), COALESCE(s.developer_id, ''), COALESCE(s.plan_id, ''), s.expires_at, COALESCE((SELECT incarnation FROM products WHERE id = $2), ''),
       COALESCE(q.day, 0), COALESCE(q.day_calls, 0), COALESCE(q.month, 0), COALESCE(q.month_calls, 0)
`
	joined = `
JOIN applications a ON a.id = c.application_id
LEFT JOIN subscriptions own ON own.id = c.subscription_id
LEFT JOIN subscriptions s ON s.application_id = a.id AND s.product_id = $2 AND s.status = 'subscribed'
LEFT JOIN quota_counts q ON q.application_id = a.id AND q.product_id = $2
WHERE `
	ofSecrets = selected + "FROM credential_secrets k JOIN credentials c ON c.id = k.credential_id" + joined

	byDigest = ofSecrets + "k.digest = $1 AND $3 = ''"
	byToken  = ofSecrets + "k.id = $1 AND NOT EXISTS (SELECT 1 FROM revoked_tokens WHERE id = $3)"
	byClient = selected + "FROM credentials c LEFT JOIN credential_secrets k ON k.credential_id = c.id" + joined + "c.client_id = $1 AND c.dcr_provider_id = $3"

	// byTrial gives a trial key the shape of a credential that is kept to one subscription. All are counted under one id.
	byTrial = selected + `FROM (SELECT 'try-it' AS id, t.digest, t.kind, t.account_id, t.expires_at, t.subscription_id, x.application_id
		FROM trial_keys t JOIN subscriptions x ON x.id = t.subscription_id) c LEFT JOIN credential_secrets k ON FALSE` + joined + `c.digest = $1 AND $3 = ''
		AND EXISTS (SELECT 1 FROM members m JOIN accounts u ON u.id = m.account_id WHERE m.team_id = a.team_id AND u.id = c.account_id AND NOT u.disabled)`
)

// lookup is how to find a presented credential, and until when it can hold at most.
type lookup struct {
	statement      *sql.Stmt
	key, qualifier string
	until          int64
	// outOfScope is a token that was narrowed to other products.
	outOfScope bool
}

// provider is an outside OAuth server.
type provider struct {
	models.DCRProvider
	// rules is part of a token's fingerprint, so that nothing verified under other rules is used again.
	rules [sha256.Size]byte
}

func loadProvider(db *gorm.DB, id string) (*provider, error) {
	p, err := store.One[models.DCRProvider](db.Where("id = ?", id), "OAuth server")
	return &provider{p, sha256.Sum256([]byte(strings.Join([]string{p.ID, p.Issuer, p.Audience, p.ClientClaim}, "\x00")))}, err
}

// lookupOf fails with issuer.ErrInvalid for a token that neither Portico nor the product's provider has signed.
func (c *Checker) lookupOf(productID string, presented Presented) (lookup, error) {
	// Without a product, the OAuth routes ask, and those know no trial keys.
	if productID != "" && len(presented.Secret) == models.TrialKeyLength && strings.HasPrefix(presented.Secret, models.TrialKeyPrefix) {
		return lookup{statement: c.byTrial, key: c.store.Keys.Digest(keyring.ForTrial, presented.Secret), until: never}, nil
	}
	if !presented.bearer() {
		return lookup{statement: c.byDigest, key: c.store.Keys.CredentialDigest(presented.Kind, presented.Username, presented.Secret), until: never}, nil
	}
	if claims, err := c.signer.Verify(presented.Secret); err == nil {
		return c.ownToken(productID, presented.Secret, claims), nil
	}
	if presented.provider == nil {
		return lookup{}, issuer.ErrInvalid
	}
	token, err := c.verifier.Verify(presented.provider.DCRProvider, presented.Secret)
	return lookup{statement: c.byClient, key: token.ClientID, qualifier: presented.provider.ID, until: token.Expiry.UnixMicro()}, err
}

// ownToken knows that a retired key may be in the wrong hands, so its signature alone opens nothing for long:
// a named JWT must be the very one that was issued.
func (c *Checker) ownToken(productID, token string, claims tokens.Claims) lookup {
	until := int64(never)
	if claims.Expiry != nil {
		until = claims.Expiry.Time().UnixMicro()
	}
	if claims.ClientID == "" {
		return lookup{statement: c.byDigest, key: c.store.Keys.CredentialDigest(models.JWT, "", token), until: until}
	}
	if claims.KeyRetiredAt != nil {
		until = min(until, claims.KeyRetiredAt.Add(tokens.Lifetime).UnixMicro())
	}
	outOfScope := claims.Narrowed && !slices.Contains(strings.Fields(claims.Scope), productID)
	return lookup{statement: c.byToken, key: claims.SecretID, qualifier: claims.ID, until: until, outOfScope: outOfScope}
}
