package permit

import (
	"gorm.io/gorm"

	"portico/internal/platform/store"
	"portico/models"
)

// Applications are those of the actor's teams, or all for an admin.
func Applications(db *gorm.DB, actor models.Actor) *gorm.DB {
	if actor.IsAdmin() {
		return db.Model(&models.Application{}).Where("NOT applications.deleted")
	}
	return OwnApplications(db, actor)
}

// OwnApplications are those of the actor's teams, also for an admin.
func OwnApplications(db *gorm.DB, actor models.Actor) *gorm.DB {
	return db.Model(&models.Application{}).Where("NOT applications.deleted AND applications.team_id IN "+MyTeams, actor.ID)
}

// Application loads one of Applications.
func Application(db *gorm.DB, actor models.Actor, id string) (models.Application, error) {
	return store.One[models.Application](Applications(db, actor).Preload("Team").Where("id = ?", id), "Application")
}

// Teams are the actor's own, or all for an admin.
func Teams(db *gorm.DB, actor models.Actor) *gorm.DB {
	if actor.IsAdmin() {
		return allTeams(db)
	}
	return OwnTeams(db, actor)
}

// OwnTeams are those of which the actor is a member, also for an admin.
func OwnTeams(db *gorm.DB, actor models.Actor) *gorm.DB {
	return allTeams(db).Where("teams.id IN "+MyTeams, actor.ID)
}

// GrantableTeams are those that the actor may name in a product's grants: any, for a provider.
func GrantableTeams(db *gorm.DB, actor models.Actor) *gorm.DB {
	if actor.Provides() {
		return allTeams(db)
	}
	return OwnTeams(db, actor)
}

func allTeams(db *gorm.DB) *gorm.DB { return db.Model(&models.Team{}).Where("NOT teams.deleted") }

// OwningTeam resolves the team_id of a new or moved record. None means the actor's personal team.
func OwningTeam(db *gorm.DB, actor models.Actor, id string) (models.Team, error) {
	if id != "" {
		return store.One[models.Team](Teams(db, actor).Where("id = ?", id), "Team")
	}
	return store.One[models.Team](db.Where("personal_of = ?", actor.ID), "Team")
}

// Membership selects the account's row in the team.
func Membership(db *gorm.DB, teamID, accountID string) *gorm.DB {
	return db.Model(&models.Member{}).Where("team_id = ? AND account_id = ?", teamID, accountID)
}

// NeedOwner refuses all but the team's owners and admins.
func NeedOwner(db *gorm.DB, actor models.Actor, teamID string) error {
	if actor.IsAdmin() {
		return nil
	}
	return store.Require(Membership(db, teamID, actor.ID).Where("role = ?", models.TeamOwner), models.Forbidden("Only an owner of the team can do this."))
}

// EnabledMembers selects the accounts of a team that can sign in.
func EnabledMembers(db *gorm.DB, teamID string) *gorm.DB {
	return db.Model(&models.Account{}).Joins("JOIN members ON members.account_id = accounts.id").
		Where("members.team_id = ? AND NOT accounts.disabled", teamID)
}
