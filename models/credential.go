package models

import "time"

// Credential belongs to an application. Whether it opens a product is derived, never stored.
type Credential struct {
	ID            string
	ApplicationID string
	// SubscriptionID confines a named JWT or an issued credential to one subscription.
	SubscriptionID *string
	Kind           CredentialKind
	Name           string
	Description    string
	Labels         Labels   `gorm:"serializer:json"`
	RedirectURIs   []string `gorm:"serializer:json;column:redirect_uris"`
	// Username is the basic-auth user or the OAuth client id.
	Username *string
	// ProviderID and ClientID are set on a client of an outside OAuth server. Portico has no secret of it.
	ProviderID *string `gorm:"column:dcr_provider_id"`
	ClientID   *string
	// Prefix is the part that may be shown, by which people recognise the credential.
	Prefix string
	// Revealable is set on an issued secret that the developer has not looked at yet.
	Revealable bool
	ExpiresAt  *time.Time
	// Reminded says that the team has been told of that expiry.
	Reminded   bool
	LastUsedAt *time.Time
	CreatedAt  time.Time
	UpdatedAt  time.Time

	Application  Application
	Subscription *Subscription
	Provider     *DCRProvider
	Secrets      []CredentialSecret
	Failures     []CredentialFailure
}

// CredentialFailure says why one gateway does not hold a credential.
type CredentialFailure struct {
	CredentialID string `gorm:"primaryKey"`
	GatewayID    string `gorm:"primaryKey"`
	Error        string
}

// SyncError is empty unless a gateway has refused the credential.
func (c Credential) SyncError() string {
	if len(c.Failures) == 0 {
		return ""
	}
	return c.Failures[0].Error
}

// Expiry is the credential's own, or its subscription's if that comes first.
func (c Credential) Expiry() *time.Time {
	if c.Subscription == nil {
		return c.ExpiresAt
	}
	return Earlier(c.ExpiresAt, c.Subscription.ExpiresAt)
}

// CredentialState says whether a credential can still open anything.
type CredentialState string

const (
	CredentialActive  CredentialState = "active"
	CredentialExpired CredentialState = "expired"
	// CredentialEnded is confined to a subscription that will never run again.
	CredentialEnded CredentialState = "ended"
)

// StateAt derives the state. The subscription, if any, must be loaded.
func (c Credential) StateAt(now time.Time) CredentialState {
	switch {
	case Passed(c.Expiry(), now):
		return CredentialExpired
	case c.Subscription != nil && !c.Subscription.Status.Running():
		return CredentialEnded
	}
	return CredentialActive
}

// Current is the secret that no rotation has replaced. Secrets must be loaded.
func (c Credential) Current() CredentialSecret {
	for _, secret := range c.Secrets {
		if secret.ValidUntil == nil {
			return secret
		}
	}
	return CredentialSecret{}
}

// GraceUntil is when the last replaced secret stops working, or nil if none still works.
func (c Credential) GraceUntil(now time.Time) (until *time.Time) {
	for _, secret := range c.Secrets {
		if secret.ValidUntil != nil && !Passed(secret.ValidUntil, now) && (until == nil || secret.ValidUntil.After(*until)) {
			until = secret.ValidUntil
		}
	}
	return until
}

// CredentialSecret is found by its digest. The sealed copy is for gateways and delivery.
type CredentialSecret struct {
	ID           string
	CredentialID string
	Digest       string
	Sealed       Sealed
	ValidUntil   *time.Time
}

// Revealed is a credential with its secret in the clear.
type Revealed struct {
	Credential
	Secret string
	// TokenEndpoint is set on a client that has just been registered outside.
	TokenEndpoint string
}
