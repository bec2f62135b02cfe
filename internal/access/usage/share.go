package usage

import (
	"context"
	"fmt"
	"time"

	"portico/internal/access/usage/shared"
	"portico/internal/platform/store"
	"portico/models"
)

// A process takes its calls from Redis in batches, and keeps them until they are used. What idle
// processes hold is the error: a quota falls short by it, and a rate can burst by it.
const (
	// quotaBatches leaves 97% of a quota usable with twelve processes.
	quotaBatches      = 400
	largestQuotaBatch = 1000
	// rateBatches holds a rate within 10% with ten processes.
	rateBatches = 100
	// batchesAtLarge are assumed to be in other processes' hands when Redis has lost a counter.
	batchesAtLarge = 4
	// askAgainAfter is for a quota that is used up, since a process that stops gives its calls back.
	askAgainAfter = time.Second
)

// share is what a meter holds of its limits. Its round trips are made under the meter's lock, so a burst causes one.
//
// A quota's counter in Redis stands for all calls made and all batches in hand. It lacks calls that were allowed without it,
// and if it has been started anew, those that were not in the database then. Each process adds its own of these when it next asks.
type share struct {
	rate      batchInHand
	perSecond int64

	quota batchInHand
	basis quotaBasis
	// covered is how many of the latest calls were taken from the quota's counter.
	covered int64
	// nextWrite is the meter's first since it last asked.
	nextWrite write
}

// write is calls that went to the database, with its total afterwards.
type write struct{ calls, total models.QuotaCount }

type batchInHand struct {
	shared.Grant
	// emptyUntil spares Redis the calls that it would refuse.
	emptyUntil time.Time
}

// quotaBasis is what a batch was taken under. The batch is void once that differs.
type quotaBasis struct {
	period                models.QuotaPeriod
	start, quota, outages int64
}

// admitShared is admit by the limits of all replicas. local is the quota as this process alone sees it.
func (m *Meter) admitShared(plan models.Plan, local Allowance, now time.Time) (Verdict, Allowance, error) {
	if m.share == nil {
		m.share = &share{}
	}
	s, allowance := m.share, Allowance{}
	// The rate comes first, so that a refused call leaves none of a small quota in this process's hands.
	if plan.RateLimitPerSecond > 0 {
		if err := m.refillRate(plan.RateLimitPerSecond, now); err != nil {
			return 0, Allowance{}, err
		}
		allowance = Allowance{Limit: plan.RateLimitPerSecond, Reset: time.Second}
		if s.rate.Calls == 0 {
			allowance.RetryAfter = s.rate.emptyUntil.Sub(now)
			return TooFast, allowance, nil
		}
		allowance.Remaining = s.rate.Rest + s.rate.Calls - 1
	}
	if plan.Quota > 0 {
		if err := m.refillQuota(plan, now); err != nil {
			return 0, Allowance{}, err
		}
		if s.quota.Calls == 0 {
			return QuotaUsed, Allowance{Limit: local.Limit, Reset: local.Reset, RetryAfter: local.Reset}, nil
		}
		s.quota.Calls--
		s.covered++
		allowance = local
		allowance.Remaining = min(local.Remaining, s.quota.Rest+s.quota.Calls)
	} else {
		s.covered = 0
	}
	s.rate.Calls = max(s.rate.Calls-1, 0)
	return Counted, allowance, nil
}

func (m *Meter) subject() string {
	return m.count.ApplicationID + ":" + m.count.ProductID + ":" + m.incarnation
}

func (m *Meter) refillRate(perSecond int64, now time.Time) error {
	s := m.share
	if s.perSecond == perSecond && (s.rate.Calls > 0 || now.Before(s.rate.emptyUntil)) {
		return nil
	}
	grant, err := m.meters.shared.TakeRate(m.subject(), perSecond, max(perSecond/rateBatches, 1))
	if err != nil {
		return err
	}
	s.perSecond, s.rate = perSecond, batchInHand{grant, now.Add(grant.Wait)}
	return nil
}

func (m *Meter) quotaKey(basis quotaBasis) string {
	return fmt.Sprintf("%s:%s:%d", m.subject(), basis.period, basis.start)
}

func (m *Meter) refillQuota(plan models.Plan, now time.Time) error {
	s := m.share
	start, _ := plan.QuotaPeriod.Bounds(now)
	basis := quotaBasis{plan.QuotaPeriod, start, plan.Quota, m.meters.shared.Outages()}
	if basis == s.basis && (s.quota.Calls > 0 || now.Before(s.quota.emptyUntil)) {
		return nil
	}
	// On a new basis the counter may lack calls that only the database knows of.
	grant, err := m.askForQuota(basis, basis != s.basis, now)
	if err == nil && grant.Counter == 0 {
		grant, err = m.askForQuota(basis, true, now)
	}
	if err != nil {
		return err
	}
	// Whatever the counter lacked of this process, it has now.
	s.covered, s.nextWrite = m.notStored(basis.period, now), write{}
	s.basis, s.quota = basis, batchInHand{Grant: grant}
	if grant.Calls == 0 {
		s.quota.emptyUntil = now.Add(askAgainAfter)
	}
	return nil
}

func (m *Meter) notStored(period models.QuotaPeriod, now time.Time) int64 {
	return sum(m.unwritten).Used(period, now) + sum(m.taken).Used(period, now)
}

func (m *Meter) askForQuota(basis quotaBasis, reread bool, now time.Time) (shared.Grant, error) {
	s, period := m.share, basis.period
	_, end := period.Bounds(now)
	r := shared.QuotaRequest{
		Key: m.quotaKey(basis), Quota: basis.quota, Lifetime: time.Unix(end, 0).Sub(now) + time.Hour,
		Want: min(max(basis.quota/quotaBatches, 1), largestQuotaBatch), Counter: s.quota.Counter,
		NotStored: m.notStored(period, now), Written: s.nextWrite.calls.Used(period, now), TotalThen: s.nextWrite.total.Used(period, now),
	}
	r.Correction = max(r.NotStored-s.covered, 0) - s.quota.Calls
	if reread {
		r.MayStart, r.Stored = true, m.reread().Used(period, now)
	}
	r.Known = m.count.Used(period, now)
	if r.Known > 0 {
		r.Start = max(r.Known, r.Stored+r.NotStored) + batchesAtLarge*(r.Want-1)
	}
	return m.meters.shared.TakeQuota(r)
}

// reread learns the stored count. If the database is away, what the process knows has to do.
func (m *Meter) reread() models.QuotaCount {
	db := m.meters.store
	ctx, cancel := context.WithTimeout(context.Background(), db.Timeouts.Lookup)
	defer cancel()
	stored, found, err := store.Maybe[models.QuotaCount](db.Read(ctx).Where("application_id = ? AND product_id = ?", m.count.ApplicationID, m.count.ProductID))
	if err == nil && found {
		m.learn(stored)
	}
	return stored
}

// letGo empties the meter's hands. The caller holds its lock.
func (m *Meter) letGo(unused []shared.Unused) []shared.Unused {
	if m.share == nil || m.share.quota.Calls == 0 {
		return unused
	}
	unused = append(unused, shared.Unused{Key: m.quotaKey(m.share.basis), Counter: m.share.quota.Counter, Calls: m.share.quota.Calls})
	m.share.quota.Calls = 0
	return unused
}
