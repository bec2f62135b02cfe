package models

// SecondFactor is an account's authenticator app.
type SecondFactor struct {
	AccountID string `gorm:"primaryKey"`
	Secret    Sealed
	// LastStep is the half minute of the last code used. No code works twice.
	LastStep int64
}

// RecoveryCode does once for a code from the app.
type RecoveryCode struct {
	Digest    string `gorm:"primaryKey"`
	AccountID string
}

// FactorRequirement says who must have a second factor.
type FactorRequirement string

const (
	FactorOptional FactorRequirement = "optional"
	// FactorForStaff covers providers and admins.
	FactorForStaff    FactorRequirement = "staff"
	FactorForEveryone FactorRequirement = "everyone"
)

// Covers reports whether accounts of the role must have one.
func (r FactorRequirement) Covers(role Role) bool {
	return r == FactorForEveryone || (r == FactorForStaff && role != RoleDeveloper)
}
