package access

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"math"
	"strconv"
	"strings"
	"time"
	"unique"

	"golang.org/x/sync/singleflight"
	"gorm.io/gorm"

	"portico/internal/access/route"
	"portico/internal/access/usage"
	"portico/internal/dcr/issuer"
	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

const never = math.MaxInt64

// product is what a check needs of a product. One that does not exist is an empty draft.
type product struct {
	models.Product
	granted   map[string]bool
	provider  *provider
	routes    route.Table
	edition   int
	lifecycle *Lifecycle
	read      reading
	slot      slot
}

func (p *product) openTo(teamID string) bool { return permit.OpenGiven(&p.Product, p.granted[teamID]) }

// entry is what the database says of one credential on one product. Times are Unix microseconds.
type entry struct {
	read                      reading
	applicationSlot, teamSlot slot
	liveUntil                 int64
	// subscribedUntil is 0 unless application, team and subscription all allow access.
	subscribedUntil int64
	// whyDead and whyClosed are the causes from those two moments on.
	whyDead, whyClosed models.Cause
	meter              *usage.Meter
	kind               models.CredentialKind
	credentialID       string
	teamID, planID     string
	Identity
}

var nobody = &entry{whyDead: models.CauseUnknownCredential}

// fill runs a query in one of the few slots that misses share.
func (c *Checker) fill(ctx context.Context, query func(context.Context) error) error {
	// A client that hangs up must not tear down the connection that its query runs on.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), c.store.Timeouts.Lookup)
	defer cancel()
	select {
	case c.fills <- struct{}{}:
		defer func() { <-c.fills }()
		return query(ctx)
	case <-ctx.Done():
		return ctx.Err()
	}
}

// shareLoad lets simultaneous misses make one query: queued one by one, the last of a burst would run out of time.
// Only misses of one epoch share, so a check that starts after a commit never gets what was read before it.
func shareLoad[T any](loads *singleflight.Group, key string, epoch uint64, load func() (T, error)) (T, error) {
	loaded, err, _ := loads.Do(strconv.FormatUint(epoch, 10)+" "+key, func() (any, error) { return load() })
	return loaded.(T), err
}

var noProduct = &product{Product: models.Product{Auth: models.DefaultAuth()}}

func (c *Checker) product(ctx context.Context, id string) (*product, error) {
	if p, found := c.products.get(id); found && c.fresh(p.read, p.slot) {
		return p, nil
	}
	if models.CheckID("product", id) != nil {
		return noProduct, nil //nolint:nilerr // An id that no product can have is an answer, not a failure.
	}
	// The id is part of a request's buffer, which it must not keep alive.
	id = strings.Clone(id)
	read := c.now()
	return shareLoad(&c.productLoads, id, read.epoch, func() (*product, error) { return c.loadProduct(ctx, id, read) })
}

func (c *Checker) loadProduct(ctx context.Context, id string, read reading) (*product, error) {
	p := &product{read: read, slot: slotOf(id), granted: map[string]bool{}}
	err := c.fill(ctx, func(ctx context.Context) error {
		return c.store.Snapshot(ctx, func(db *gorm.DB) error { return c.readProduct(db, id, p) })
	})
	if err != nil {
		return nil, err
	}
	for _, grant := range p.Grants {
		p.granted[grant.TeamID] = true
	}
	p.Grants = nil
	if p.ID == "" {
		p.Auth = noProduct.Auth
	}
	c.products.put(id, p)
	return p, nil
}

func (c *Checker) readProduct(db *gorm.DB, id string, p *product) (err error) {
	needed := db.Select("id", "incarnation", "portal_id", "type", "status", "visibility", "auth", "plans", "server_urls", "deprecated_at", "sunset_at", "successor_id")
	p.Product, _, err = store.Maybe[models.Product](needed.Preload("Grants").Where("id = ?", id))
	if err != nil || p.ID == "" {
		return err
	}
	if p.Auth.DCR != nil {
		if p.provider, err = loadProvider(db, p.Auth.DCR.ProviderID); err != nil {
			return err
		}
	}
	stored, _, err := store.Maybe[models.ProductRoutes](db.Omit("since").Where("product_id = ?", id))
	if err != nil {
		return err
	}
	p.routes = route.New(stored.Routes, p.ServerURLs)
	p.edition = stored.Edition
	p.lifecycle, err = loadLifecycle(db, c.site, p.Product)
	return err
}

func (c *Checker) loadEntry(ctx context.Context, productID string, presented Presented, read reading) (*entry, error) {
	find, err := c.lookupOf(productID, presented)
	if errors.Is(err, issuer.ErrInvalid) {
		return nobody, nil
	} else if err != nil {
		return nil, err
	}
	e := &entry{read: read}
	quota := models.QuotaCount{ProductID: productID}
	var graceEnd, expiry, ownExpiry, termEnd *time.Time
	var moved bool
	var standing string
	var developerID, subscriptionID, incarnation string
	err = c.fill(ctx, func(ctx context.Context) error {
		return find.statement.QueryRowContext(ctx, find.key, productID, find.qualifier).Scan(
			&e.credentialID, &e.kind, &quota.ApplicationID, &e.teamID, &graceEnd, &expiry, &ownExpiry, &moved, &standing,
			&subscriptionID, &developerID, &e.planID, &termEnd, &incarnation,
			&quota.Day, &quota.DayCalls, &quota.Month, &quota.MonthCalls)
	})
	if errors.Is(err, sql.ErrNoRows) {
		return nobody, nil
	} else if err != nil {
		return nil, err
	}
	e.applicationSlot = slotOf(quota.ApplicationID)
	e.teamSlot = slotOf(e.teamID)
	if moved {
		// The key lives on in its line when one term ends.
		ownExpiry = nil
	}
	e.liveUntil = min(find.until, deadline(graceEnd), deadline(expiry), deadline(ownExpiry))
	switch e.liveUntil {
	case deadline(ownExpiry):
		e.whyDead = models.CauseExpired
	case deadline(expiry):
		e.whyDead = models.CauseCredentialExpired
	case deadline(graceEnd):
		e.whyDead = models.CauseCredentialReplaced
	default:
		e.whyDead = models.CauseTokenExpired
	}
	// Many entries hold the same few of these.
	e.kind = shared(e.kind)
	e.planID = shared(e.planID)
	e.teamID = shared(e.teamID)
	quota.ApplicationID = shared(quota.ApplicationID)
	// Gateways need every identity header, so a requester who is gone is stood in for by the team.
	e.Identity = Identity{quota.ApplicationID, shared(cmp.Or(developerID, e.teamID)), subscriptionID}
	if find.statement == c.byClient {
		e.kind = models.DCR
	}
	switch {
	case standing != string(models.StatusSubscribed):
		e.whyClosed = shared(models.Cause(standing))
	case find.outOfScope:
		e.whyClosed = models.CauseOutOfScope
	default:
		e.subscribedUntil = deadline(termEnd)
		e.whyClosed = models.CauseExpired
		e.meter = c.meters.For(quota, shared(incarnation))
	}
	return e, nil
}

func shared[T ~string](text T) T { return unique.Make(text).Value() }

func deadline(at *time.Time) int64 {
	if at == nil {
		return never
	}
	return at.UnixMicro()
}
