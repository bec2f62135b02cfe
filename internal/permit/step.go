package permit

import (
	"gorm.io/gorm"

	"portico/models"
)

// A step of an approval is decided by the enabled providers in the step's team, or by any admin.
// An approval without a step is decided by whoever manages the product.

const (
	// providers says in SQL what Actor.Provides says in Go.
	providers = "accounts.role IN ('admin', 'provider')"
	deciders  = providers + " AND NOT accounts.disabled"
)

// DecidingTeams are those that can decide a step, because a member can.
func DecidingTeams(db *gorm.DB) *gorm.DB { return teamsWith(db, deciders) }

// TeamsWithProviders are DecidingTeams, and those that would be if a disabled member were enabled again.
func TeamsWithProviders(db *gorm.DB) *gorm.DB { return teamsWith(db, providers) }

func teamsWith(db *gorm.DB, accounts string) *gorm.DB {
	return allTeams(db).Where("teams.id IN (SELECT team_id FROM members JOIN accounts ON accounts.id = account_id WHERE " + accounts + ")")
}

// Deciders are the accounts that decide for any of the teams.
func Deciders(db *gorm.DB, teamIDs ...string) *gorm.DB {
	return db.Model(&models.Account{}).Where(deciders).
		Where("(role = 'admin' OR id IN (SELECT account_id FROM members WHERE team_id IN ?))", teamIDs)
}

// Approvals are those that the actor may decide.
func Approvals(db *gorm.DB, actor models.Actor) *gorm.DB {
	if actor.IsAdmin() || !actor.Provides() {
		return Managed(db, actor, "product_id")
	}
	return db.Where("((step_team_id = '' AND ?) OR (step_team_id <> '' AND step_team_id IN "+MyTeams+"))",
		manages(actor, "product_id"), actor.ID)
}
