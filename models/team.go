package models

import "time"

// Team owns applications and products. A deleted team stays for the history of its applications.
type Team struct {
	ID   string
	Name string
	// PersonalOf is the account whose own team this is.
	PersonalOf *string
	Deleted    bool
	CreatedAt  time.Time
	// SSOGroup names the identity provider's group whose members join the team at each sign-in, while others leave it.
	SSOGroup string `gorm:"column:sso_group"`

	// Owner tells the team from others of its name, in a list for providers to choose from.
	Owner string `gorm:"-"`
}

// TeamRole is a member's standing in a team. Owners also manage the team itself.
type TeamRole string

const (
	TeamOwner  TeamRole = "owner"
	TeamMember TeamRole = "member"
)

// Member is an account in a team.
type Member struct {
	TeamID    string `gorm:"primaryKey"`
	AccountID string `gorm:"primaryKey"`
	Role      TeamRole
	CreatedAt time.Time
	// Confirmed is false while somebody else has merely put the account into the team, which any owner can do.
	Confirmed bool

	Account Account
}

// Invitation holds a place in a team for an address that has no usable account yet.
type Invitation struct {
	ID        string
	TeamID    string
	Email     string
	Role      TeamRole
	Digest    string
	InvitedBy *string
	ExpiresAt time.Time
	CreatedAt time.Time

	Team Team
}
