// Package usage counts allowed calls in memory, enforces plans with those counts and writes them in batches.
package usage

import (
	"cmp"
	"sync"
	"sync/atomic"
	"time"

	"portico/internal/access/route"
	"portico/models"
)

// Verdict is a meter's answer.
type Verdict uint8

const (
	Counted Verdict = iota
	TooFast
	QuotaUsed
	// Retired asks the caller to get the pair's meter anew.
	Retired
)

const (
	hour = 60 * 60
	day  = 24 * hour
)

// Meter counts for one application on one product, whichever credential or subscription is used.
type Meter struct {
	// incarnation is the product's.
	incarnation string

	mu      sync.Mutex
	retired atomic.Bool
	// queued is set from the first unwritten call until all are written.
	queued bool
	// changed says that something has happened since the writer last took from the meter.
	changed bool
	// count includes the unwritten calls.
	count models.QuotaCount
	// nextFree is when the rate limit's bucket is full again, in Unix nanoseconds.
	nextFree int64
	lastUse  int64
	// taken is being written. Only the writer changes it.
	unwritten, taken []tally
	operations       []operationTally
	use              quotaUse
	meters           *Meters
	// share is nil without Redis.
	share *share
}

// tally is one credential's calls in one hour.
type tally struct {
	credentialID string
	// last is the latest of them, in Unix seconds.
	last  int64
	calls int64
}

func (t tally) hour() int64 { return t.last - t.last%hour }

// Retired reports that the meter was idle and has been dropped.
func (m *Meter) Retired() bool { return m.retired.Load() }

// Allowance is what a caller is told of one limit: the quota, or the rate if that refused the call or there is no quota.
type Allowance struct {
	// Limit is 0 on a plan without limits.
	Limit, Remaining int64
	// Reset is the time until the whole limit is there again.
	Reset time.Duration
	// RetryAfter is set on a refusal.
	RetryAfter time.Duration
}

// Call is one that its subscription allows.
type Call struct {
	CredentialID, SubscriptionID string
	Operation                    route.Operation
	// Edition is that of the routes which found the operation.
	Edition int
}

// Take counts a call if the plan has room. A refused call uses nothing up.
func (m *Meter) Take(plan models.Plan, call Call, now time.Time) (Verdict, Allowance) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.Retired() {
		return Retired, Allowance{}
	}
	seconds := now.Unix()
	m.lastUse = seconds
	if seconds >= m.count.Day+day {
		m.count.Day, m.count.DayCalls = DayOf(seconds), 0
		if month, _ := models.PerMonth.Bounds(now); month > m.count.Month {
			m.count.Month, m.count.MonthCalls = month, 0
		}
	}
	verdict, allowance := m.admit(plan, now)
	use := quotaUse{call.SubscriptionID, plan.Quota, plan.QuotaPeriod, seconds, verdict == QuotaUsed}
	switch {
	case verdict == Counted:
		m.count.DayCalls++
		m.count.MonthCalls++
		m.add(tally{credentialID: call.CredentialID, last: seconds, calls: 1})
		m.addOperation(call, seconds)
	case verdict == TooFast, m.use.refused && m.use.quota == use.quota:
		return verdict, allowance
	}
	// The first refusal by a quota is written too, for the mail that it causes.
	m.use, m.changed = use, true
	if !m.queued {
		m.queued = true
		m.meters.enqueue(m)
	}
	return verdict, allowance
}

// admit goes by the limits of all replicas if they are shared and Redis answers, and else by what this process knows.
func (m *Meter) admit(plan models.Plan, now time.Time) (Verdict, Allowance) {
	var allowance Allowance
	if plan.Quota > 0 {
		allowance = m.quota(plan, now)
		if allowance.RetryAfter > 0 {
			return QuotaUsed, allowance
		}
	}
	if limits := m.meters.shared; limits != nil && limits.Up() {
		if verdict, together, err := m.admitShared(plan, allowance, now); err == nil {
			return verdict, together
		}
	}
	if plan.RateLimitPerSecond > 0 {
		rate := m.takeFromBucket(plan.RateLimitPerSecond, now)
		if rate.RetryAfter > 0 {
			return TooFast, rate
		}
		allowance = cmp.Or(allowance, rate)
	}
	if m.share != nil {
		m.share.covered = 0
	}
	return Counted, allowance
}

// quota is what remains after one more call.
func (m *Meter) quota(plan models.Plan, now time.Time) Allowance {
	used := m.count.DayCalls
	if plan.QuotaPeriod == models.PerMonth {
		used = m.count.MonthCalls
	}
	_, end := plan.QuotaPeriod.Bounds(now)
	reset := time.Unix(end, 0).Sub(now)
	if used >= plan.Quota {
		return Allowance{Limit: plan.Quota, Reset: reset, RetryAfter: reset}
	}
	return Allowance{Limit: plan.Quota, Remaining: plan.Quota - used - 1, Reset: reset}
}

// takeFromBucket uses a bucket that holds one second's worth of calls.
func (m *Meter) takeFromBucket(rate int64, now time.Time) Allowance {
	cost, owed := time.Second/time.Duration(rate), time.Duration(max(m.nextFree-now.UnixNano(), 0))
	room := time.Second - owed - cost
	if room < 0 {
		return Allowance{Limit: rate, Reset: owed, RetryAfter: -room}
	}
	m.nextFree = now.Add(owed + cost).UnixNano()
	return Allowance{Limit: rate, Remaining: min(int64(room/cost), rate-1), Reset: owed + cost}
}

func (m *Meter) add(more tally) {
	for i := range m.unwritten {
		if t := &m.unwritten[i]; t.hour() == more.hour() && t.credentialID == more.credentialID {
			t.calls, t.last = t.calls+more.calls, max(t.last, more.last)
			return
		}
	}
	m.unwritten = append(m.unwritten, more)
}
