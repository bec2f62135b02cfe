package access

import (
	"net/netip"

	"portico/internal/access/usage"
	"portico/models"
)

// Call is what a client asks of an API.
type Call struct {
	Credential Presented
	// Method and Path are empty if the gateway does not say. Path is as the client sent it, and may have a query.
	Method, Path string
	// Address is the client's as far as the trusted proxies tell it, and else that of whoever asks.
	Address netip.Addr
}

// Presented is a credential as a call carries it. Kind is OAuth for any Bearer token.
type Presented struct {
	Kind             models.CredentialKind
	Username, Secret string
	// provider is set on a Bearer token for a product that accepts an outside server's.
	provider *provider
}

func (p Presented) bearer() bool { return p.Kind == models.OAuth && p.Username == "" }

// Outcome is the answer to a check.
type Outcome uint8

const (
	Allowed Outcome = iota
	// Unknown is no credential, or one that is unknown, deleted or expired.
	Unknown
	Forbidden
	RateLimited
	QuotaUsed
	Unavailable
)

// OutcomeNames are by Outcome.
var OutcomeNames = [...]string{"allowed", "unauthorized", "forbidden", "rate_limited", "quota_used", "unavailable"}

// Identity says whose an allowed call is.
type Identity struct{ ApplicationID, DeveloperID, SubscriptionID string }

// Verdict is an outcome, with its cause if it is a refusal.
type Verdict struct {
	Outcome Outcome
	Cause   models.Cause
}

// Decision is a verdict with all that an answer needs.
type Decision struct {
	Verdict
	// Identity is empty unless the call is allowed.
	Identity
	usage.Allowance
	// Lifecycle is nil unless the product is deprecated and the caller may know.
	Lifecycle *Lifecycle
}
