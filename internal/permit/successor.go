package permit

import (
	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"portico/models"
)

// namedAsSuccessor is the rule: a successor is named only while it is published, and only to an audience
// of which every member sees it. The queries below find one product or none.
func namedAsSuccessor(seenByAudience clause.Expr) clause.Expr {
	return gorm.Expr("(products.status = 'published' AND ?)", seenByAudience)
}

func successor(db *gorm.DB, of models.Product, seenByAudience clause.Expr) *gorm.DB {
	return db.Model(&models.Product{}).
		Where("products.id = ?", models.Deref(of.SuccessorID)).
		Where(namedAsSuccessor(seenByAudience))
}

// Successor is for one actor: in a page, in the API, or for a move.
func Successor(db *gorm.DB, actor models.Actor, of models.Product) *gorm.DB {
	return successor(db, of, sees(actor))
}

// SuccessorForTeam is for what one team is told.
func SuccessorForTeam(db *gorm.DB, of models.Product, teamID string) *gorm.DB {
	return successor(db, of, gorm.Expr(offeredTo("(?)"), teamID))
}

// Retired are the products that the actor would see if they were still published. No more of them may be shown than their successor.
func Retired(db *gorm.DB, actor models.Actor) *gorm.DB {
	retired := db.Model(&models.Product{}).Where("products.status = 'retired'")
	if actor.SignedIn() {
		return retired.Where(visibleTo(MyTeams), actor.ID)
	}
	return retired.Where("products.visibility = 'public'")
}

// SuccessorForCallers is for the access check's Link header, which strangers get too if EndingIsPublic.
func SuccessorForCallers(db *gorm.DB, of models.Product) *gorm.DB {
	if EndingIsPublic(&of) {
		return successor(db, of, gorm.Expr(offeredToStrangers))
	}
	return successor(db, of, gorm.Expr(offeredToAccounts))
}

// EndingIsPublic reports whether a caller without access may learn that the product is deprecated.
func EndingIsPublic(product *models.Product) bool {
	return product.Visibility == models.VisiblePublic && product.Status != models.ProductDraft
}
