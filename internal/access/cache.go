package access

import (
	"hash/maphash"
	"maps"
	"sync"
	"sync/atomic"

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
}

type slot uint16

var slotSeed = maphash.MakeSeed()

func slotOf(id string) slot { return slot(maphash.String(slotSeed, id)) }

func (f *freshness) fresh(loadedAt uint64, subject slot) bool {
	return f.epoch.Load() == loadedAt || (f.stamps[subject].Load() <= loadedAt && f.floor.Load() <= loadedAt)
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
