package permit

import (
	"gorm.io/gorm"

	"portico/internal/platform/store"
	"portico/models"
)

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
	approver, err := Manages(db, actor, sub.ProductID)
	if member {
		party |= models.ByTeam
	}
	if approver {
		party |= models.ByApprover
	}
	return party, err
}
