package permit

import (
	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"portico/internal/platform/store"
	"portico/models"
)

// What a document marks x-internal is cut out as it is read, in reference/openapi/internal.go, which also flags the routes.
// This file keeps the flagged operations out of all that names operations elsewhere: changes, and counts of calls.
// An operation that becomes internal is hidden in what was recorded before, too.

// HiddenAmong tells which operations may not be named. It goes by the key, so that renaming a parameter hides no less.
// Only where a public operation has the same key does the name decide.
func HiddenAmong(routes models.Routes) func(models.Route) bool {
	internal := map[models.OperationKey]bool{}
	public := map[string]bool{}
	for _, route := range routes.Operations {
		if route.Internal {
			internal[route.Key()] = true
		} else {
			public[route.Name()] = true
		}
	}
	return func(route models.Route) bool { return internal[route.Key()] && !public[route.Name()] }
}

// PublicOperation is SQL for the operation of one of the rows of operation_usage that calls selects.
// It is "other" if the operation was internal at the time of the call, or is now.
func PublicOperation(db, calls *gorm.DB) (clause.Expr, error) {
	type counted struct{ ProductID, Operation string }
	suspects, err := store.All[counted](calls.Distinct("product_id", "operation").
		Where("NOT internal AND product_id IN (SELECT id FROM products WHERE internal_count > 0)"))
	if err != nil {
		return clause.Expr{}, err
	}
	hiddenIn := map[string]func(models.Route) bool{}
	var hidden []string
	for _, row := range suspects {
		if hiddenIn[row.ProductID] == nil {
			stored, _, err := store.Maybe[models.ProductRoutes](db.Where("product_id = ?", row.ProductID))
			if err != nil {
				return clause.Expr{}, err
			}
			hiddenIn[row.ProductID] = HiddenAmong(stored.Routes)
		}
		if hiddenIn[row.ProductID](models.RouteNamed(row.Operation)) {
			hidden = append(hidden, row.ProductID+" "+row.Operation)
		}
	}
	return gorm.Expr("CASE WHEN internal OR product_id || ' ' || operation IN ? THEN 'other' ELSE operation END", hidden), nil
}
