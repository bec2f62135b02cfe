package store

import (
	"cmp"
	"time"
)

// Timeouts are the limits that run on the wall clock. Zero means the default.
// Tests lengthen them, so that no result depends on the machine's speed.
type Timeouts struct {
	// Request is how long a request may get no further, and bounds each statement.
	Request time.Duration
	// Frozen is how long PostgreSQL lets a silent transaction keep its locks. A process has up to two that wait for the write lock.
	Frozen time.Duration
	// Lookup bounds a query that a gateway or a probe waits for.
	Lookup time.Duration
	// Connect bounds a new connection to PostgreSQL.
	Connect time.Duration
	// Outbound bounds one call to a receiver, a gateway, the mail server or the identity provider.
	Outbound time.Duration
	// Hash bounds the wait for a turn to hash a password.
	Hash time.Duration
	// Job bounds one run of a job. A crashed process's jobs are rescued soon after it.
	Job time.Duration
	// Compare bounds the comparison of two OpenAPI documents.
	Compare time.Duration
}

// SameTimeouts gives every limit one value.
func SameTimeouts(limit time.Duration) Timeouts {
	return Timeouts{Request: limit, Frozen: limit, Lookup: limit, Connect: limit, Outbound: limit, Hash: limit, Job: limit, Compare: limit}
}

func (t Timeouts) orDefaults() Timeouts {
	return Timeouts{
		Request:  cmp.Or(t.Request, 12*time.Second),
		Frozen:   cmp.Or(t.Frozen, 4*time.Second),
		Lookup:   cmp.Or(t.Lookup, 2*time.Second),
		Connect:  cmp.Or(t.Connect, 5*time.Second),
		Outbound: cmp.Or(t.Outbound, 10*time.Second),
		Hash:     cmp.Or(t.Hash, 10*time.Second),
		Job:      cmp.Or(t.Job, 25*time.Second),
		Compare:  cmp.Or(t.Compare, 20*time.Second),
	}
}
