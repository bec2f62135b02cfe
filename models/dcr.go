package models

import "time"

// DCRProvider is an OAuth server outside Portico, whose access tokens products can accept.
type DCRProvider struct {
	ID       string
	Name     string
	Issuer   string
	Audience string
	// ClientClaim names the claim with the client's id. When empty, the usual ones are tried.
	ClientClaim   string
	SealedHeaders Sealed `gorm:"column:headers"`
	CreatedAt     time.Time
	UpdatedAt     time.Time

	// Headers are the opened SealedHeaders. They go with a registration.
	Headers Headers `gorm:"-"`
}

func (DCRProvider) TableName() string { return "dcr_providers" }

// ClientRegistration is Portico's means to change and remove a client that it has registered.
type ClientRegistration struct {
	ID         string
	ProviderID string `gorm:"column:dcr_provider_id"`
	// CredentialID is nil before the credential is stored and after it is deleted.
	CredentialID *string
	ClientID     string
	// Access seals the client's address and its registration token.
	Access Sealed
	// Attempts and NotBefore are of the removal.
	Attempts  int
	NotBefore time.Time
}

// RevokedToken is one of Portico's own access tokens, until it would have expired.
type RevokedToken struct {
	ID        string
	ExpiresAt time.Time
}
