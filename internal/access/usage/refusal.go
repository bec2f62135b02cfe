package usage

import (
	"sync"
	"time"

	"portico/internal/platform/store"
	"portico/models"
)

// Refusal is what refused calls are counted by. The product is empty if it does not exist, and the application if the credential is unknown.
type Refusal struct {
	ProductID, Incarnation      string
	ApplicationID, CredentialID string
	Cause                       models.Cause
}

// maxRefusals bounds the memory while the database is away. Beyond it, only the kinds already there are counted.
const maxRefusals = 100_000

type refusalKey struct {
	Refusal
	day int64
}

type refusalTally struct{ last, calls int64 }

type refusalRows map[refusalKey]refusalTally

type refusals struct {
	mu        sync.Mutex
	unwritten refusalRows
}

// Refuse counts a refused call.
func (s *Meters) Refuse(refusal Refusal, now time.Time) {
	r, key := &s.refusals, refusalKey{refusal, DayOf(now.Unix())}
	r.mu.Lock()
	defer r.mu.Unlock()
	if t, counted := r.unwritten[key]; counted || len(r.unwritten) < maxRefusals {
		r.unwritten[key] = refusalTally{max(t.last, now.Unix()), t.calls + 1}
	}
}

func (r *refusals) waiting() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.unwritten)
}

func (r *refusals) take(limit int) refusalRows {
	r.mu.Lock()
	defer r.mu.Unlock()
	taken := refusalRows{}
	for key, t := range r.unwritten {
		if len(taken) == limit {
			break
		}
		taken[key] = t
		delete(r.unwritten, key)
	}
	return taken
}

func (rows refusalRows) save(tx *store.Tx, products incarnations) error {
	var values store.Rows
	for key, t := range rows {
		if key.ProductID == "" || products.has(key.ProductID, key.Incarnation) {
			values.Add(key.ProductID, key.day, key.ApplicationID, key.CredentialID, string(key.Cause), t.calls, t.last)
		}
	}
	return values.Insert(tx, "refusals AS u (product_id, day, application_id, credential_id, cause, calls, last_at)",
		"ON CONFLICT (product_id, day, application_id, credential_id, cause) DO UPDATE SET "+addCalls, nil)
}
