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
func (s *Meters) WriteSome(ctx context.Context) error {
	return s.write(ctx, WritesPerSecond, operationRowsPerWrite)
}

// WriteAll writes every count there is, as at shutdown.
func (s *Meters) WriteAll(ctx context.Context) error {
	const all = 1 << 30
	// The first call may only finish a round that had begun.
	if err := s.write(ctx, all, all); err != nil {
		return err
	}
	return s.write(ctx, all, all)
}

func (s *Meters) write(ctx context.Context, limit, operationRows int) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	if s.unconfirmed != nil {
		if err := s.confirm(ctx); err != nil {
			return err
		}
	}
	if len(s.round) == 0 {
		s.queueMu.Lock()
		s.round, s.queue = s.queue, nil
		s.queueMu.Unlock()
		// Neighbours in this order share the database's pages.
		slices.SortFunc(s.round, func(a, b *Meter) int { return strings.Compare(a.count.ApplicationID, b.count.ApplicationID) })
	}
	// Refusals that come meanwhile wait, so that a flood of them does not keep the loop going.
	for refused := s.refusals.waiting(); (len(s.round) > 0 || refused > 0) && limit > 0; limit, refused = limit-metersPerWrite, refused-metersPerWrite {
		meters := s.round[:min(metersPerWrite, len(s.round))]
		s.round = s.round[len(meters):]
		s.take(meters, operationRows)
		if err := s.confirm(ctx); err != nil {
			return err
		}
	}
	return nil
}

// take makes the meters' calls, and some of the refusals, the next batch.
func (s *Meters) take(meters []*Meter, operationRows int) {
	s.batch++
	s.unconfirmed = &batch{refusals: s.refusals.take(metersPerWrite)}
	for _, m := range meters {
		m.mu.Lock()
		m.taken, m.unwritten, m.changed = m.unwritten, nil, false
		s.unconfirmed.readings = append(s.unconfirmed.readings, reading{m, m.takeOperations(operationRows / len(meters)), m.use})
		m.mu.Unlock()
	}
}

// confirm writes the batch. A commit that fails may have happened, so the same batch is sent until the database confirms it.
func (s *Meters) confirm(ctx context.Context) error {
	var totals map[pair]models.QuotaCount
	err := s.store.Record(ctx, func(tx *store.Tx) (err error) {
		if err := tx.LockUsage(); err != nil {
			return err
		}
		first := tx.Exec(`INSERT INTO usage_writers (id, batch, written_at) VALUES (?, ?, ?) ON CONFLICT (id)
			DO UPDATE SET batch = excluded.batch, written_at = excluded.written_at WHERE usage_writers.batch < excluded.batch`, s.id, s.batch, tx.Now)
		if first.Error != nil || first.RowsAffected == 0 {
			return first.Error
		}
		totals, err = s.unconfirmed.save(tx)
		return err
	})
	if err != nil {
		return err
	}
	for _, r := range s.unconfirmed.readings {
		r.meter.written(totals[r.meter.pair()])
	}
	s.unconfirmed = nil
	return nil
}

func (m *Meter) pair() pair { return pair{m.count.ApplicationID, m.count.ProductID} }

func (m *Meter) written(total models.QuotaCount) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.share != nil && len(m.taken) > 0 && m.share.nextWrite == (write{}) {
		m.share.nextWrite = write{calls: sum(m.taken), total: total}
	}
	m.taken = nil
	m.learn(total)
	m.queued = m.changed || len(m.operations) > 0
	if m.queued {
		m.meters.enqueue(m)
	}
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
