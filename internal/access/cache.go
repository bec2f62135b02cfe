package access

import (
	"hash/maphash"
	"maps"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"portico/models"
)

// bounded is a map that drops an arbitrary entry when it is full.
type bounded[K comparable, V any] struct {
	mu      sync.RWMutex
	entries map[K]V
	limit   int
}

func (b *bounded[K, V]) get(key K) (V, bool) {
	b.mu.RLock()
	value, found := b.entries[key]
	b.mu.RUnlock()
	return value, found
}

func (b *bounded[K, V]) put(key K, value V) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.entries == nil {
		b.entries = map[K]V{}
	}
	if len(b.entries) >= b.limit {
		for victim := range b.entries {
			delete(b.entries, victim)
			break
		}
	}
	b.entries[key] = value
}

func (b *bounded[K, V]) deleteFunc(drop func(K, V) bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	maps.DeleteFunc(b.entries, drop)
}

// freshness says whether something loaded earlier still holds.
//
// A load notes the epoch before it queries. A commit raises the epoch and stamps
// its subjects with it. What was loaded holds while none of its subjects has a
// later stamp, so a load that raced with a commit is stale the moment that commit
// returns, whichever of the two reached the cache first. Subjects share stamps by
// hash: a collision costs a reload and nothing else.
type freshness struct {
	mu     sync.Mutex
	epoch  atomic.Uint64
	floor  atomic.Uint64
	stamps [1 << 16]atomic.Uint64
	// heard is when the database last answered, in Unix microseconds. Readings age
	// by it and not by the clock, so that they last through an outage.
	heard atomic.Int64
}

// maxAge bounds the harm of any change that no process was told of.
const maxAge = 10 * time.Minute

// reading is the moment at which a load began.
type reading struct {
	epoch   uint64
	staleAt int64
}

// now spreads the ages, so that what was loaded together is not loaded again together.
func (f *freshness) now() reading {
	age := maxAge - rand.N(maxAge/2)
	return reading{epoch: f.epoch.Load(), staleAt: f.heard.Load() + age.Microseconds()}
}

// unchanged reports that nothing at all has changed since the reading.
func (f *freshness) unchanged(r reading) bool {
	return f.epoch.Load() == r.epoch && f.heard.Load() < r.staleAt
}

type slot uint16

var slotSeed = maphash.MakeSeed()

func slotOf(id string) slot { return slot(maphash.String(slotSeed, id)) }

func (f *freshness) fresh(r reading, subject slot) bool {
	if f.unchanged(r) {
		return true
	}
	return f.heard.Load() < r.staleAt && f.stamps[subject].Load() <= r.epoch && f.floor.Load() <= r.epoch
}

func (f *freshness) invalidate(changes []models.AccessChange) {
	f.mu.Lock()
	defer f.mu.Unlock()
	epoch := f.epoch.Add(1)
	for _, change := range changes {
		f.stamps[slotOf(change.SubjectID)].Store(epoch)
	}
}

func (f *freshness) invalidateAll() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.floor.Store(f.epoch.Add(1))
}
