package usage

import (
	"slices"

	"portico/internal/access/route"
	"portico/internal/platform/store"
)

// operationRowsPerWrite is shared by the meters of one write. What a meter has beyond its share waits for its next turn,
// so that calls spread over many operations do not slow the writing of quotas.
const operationRowsPerWrite = 2 * metersPerWrite

// operationTally is one subscription's calls to one operation in one day.
type operationTally struct {
	operation      route.Operation
	subscriptionID string
	// last is the latest of them, in Unix seconds.
	last, calls int64
	// edition is the earliest by which one of them was matched.
	edition int
}

func (m *Meter) addOperation(call Call, seconds int64) {
	today := DayOf(seconds)
	for i := range m.operations {
		if t := &m.operations[i]; t.operation == call.Operation && DayOf(t.last) == today && t.subscriptionID == call.SubscriptionID {
			t.calls++
			t.last = max(t.last, seconds)
			t.edition = min(t.edition, call.Edition)
			return
		}
	}
	m.operations = append(m.operations, operationTally{call.Operation, call.SubscriptionID, seconds, 1, call.Edition})
}

// takeOperations takes those that have waited longest.
func (m *Meter) takeOperations(limit int) []operationTally {
	taken := m.operations
	if len(taken) <= limit {
		m.operations = nil
		return taken
	}
	taken = slices.Clone(taken[:limit])
	m.operations = slices.Delete(m.operations, 0, limit)
	return taken
}

// DayOf is the start of the day, in UTC, under which a call at that Unix time is counted.
func DayOf(seconds int64) int64 { return seconds - seconds%day }

// operationRows has each key once, as one statement needs: a route that became internal meanwhile has two tallies.
type operationRows map[operationKey]operationTally

type operationKey struct {
	pair
	subscriptionID, name string
	day                  int64
}

func (rows operationRows) add(p pair, tallies []operationTally) {
	for _, t := range tallies {
		key := operationKey{p, t.subscriptionID, t.operation.Value().Name(), DayOf(t.last)}
		if other, found := rows[key]; found {
			t.calls += other.calls
			t.last = max(t.last, other.last)
			t.edition = min(t.edition, other.edition)
		}
		rows[key] = t
	}
}

func (rows operationRows) save(tx *store.Tx) error {
	var values store.Rows
	for key, t := range rows {
		values.Add(key.productID, key.day, key.subscriptionID, key.name, key.applicationID, t.operation.Value().Internal, t.calls, t.last, t.edition)
	}
	return values.Insert(tx, "operation_usage AS u (product_id, day, subscription_id, operation, application_id, internal, calls, last_at, edition)",
		"ON CONFLICT (product_id, day, subscription_id, operation) DO UPDATE SET internal = excluded.internal, "+
			"edition = CASE WHEN excluded.edition < u.edition THEN excluded.edition ELSE u.edition END, "+addCalls, nil)
}

// addCalls adds a row to the stored one, u.
const addCalls = "calls = u.calls + excluded.calls, last_at = CASE WHEN excluded.last_at > u.last_at THEN excluded.last_at ELSE u.last_at END"
