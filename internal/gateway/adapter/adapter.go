// Package adapter is the interface between Portico and the gateways that it
// pushes to. Adapters take desired state and know nothing of the database.
package adapter

import (
	"context"
	"sync/atomic"

	"portico/models"
)

// Adapter brings one gateway to a desired state. Every error is a *Failure.
type Adapter interface {
	Applier

	// Ping checks that the gateway answers and takes writes with Portico's token. It changes nothing.
	Ping(ctx context.Context) error

	// CheckTarget checks that the target exists and enforces access in the way the product states.
	CheckTarget(ctx context.Context, target Target) (Findings, error)
}

// Applier is the part of an Adapter that pushes.
type Applier interface {
	// Apply makes the gateway hold exactly this state for one application. It is
	// idempotent, removes before it adds, and may be cut off at any step. An error
	// stands for all grants; otherwise the report has one outcome per grant, in order.
	Apply(ctx context.Context, state State) (Report, error)
}

// Inventory is an Adapter whose gateway can be read back, which allows repairing
// drift. Its Apply reads and rewrites shared objects, so Portico never runs two at
// once on one gateway; other adapters get one Apply at a time per application.
type Inventory interface {
	Adapter

	// Holdings returns all that the gateway holds of this connection's.
	Holdings(ctx context.Context) ([]Holding, error)

	// Preview returns an Applier that writes nothing and reads each object once. Where it would
	// have to write, it stops with a report that says Changed and has no outcomes.
	Preview() Applier
}

// Holding says that the gateway knows an application, perhaps on a target.
type Holding struct {
	ApplicationID string
	Target        string
}

// Connection is what an adapter needs to reach its gateway.
type Connection struct {
	// ID is a UUID. It marks what this connection owns, so that two can share a gateway.
	ID            string
	URL           string
	Token         string
	SigningSecret string
	// ForeignNames outlives the adapter.
	ForeignNames *Names
}

// Names holds the basic-auth names that others had on a gateway when it was last searched, if it has been.
type Names = atomic.Pointer[map[string]bool]

// Target is the route or service that serves a product.
type Target struct {
	Name string
	Auth models.Auth
	// HighestRate is that of the product's plans, for CheckTarget.
	HighestRate int64
}

// Named is a product or an application.
type Named struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

// State is all that one application should have on one gateway. Ids of
// applications, subscriptions and credentials are UUIDs.
type State struct {
	Application Named
	// Revision rises with every change to the state.
	Revision int64
	// Repair asks for the checks that are too slow to repeat for what the gateway already holds.
	Repair bool
	// Grants lists every target on which the application has access or may still have it.
	Grants []Grant
}

// Grant is one application's standing on one product.
type Grant struct {
	SubscriptionID string
	Product        Named
	Target         Target
	Access         bool
	// Settled says that no result is awaited for this grant: it has not changed since its last push.
	Settled bool
	Plan    *models.Plan
	// Credentials are the live ones that the product accepts; none without access.
	Credentials []Credential
	CallbackURL string
}

// Credential is one secret in the clear. During a grace period a credential
// appears twice, the newer secret first.
type Credential struct {
	ID, Name string
	// SecretID is a UUID that changes whenever Secret does.
	SecretID string
	Kind     models.CredentialKind
	// Username is the basic-auth user or the OAuth client id.
	Username string
	// Secret is the key, the password, the client secret or the JWT.
	Secret string
	// ProviderID is set on a client of an outside OAuth server, which has no Secret here.
	ProviderID string
	// Exclusive credentials must open this grant's product and no other.
	Exclusive bool
}

// Report is the result of an Apply.
type Report struct {
	Outcomes []Outcome
	// Changed says that something had to be written.
	Changed bool
	// Refused are the credentials that the gateway cannot hold. The grants that they would open have failed too.
	Refused []Refused
}

// Refused is one credential's failure.
type Refused struct {
	CredentialID string
	Failure      *Failure
}

// Outcome is the result for one grant. The zero value means done.
type Outcome struct {
	Failure *Failure
	// Deferred says that the result will come to the grant's callback URL.
	Deferred bool
}

// Cause tells failures apart.
type Cause string

const (
	Unreachable            Cause = "unreachable"
	TokenRefused           Cause = "token_refused"
	TargetMissing          Cause = "target_missing"
	AuthMismatch           Cause = "auth_mismatch"
	Blocked                Cause = "blocked"
	UnsupportedCredentials Cause = "unsupported_credentials"
	Rejected               Cause = "rejected"
	Duplicate              Cause = "duplicate"
	CredentialRefused      Cause = "credential_refused"
)

// Failure is shown to developers and providers, so it holds no secret and no address.
type Failure struct {
	Cause Cause
	// Problem and Remedy are each one whole sentence.
	Problem string
	Remedy  string
}

func (f *Failure) Error() string { return f.Problem + " " + f.Remedy }
