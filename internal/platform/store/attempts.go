package store

import "time"

// CountAttempt adds one to a count that starts anew after the window, and returns it.
func (tx *Tx) CountAttempt(key string, window time.Duration) (attempts int, err error) {
	err = tx.Raw(`INSERT INTO throttles (digest, attempts, resets_at) VALUES (?, 1, ?) ON CONFLICT (digest) DO UPDATE SET
		attempts = CASE WHEN throttles.resets_at > ? THEN throttles.attempts + 1 ELSE 1 END,
		resets_at = CASE WHEN throttles.resets_at > ? THEN throttles.resets_at ELSE excluded.resets_at END
		RETURNING attempts`, key, tx.Now.Add(window), tx.Now, tx.Now).Scan(&attempts).Error
	return attempts, err
}
