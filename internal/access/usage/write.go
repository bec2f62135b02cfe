package usage

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"portico/internal/platform/store"
	"portico/models"
)

const (
	// WritesPerSecond caps the meters written, so that counting costs the same with any number of busy keys.
	WritesPerSecond = 1000
	metersPerWrite  = 250
)

// WriteSome writes one second's share.
func (s *Meters) WriteSome(ctx context.Context) error { return s.write(ctx, WritesPerSecond) }

// WriteAll writes every count there is, as at shutdown.
func (s *Meters) WriteAll(ctx context.Context) error {
	const all = 1 << 30
	// The first call may only finish a round that had begun.
	if err := s.write(ctx, all); err != nil {
		return err
	}
	return s.write(ctx, all)
}

func (s *Meters) write(ctx context.Context, limit int) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	if len(s.round) == 0 {
		s.queueMu.Lock()
		s.round, s.queue = s.queue, nil
		s.queueMu.Unlock()
		// Neighbours in this order share the database's pages.
		slices.SortFunc(s.round, func(a, b *Meter) int { return strings.Compare(a.count.ApplicationID, b.count.ApplicationID) })
	}
	for ; len(s.round) > 0 && limit > 0; limit -= metersPerWrite {
		meters := s.round[:min(metersPerWrite, len(s.round))]
		s.round = s.round[len(meters):]
		if err := s.writeBatch(ctx, meters); err != nil {
			return err
		}
	}
	return nil
}

func (s *Meters) writeBatch(ctx context.Context, meters []*Meter) error {
	taken := make([][]tally, len(meters))
	for i, m := range meters {
		m.mu.Lock()
		taken[i], m.unwritten = m.unwritten, nil
		m.mu.Unlock()
	}
	var totals map[pair]models.QuotaCount
	err := s.store.Record(ctx, func(tx *store.Tx) (err error) {
		totals, err = saveTallies(tx, meters, taken)
		return err
	})
	for i, m := range meters {
		m.mu.Lock()
		if err != nil {
			for _, t := range taken[i] {
				m.add(t)
			}
		} else {
			m.learn(totals[pair{m.count.ApplicationID, m.count.ProductID}])
		}
		m.queued = len(m.unwritten) > 0
		if m.queued {
			s.enqueue(m)
		}
		m.mu.Unlock()
	}
	return err
}

// saveTallies drops the counts of products that have been deleted meanwhile.
func saveTallies(tx *store.Tx, meters []*Meter, taken [][]tally) (map[pair]models.QuotaCount, error) {
	if err := tx.LockUsage(); err != nil {
		return nil, err
	}
	ids := models.Unique(models.Map(meters, func(m *Meter) string { return m.count.ProductID }))
	products, err := store.All[models.Product](tx.Select("id", "incarnation").Where("id IN ?", ids))
	if err != nil {
		return nil, err
	}
	byID := models.Index(products, func(p models.Product) string { return p.ID })
	var rows batch
	for i, m := range meters {
		if product, exists := byID[m.count.ProductID]; exists && product.Incarnation == m.incarnation {
			rows.add(pair{m.count.ApplicationID, m.count.ProductID}, taken[i])
		}
	}
	return rows.save(tx)
}

// learn takes in what other replicas have counted.
func (m *Meter) learn(stored models.QuotaCount) {
	since := sum(m.unwritten)
	if stored.Day == m.count.Day {
		m.count.DayCalls = max(m.count.DayCalls, stored.DayCalls+since.DayCalls)
	}
	if stored.Month == m.count.Month {
		m.count.MonthCalls = max(m.count.MonthCalls, stored.MonthCalls+since.MonthCalls)
	}
}

// sum adds up the calls of the latest day and month among the tallies.
func sum(tallies []tally) (count models.QuotaCount) {
	if len(tallies) == 0 {
		return count
	}
	latest := time.Unix(slices.MaxFunc(tallies, func(a, b tally) int { return cmp.Compare(a.last, b.last) }).last, 0)
	count.Day, _ = models.PerDay.Bounds(latest)
	count.Month, _ = models.PerMonth.Bounds(latest)
	for _, t := range tallies {
		if t.last >= count.Day {
			count.DayCalls += t.calls
		}
		if t.last >= count.Month {
			count.MonthCalls += t.calls
		}
	}
	return count
}
