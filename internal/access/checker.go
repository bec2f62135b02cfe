// Package access decides whether a call is allowed. The decision is derived from
// the present state and answered from memory: a warm check makes no query.
package access

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"errors"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"

	"portico/internal/access/tokens"
	"portico/internal/access/usage"
	"portico/internal/dcr/issuer"
	"portico/internal/platform/store"
	"portico/models"
)

// Checker is safe for concurrent use.
type Checker struct {
	store    *store.Store
	site     models.Site
	signer   *tokens.Signer
	verifier *issuer.Verifier
	meters   *usage.Meters
	clock    func() time.Time

	freshness
	follower
	products bounded[string, *product]
	known    [shards]bounded[fingerprint, *entry]
	// unknown is apart, so that a flood of wrong keys pushes out no good one.
	unknown bounded[fingerprint, reading]

	productLoads, entryLoads singleflight.Group
	// fills caps the connections that misses can take from the pages.
	fills                                chan struct{}
	byDigest, byToken, byClient, byTrial *sql.Stmt
	counts                               [len(OutcomeNames)]atomic.Int64
}

const (
	shards      = 64
	maxKnown    = 500_000
	maxUnknown  = 20_000
	maxProducts = 20_000
	fillsAtOnce = 3
	// maxSecret leaves room for an outside server's token with many claims.
	maxSecret = 16 << 10
)

// New hooks the checker to the store's commits. Run keeps it in step with other processes.
func New(ctx context.Context, db *store.Store, site models.Site, signer *tokens.Signer, verifier *issuer.Verifier, meters *usage.Meters, maxStale time.Duration) (c *Checker, err error) {
	c = &Checker{store: db, site: site, signer: signer, verifier: verifier, meters: meters, clock: db.Clock(), fills: make(chan struct{}, fillsAtOnce)}
	c.products.limit = maxProducts
	c.unknown.limit = maxUnknown
	for i := range c.known {
		c.known[i].limit = maxKnown / shards
	}
	for statement, query := range map[**sql.Stmt]string{&c.byDigest: byDigest, &c.byToken: byToken, &c.byClient: byClient, &c.byTrial: byTrial} {
		if *statement, err = db.Reader.PrepareContext(ctx, query); err != nil {
			return nil, err
		}
	}
	db.OnAccessChange = c.invalidate
	return c, c.startFollowing(ctx, maxStale)
}

// Count is the number of checks with that outcome since the start.
func (c *Checker) Count(outcome Outcome) int64 { return c.counts[outcome].Load() }

// fingerprint stands for one credential on one product. It never leaves memory, so it needs no key.
type fingerprint [16]byte

func fingerprintOf(productID string, presented Presented) fingerprint {
	text := make([]byte, 0, 640)
	for _, part := range [...]string{productID, string(presented.Kind), presented.Username} {
		text = append(append(text, byte(len(part)>>8), byte(len(part))), part...)
	}
	if presented.provider != nil {
		text = append(text, presented.provider.rules[:]...)
	}
	sum := sha256.Sum256(append(text, presented.Secret...))
	return fingerprint(sum[:16])
}

func (c *Checker) entry(ctx context.Context, productID string, presented Presented) (*entry, error) {
	if presented.Secret == "" || len(presented.Secret)+len(presented.Username) > maxSecret {
		return nobody, nil
	}
	key := fingerprintOf(productID, presented)
	shard := &c.known[key[0]%shards]
	if e, found := shard.get(key); found && c.usable(e) {
		return e, nil
	}
	// Any change may have created the credential that was unknown.
	if seen, found := c.unknown.get(key); found && c.unchanged(seen) {
		return nobody, nil
	}
	read := c.now()
	return shareLoad(&c.entryLoads, string(key[:]), read.epoch, func() (*entry, error) {
		e, err := c.loadEntry(ctx, productID, presented, read)
		switch {
		case errors.Is(err, issuer.ErrNotYet):
			return nobody, nil
		case err != nil:
		case e == nobody:
			c.unknown.put(key, read)
		default:
			shard.put(key, e)
		}
		return e, err
	})
}

func (c *Checker) usable(e *entry) bool {
	return c.fresh(e.read, e.applicationSlot) && c.fresh(e.read, e.teamSlot) && (e.meter == nil || !e.meter.Retired())
}

// Tidy frees the entries that will not be used again.
func (c *Checker) Tidy() {
	now := c.clock().UnixMicro()
	for i := range c.known {
		c.known[i].deleteFunc(func(_ fingerprint, e *entry) bool { return !c.usable(e) || e.meter == nil || now >= e.liveUntil })
	}
}
