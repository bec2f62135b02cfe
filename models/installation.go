package models

import "time"

// SignupMode says who may create an account.
type SignupMode string

const (
	SignupOpen     SignupMode = "open"
	SignupApproval SignupMode = "approval"
	// SignupSSO closes the form and lets single sign-on create accounts.
	SignupSSO    SignupMode = "sso"
	SignupClosed SignupMode = "closed"
)

// ByForm reports whether the sign-up form is offered.
func (m SignupMode) ByForm() bool { return m == SignupOpen || m == SignupApproval }

// Installation is the one row of installation-wide state.
type Installation struct {
	ID int
	// SecretCheck is a keyed hash by which a wrong master secret is recognised.
	SecretCheck string
	// FormerKeys is what rotations have kept of earlier master secrets.
	FormerKeys   Sealed
	SigningKey   Sealed
	Signup       SignupMode
	SecondFactor FactorRequirement
}

// RetiredKey is the public half of a token-signing key from before a rotation.
type RetiredKey struct {
	ID string
	// PublicKey is a JSON Web Key.
	PublicKey string
	RetiredAt time.Time
}

// Sealed is a value encrypted under the master secret.
type Sealed []byte

// DefaultPortalID names the portal that exists from the start.
const DefaultPortalID = "default"

// Portal is a named Hub with its own products.
type Portal struct {
	ID       string
	Name     string
	Host     *string
	Color    string
	LogoType string
	// Welcome is Markdown for the top of the catalogue. Footer is nil for none.
	Welcome   string
	Footer    *Footer `gorm:"serializer:json"`
	CreatedAt time.Time
	UpdatedAt time.Time
}

// AccessScope is the kind of record whose change can alter who has access.
type AccessScope string

const (
	ScopeApplication AccessScope = "application"
	ScopeTeam        AccessScope = "team"
	ScopeProduct     AccessScope = "product"
)

// AccessChange tells every process which cached decisions to drop.
type AccessChange struct {
	Version   int64
	Scope     AccessScope
	SubjectID string
	CreatedAt time.Time
}
