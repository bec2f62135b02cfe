package usage

import (
	"context"
	"sync"

	"portico/internal/access/usage/shared"
	"portico/internal/platform/store"
	"portico/models"
)

type pair struct{ applicationID, productID string }

// meterKey keeps the counts of a deleted product from one that takes its id.
type meterKey struct {
	pair
	incarnation string
}

// Meters holds this process's meters. They outlive the access check's cache, so no change resets a count.
type Meters struct {
	store  *store.Store
	shared *shared.Limits

	mu     sync.Mutex
	byPair map[meterKey]*Meter

	queueMu sync.Mutex
	queue   []*Meter

	refusals refusals

	// The rest belongs to whoever holds writing.
	writing sync.Mutex
	// round is the meters still to be written, in key order.
	round []*Meter
	// unconfirmed is the latest batch, which id and batch name in the database.
	unconfirmed *batch
	id          string
	batch       int64
}

// NewMeters takes nil for limits that each process keeps by itself.
func NewMeters(db *store.Store, limits *shared.Limits) *Meters {
	return &Meters{store: db, shared: limits, byPair: map[meterKey]*Meter{}, id: models.NewID(), refusals: refusals{unwritten: refusalRows{}}}
}

// For returns a pair's meter. A new one starts from the stored count.
func (s *Meters) For(stored models.QuotaCount, incarnation string) *Meter {
	s.mu.Lock()
	defer s.mu.Unlock()
	key := meterKey{pair{stored.ApplicationID, stored.ProductID}, incarnation}
	if s.byPair[key] == nil {
		s.byPair[key] = &Meter{incarnation: incarnation, count: stored, meters: s, lastUse: s.store.Now().Unix()}
	}
	return s.byPair[key]
}

func (s *Meters) enqueue(m *Meter) {
	s.queueMu.Lock()
	defer s.queueMu.Unlock()
	s.queue = append(s.queue, m)
}

// Tidy drops the meters that have been idle for an hour and have nothing to write.
func (s *Meters) Tidy() {
	idleSince := s.store.Now().Unix() - hour
	s.retire(func(m *Meter) bool { return !m.queued && m.lastUse < idleSince })
}

// Stop writes every count, and gives back what the process holds of shared quotas.
func (s *Meters) Stop(ctx context.Context) error {
	s.retire(func(*Meter) bool { return true })
	return s.WriteAll(ctx)
}

func (s *Meters) retire(over func(*Meter) bool) {
	var unused []shared.Unused
	s.mu.Lock()
	for key, m := range s.byPair {
		m.mu.Lock()
		if over(m) {
			m.retired.Store(true)
			delete(s.byPair, key)
			unused = m.letGo(unused)
		}
		m.mu.Unlock()
	}
	s.mu.Unlock()
	if s.shared != nil {
		s.shared.GiveBack(unused)
	}
}
