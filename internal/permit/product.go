package permit

import (
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"portico/internal/platform/store"
	"portico/models"
)

// An actor may see a product, read its reference and guides, or manage it. Each of these includes the one before.

const (
	offeredToStrangers = "(products.status = 'published' AND products.visibility = 'public')"
	offeredToAccounts  = "(products.status = 'published' AND products.visibility <> 'teams')"
)

// sees is true of the published products that are offered to the actor, and of all that the actor manages.
func sees(actor models.Actor) clause.Expr {
	switch {
	case actor.IsAdmin():
		return gorm.Expr("TRUE")
	case actor.Provides():
		return gorm.Expr("("+offeredTo(MyTeams)+" OR products.team_id IN "+MyTeams+")", actor.ID, actor.ID)
	case actor.SignedIn():
		return gorm.Expr(offeredTo(MyTeams), actor.ID)
	}
	return gorm.Expr(offeredToStrangers)
}

// reads is true unless the product keeps its reference for subscribers, and the actor neither is one nor manages it.
func reads(actor models.Actor, now time.Time) clause.Expr {
	const subscribed = "(SELECT product_id FROM subscriptions WHERE application_id IN " + MyApplications +
		" AND " + store.Subscribed + ")"
	subscribes := gorm.Expr("products.id IN "+subscribed, actor.ID, now)
	return gorm.Expr("(? AND (products.can_view_unsubscribed OR ? OR ?))", sees(actor), manages(actor, "products.id"), subscribes)
}

// manages is true for admins, and for the providers in the team of the product that the column names.
func manages(actor models.Actor, column string) clause.Expr {
	switch {
	case actor.IsAdmin():
		return gorm.Expr("TRUE")
	case actor.Provides():
		return gorm.Expr(column+" IN "+myProducts, actor.ID)
	}
	return gorm.Expr("FALSE")
}

// Products are those that the actor may see.
func Products(db *gorm.DB, actor models.Actor) *gorm.DB {
	return db.Model(&models.Product{}).Where(sees(actor))
}

// Readable are the products whose reference and guides the actor may read.
func Readable(db *gorm.DB, actor models.Actor, now time.Time) *gorm.DB {
	return db.Model(&models.Product{}).Where(reads(actor, now))
}

// Managed narrows a query to the rows whose column names a product that the actor manages.
func Managed(db *gorm.DB, actor models.Actor, column string) *gorm.DB {
	if actor.IsAdmin() {
		return db
	}
	return db.Where(manages(actor, column))
}

// Manages reports whether the actor manages the product, and so is one of its approvers.
func Manages(db *gorm.DB, actor models.Actor, productID string) (bool, error) {
	if actor.IsAdmin() || !actor.Provides() {
		return actor.IsAdmin(), nil
	}
	return store.Exists(Managed(db.Model(&models.Product{}), actor, "id").Where("id = ?", productID))
}

// Rights are one actor's over one product. Only RightsOver makes any: the zero value allows nothing.
type Rights struct {
	manages, reads bool
	successorID    *string
}

// Manages reports whether the actor manages the product, and so is one of its approvers.
func (r Rights) Manages() bool { return r.manages }

// Readable reports whether the actor may read the reference and the guides.
func (r Rights) Readable() bool { return r.reads }

// KnownSuccessorID is nil unless the product has a successor of which the actor may learn.
func (r Rights) KnownSuccessorID() *string { return r.successorID }

// ErrNotApprover refuses whoever sees a product but does not manage it.
var ErrNotApprover = models.Forbidden("Only an admin, or a provider in the product's team, can do this.")

// ErrSubscribersOnly refuses whoever sees a product but may not read it.
var ErrSubscribersOnly = models.Forbidden("This product's reference and guides are for its subscribers.")

// RightsOver returns the actor's rights by the product's id, in one query.
func RightsOver(db *gorm.DB, actor models.Actor, productIDs []string, now time.Time) (map[string]Rights, error) {
	rights := map[string]Rights{}
	if len(productIDs) == 0 {
		return rights, nil
	}
	var rows []struct {
		ID               string
		Manages, CanRead bool
		SuccessorID      *string
	}
	err := db.Raw(`SELECT id, manages, can_read,
			(SELECT id FROM products WHERE products.id = asked.successor_id AND ?) AS successor_id
		FROM (SELECT id, successor_id, ? AS manages, ? AS can_read FROM products WHERE id IN ?) AS asked`,
		namedAsSuccessor(sees(actor)), manages(actor, "products.id"), reads(actor, now), productIDs).Scan(&rows).Error
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		rights[row.ID] = Rights{manages: row.Manages, reads: row.CanRead, successorID: row.SuccessorID}
	}
	return rights, nil
}
