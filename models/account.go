package models

import "time"

// Role is what an account may do across the installation.
type Role string

const (
	RoleDeveloper Role = "developer"
	RoleProvider  Role = "provider"
	RoleAdmin     Role = "admin"
)

// Roles is in the order of rising rights.
var Roles = []Role{RoleDeveloper, RoleProvider, RoleAdmin}

// Account is a person who can sign in.
type Account struct {
	ID string
	// Email is empty on an account that another portal acts for, and that nobody signs in to.
	Email        string `gorm:"serializer:address"`
	Name         string
	PasswordHash string
	Role         Role
	Disabled     bool
	Verified     bool
	// Waiting is a sign-up that no admin has approved yet.
	Waiting    bool
	SSOSubject *string `gorm:"column:sso_subject"`
	// SSOOnly is an account that has had no way in but single sign-on. Only an admin can give it a password.
	SSOOnly         bool `gorm:"column:sso_only"`
	HasSecondFactor bool
	// Generation rises whenever all of the account's sign-ins and tokens end, which also stops the requests under way.
	Generation int
	// LastActiveAt is to within ten minutes.
	LastActiveAt *time.Time
	CreatedAt    time.Time
	UpdatedAt    time.Time
}

// Actor is who a use case runs for. The zero value is a visitor who has not signed in.
type Actor struct {
	Account
	// ViaID is the admin who acts as this account, if one does.
	ViaID string
	// SignInID or TokenID is what the request came with. With neither it came with the password.
	SignInID, TokenID string
}

// Is reports whether the account is the actor's own, or that of the admin who acts as it.
func (a Actor) Is(account Account) bool { return account.ID == a.ID || account.ID == a.ViaID }

// SystemActor has an admin's rights and no account: the clock, a command, a decision URL.
func SystemActor(name string) Actor {
	return Actor{Account: Account{Name: name, Role: RoleAdmin, Verified: true}}
}

// Portico is the actor of what happens by itself.
var Portico = SystemActor("Portico")

func (a Actor) SignedIn() bool { return a.ID != "" }
func (a Actor) IsAdmin() bool  { return a.Role == RoleAdmin }

// Provides reports whether the actor may enter the Provider Portal.
func (a Actor) Provides() bool { return a.Role == RoleProvider || a.IsAdmin() }

// NeedAdmin refuses everybody else.
func (a Actor) NeedAdmin() error {
	if !a.IsAdmin() {
		return Forbidden("Only an admin can do this.")
	}
	return nil
}

// NeedProvider refuses developers.
func (a Actor) NeedProvider() error {
	if !a.Provides() {
		return Forbidden("Only a provider or an admin can do this.")
	}
	return nil
}

// SignIn is the row that a browser's cookie names.
type SignIn struct {
	Digest    string `gorm:"primaryKey"`
	AccountID string
	ExpiresAt time.Time
	// ID names it in lists. It opens nothing.
	ID string
	// Pending waits for the second factor, and opens nothing else.
	Pending    bool
	Address    string
	UserAgent  string
	LastSeenAt *time.Time
	// IDToken is set on a sign-in through the identity provider, and is needed to sign out there.
	IDToken *Sealed `gorm:"column:id_token"`
}

// SignInLifetime is how long a browser stays signed in.
const SignInLifetime = 14 * 24 * time.Hour

// StartedAt is when the person signed in.
func (s SignIn) StartedAt() time.Time { return s.ExpiresAt.Add(-SignInLifetime) }

// APIToken opens the JSON API as its account.
type APIToken struct {
	ID         string
	AccountID  string
	Name       string
	Digest     string
	LastUsedAt *time.Time
	CreatedAt  time.Time
}

// LinkPurpose says what a mailed link is for.
type LinkPurpose string

const (
	LinkVerify LinkPurpose = "verify"
	LinkReset  LinkPurpose = "reset"
)

// AccountLink is a single-use link sent to an account's address.
type AccountLink struct {
	AccountID string      `gorm:"primaryKey"`
	Purpose   LinkPurpose `gorm:"primaryKey"`
	Digest    string
	ExpiresAt time.Time
}

// Throttle counts attempts of one kind by one account or address.
type Throttle struct {
	Digest   string `gorm:"primaryKey"`
	Attempts int
	ResetsAt time.Time
}

// APITokenPrefix tells an account's token from an application's credential.
const APITokenPrefix = "pta_"
