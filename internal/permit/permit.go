// Package permit says, as SQL conditions, which records an actor may reach.
// Membership is read by each query, so whoever leaves a team loses it at once.
package permit

import (
	"gorm.io/gorm"

	"portico/internal/platform/store"
	"portico/models"
)

// SQL fragments that take the account's id once.
const (
	MyTeams        = "(SELECT team_id FROM members WHERE account_id = ?)"
	MyApplications = "(SELECT id FROM applications WHERE NOT deleted AND team_id IN " + MyTeams + ")"
	myHistory      = "(SELECT id FROM applications WHERE team_id IN " + MyTeams + ")"
	myProducts     = "(SELECT id FROM products WHERE team_id IN " + MyTeams + ")"
)

// Applications are those of the actor's teams, or all for an admin.
func Applications(db *gorm.DB, actor models.Actor) *gorm.DB {
	db = db.Model(&models.Application{}).Where("NOT applications.deleted")
	if actor.IsAdmin() {
		return db
	}
	return db.Where("applications.team_id IN "+MyTeams, actor.ID)
}

// Application loads one of Applications.
func Application(db *gorm.DB, actor models.Actor, id string) (models.Application, error) {
	return store.One[models.Application](Applications(db, actor).Preload("Team").Where("id = ?", id), "Application")
}

// Teams are the actor's own, or all for an admin.
func Teams(db *gorm.DB, actor models.Actor) *gorm.DB {
	db = db.Model(&models.Team{}).Where("NOT teams.deleted")
	if actor.IsAdmin() {
		return db
	}
	return db.Where("teams.id IN "+MyTeams, actor.ID)
}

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

// Products are those the actor may see: published ones open to them, and all that they manage.
func Products(db *gorm.DB, actor models.Actor) *gorm.DB {
	db = db.Model(&models.Product{})
	const offered = `products.status = 'published' AND (products.visibility <> 'teams' OR EXISTS (
		SELECT 1 FROM product_grants g WHERE g.product_id = products.id AND g.team_id IN ` + MyTeams + `))`
	switch {
	case actor.IsAdmin():
		return db
	case actor.Provides():
		return db.Where("(("+offered+") OR products.team_id IN "+MyTeams+")", actor.ID, actor.ID)
	case actor.SignedIn():
		return db.Where(offered, actor.ID)
	}
	return db.Where("products.status = 'published' AND products.visibility = 'public'")
}

// Managed narrows a query to rows whose column names a product of which the actor is an approver.
func Managed(db *gorm.DB, actor models.Actor, column string) *gorm.DB {
	switch {
	case actor.IsAdmin():
		return db
	case actor.Provides():
		return db.Where(column+" IN "+myProducts, actor.ID)
	}
	return db.Where("1 = 0")
}

// Approvals are those that the actor may decide: a step's for the providers of its team, and any other for those of the product's.
func Approvals(db *gorm.DB, actor models.Actor) *gorm.DB {
	if actor.IsAdmin() || !actor.Provides() {
		return Managed(db, actor, "product_id")
	}
	return db.Where("((step_team_id = '' AND product_id IN "+myProducts+") OR (step_team_id <> '' AND step_team_id IN "+MyTeams+"))", actor.ID, actor.ID)
}

// Approves reports whether the actor is an approver of the product.
func Approves(db *gorm.DB, actor models.Actor, product models.Product) (bool, error) {
	if actor.IsAdmin() || !actor.Provides() {
		return actor.IsAdmin(), nil
	}
	return store.Exists(Membership(db, product.TeamID, actor.ID))
}

// Own narrows a query to rows whose application_id belongs, or belonged, to one of the actor's teams.
func Own(db *gorm.DB, actor models.Actor) *gorm.DB {
	return db.Where("application_id IN "+myHistory, actor.ID)
}

// EitherSide narrows a query on application_id and product_id to rows that the actor asked for or decides on.
func EitherSide(db *gorm.DB, actor models.Actor) *gorm.DB {
	switch {
	case actor.IsAdmin():
		return db
	case actor.Provides():
		return db.Where("(application_id IN "+myHistory+" OR product_id IN "+myProducts+")", actor.ID, actor.ID)
	}
	return Own(db, actor)
}

// PartyTo says on which sides of a subscription the actor stands. An admin may act for any team.
func PartyTo(db *gorm.DB, actor models.Actor, sub models.Subscription) (party models.Party, err error) {
	if actor.IsAdmin() {
		return models.ByTeam | models.ByApprover, nil
	}
	member, err := store.Exists(Membership(db, sub.Application.TeamID, actor.ID))
	if err != nil {
		return 0, err
	}
	approver, err := Approves(db, actor, sub.Product)
	if member {
		party |= models.ByTeam
	}
	if approver {
		party |= models.ByApprover
	}
	return party, err
}

// EnabledMembers selects the accounts of a team that can sign in.
func EnabledMembers(db *gorm.DB, teamID string) *gorm.DB {
	return db.Model(&models.Account{}).Joins("JOIN members ON members.account_id = accounts.id").
		Where("members.team_id = ? AND NOT accounts.disabled", teamID)
}
