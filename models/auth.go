package models

import "strings"

// CredentialKind is a way for an application to prove itself.
type CredentialKind string

const (
	KeyAuth   CredentialKind = "key-auth"
	BasicAuth CredentialKind = "basic-auth"
	OAuth     CredentialKind = "oauth"
	JWT       CredentialKind = "jwt"
	// DCR is in a product's Auth alone. Its credentials are of the kind OAuth, and name their provider.
	DCR CredentialKind = "dcr"
)

// CredentialKinds is in the order of preference for issuing one.
var CredentialKinds = []CredentialKind{KeyAuth, OAuth, BasicAuth, JWT}

// Canonical accepts key_auth and basic_auth as spellings.
func (k CredentialKind) Canonical() CredentialKind {
	return CredentialKind(strings.ReplaceAll(string(k), "_", "-"))
}

// Label is the kind's name on pages and in messages.
func (k CredentialKind) Label() string {
	switch k {
	case KeyAuth:
		return "API key"
	case BasicAuth:
		return "Basic auth"
	case OAuth:
		return "OAuth client"
	case JWT:
		return "JWT"
	case DCR:
		return "Company OAuth client"
	}
	return string(k)
}

// DefaultKeyName names the key's header and query parameter unless a product says otherwise.
const DefaultKeyName = "apikey"

// KeyLocation says where a call carries its API key.
type KeyLocation struct {
	Header string `json:"header"`
	Query  string `json:"query"`
}

// Auth lists the kinds of credential that a product accepts.
type Auth struct {
	Key   *KeyLocation `json:"key-auth,omitempty"`
	Basic *struct{}    `json:"basic-auth,omitempty"`
	OAuth *struct{}    `json:"oauth,omitempty"`
	JWT   *struct{}    `json:"jwt,omitempty"`
	DCR   *DCRAuth     `json:"dcr,omitempty"`
}

// DCRAuth accepts the access tokens of one outside OAuth server.
type DCRAuth struct {
	ProviderID string `json:"dcr_provider_id" required:"always"`
}

// Admits is Accepts for one credential.
func (a Auth) Admits(c Credential) bool {
	if c.ProviderID != nil {
		return Deref(a.DCR).ProviderID == *c.ProviderID
	}
	return a.Accepts(c.Kind)
}

// TakesBearer reports whether any accepted kind is sent as a Bearer token.
func (a Auth) TakesBearer() bool { return a.OAuth != nil || a.JWT != nil || a.DCR != nil }

// DefaultAuth accepts API keys alone.
func DefaultAuth() Auth {
	return Auth{Key: &KeyLocation{Header: DefaultKeyName, Query: DefaultKeyName}}
}

// Accepts reports whether credentials of that kind open the product.
func (a Auth) Accepts(kind CredentialKind) bool {
	switch kind {
	case KeyAuth:
		return a.Key != nil
	case BasicAuth:
		return a.Basic != nil
	case OAuth:
		return a.OAuth != nil
	case JWT:
		return a.JWT != nil
	case DCR:
		return a.DCR != nil
	}
	return false
}

// Kinds returns the accepted kinds, the preferred one first.
func (a Auth) Kinds() []CredentialKind {
	var kinds []CredentialKind
	for _, kind := range CredentialKinds {
		if a.Accepts(kind) {
			kinds = append(kinds, kind)
		}
	}
	if a.DCR != nil {
		kinds = append(kinds, DCR)
	}
	return kinds
}

// KeyLocation is where a key is looked for, also on a product that accepts none.
func (a Auth) KeyLocation() KeyLocation {
	if a.Key == nil {
		return *DefaultAuth().Key
	}
	return *a.Key
}
