package models

import "time"

const (
	// TrialKeyPrefix and TrialKeyLength tell a trial key from any other secret, wherever a call carries it.
	TrialKeyPrefix = "portico_try_"
	TrialKeyLength = len(TrialKeyPrefix) + 40
	// TrialKeyLifetime is all the time that one has.
	TrialKeyLifetime = 15 * time.Minute
)

// TrialKey is the short-lived secret of "Try it". It opens one subscription, for as long as its account is in the team.
type TrialKey struct {
	Digest         string `gorm:"primaryKey"`
	SubscriptionID string
	AccountID      string
	// OriginID is the sign-in or the API token that took it, and with which it ends.
	OriginID string
	// Kind is the one that it stands in for.
	Kind      CredentialKind
	ExpiresAt time.Time
}

// TrialCredentialID is what the calls of every trial key are counted under.
const TrialCredentialID = "try-it"
