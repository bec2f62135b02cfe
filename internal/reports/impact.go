package reports

import (
	"context"
	"time"

	"gorm.io/gorm"

	"portico/internal/access/usage"
	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Impact is the running subscriptions that breaking changes concern, or may. All others are safe.
type Impact struct{ Affected, Unknown []Caller }

// Breakage is what a new document would break.
type Breakage struct {
	// Broken and Doubtful are operations among the Routes from before. The doubtful ones were not compared in full.
	Broken, Doubtful []models.Route
	Routes           models.Routes
	// ToAll says that one of them is a webhook or has a callback that is concerned, and WholeAPI that a server of all operations is gone.
	ToAll, WholeAPI bool
}

// Caller is one subscription in an Impact.
type Caller struct {
	SubscriptionID  string     `json:"subscription_id"`
	ApplicationID   string     `json:"application_id"`
	ApplicationName string     `json:"application_name"`
	TeamID          string     `json:"team_id"`
	TeamName        string     `json:"team_name"`
	Operations      []string   `json:"operations" gorm:"-" doc:"The broken ones that it has called in the last 30 days, such as GET /pets/{id}."`
	Calls           int64      `json:"calls" gorm:"-" doc:"To those operations."`
	LastUsedAt      *time.Time `json:"last_used_at" gorm:"-"`
	Doubt           string     `json:"reason" gorm:"-" doc:"Why Portico cannot tell what else concerns it, or empty."`
}

const impactDays = 30

// activity is what one application has done with a product in those days.
type activity struct {
	// allowed are all its calls. Of these, reported came with a method and a path, and matched were the document's.
	allowed, reported, matched int64
	// operations has the calls that were not the document's too, as "other".
	operations []operationSum
}

type operationSum struct {
	ApplicationID, Operation string
	Calls, LastAt            int64
	// Edition is the earliest by which one of the calls was matched.
	Edition int
}

// Impact checks no permission: that is the caller's part.
func (s *Service) Impact(ctx context.Context, productID string, b Breakage) (impact Impact, err error) {
	// The calls of the last second count too.
	if err := s.meters.WriteSome(ctx); err != nil {
		return impact, err
	}
	var callers []Caller
	var activities map[string]activity
	var pushed bool
	var matching models.ProductRoutes
	err = s.store.Snapshot(ctx, func(db *gorm.DB) (err error) {
		if pushed, err = store.Exists(db.Table("products").Where("id = ? AND gateway_id IS NOT NULL", productID)); err != nil {
			return err
		}
		if matching, _, err = store.Maybe[models.ProductRoutes](db.Where("product_id = ?", productID)); err != nil {
			return err
		}
		callers, err = store.All[Caller](db.Table("subscriptions s").Joins("JOIN applications a ON a.id = s.application_id JOIN teams t ON t.id = a.team_id").
			Select("s.id AS subscription_id, s.application_id, a.name AS application_name, a.team_id, t.name AS team_name").
			Where("s.product_id = ? AND NOT a.deleted", productID).Where(store.Running).Order("lower(a.name), s.id"))
		if err != nil {
			return err
		}
		activities, err = readActivities(db, productID, s.impactSince())
		return err
	})
	if err != nil {
		return impact, err
	}
	return newJudge(b, matching).concerns(callers, activities, pushed), nil
}

// readActivities goes by application, so that subscribing again hides nothing.
func readActivities(db *gorm.DB, productID string, since int64) (map[string]activity, error) {
	totals, err := store.All[operationSum](db.Table("hourly_usage").Select("application_id, CAST(SUM(calls) AS BIGINT) AS calls").
		Where("application_id IN (SELECT application_id FROM subscriptions WHERE product_id = ?) AND hour >= ? AND product_id = ?", productID, since, productID).Group("application_id"))
	if err != nil {
		return nil, err
	}
	activities := map[string]activity{}
	for _, total := range totals {
		activities[total.ApplicationID] = activity{allowed: total.Calls}
	}
	sums, err := store.All[operationSum](db.Table("operation_usage").Select("application_id, operation, MIN(edition) AS edition, "+callsAndLast).
		Where("product_id = ? AND day >= ? AND operation <> ?", productID, since, models.UnknownOperation).Group("application_id, operation"))
	for _, sum := range sums {
		did := activities[sum.ApplicationID]
		did.reported += sum.Calls
		did.operations = append(did.operations, sum)
		if sum.Operation != models.OtherOperation {
			did.matched += sum.Calls
		}
		activities[sum.ApplicationID] = did
	}
	return activities, err
}

// CalledByOwn are the product's operations that the actor's applications have called in the last 30 days.
func (s *Service) CalledByOwn(ctx context.Context, actor models.Actor, productID string) ([]models.Route, error) {
	if !actor.SignedIn() {
		return nil, nil
	}
	var names []string
	err := s.store.Read(ctx).Table("operation_usage").Distinct().
		Where("application_id IN "+permit.MyApplications+" AND product_id = ? AND day >= ?", actor.ID, productID, s.impactSince()).
		Where("operation NOT IN ?", []string{models.OtherOperation, models.UnknownOperation}).Pluck("operation", &names).Error
	return models.Map(names, models.RouteNamed), err
}

func (s *Service) impactSince() int64 { return usage.DayOf(s.store.Now().Unix()) - impactDays*day }
