package reports

import (
	"context"
	"slices"
	"time"

	"gorm.io/gorm"

	"portico/internal/access/route"
	"portico/internal/access/usage"
	"portico/internal/platform/store"
	"portico/models"
)

// Impact is the running subscriptions that breaking changes concern, or may. All others are safe.
type Impact struct{ Affected, Unknown []Caller }

// Breakage is what a new document would break.
type Breakage struct {
	Changes models.DocumentChanges
	// Routes are those from before.
	Routes models.Routes
	// Partial says that there may be more changes. Before DocumentedAt, a call to a broken operation may have been counted as "other".
	Partial      bool
	DocumentedAt time.Time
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
	// firstOther is the time of an early call that was not, or 0.
	firstOther int64
	operations []operationSum
}

type operationSum struct {
	ApplicationID, Operation string
	Calls, FirstAt, LastAt   int64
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
	err = s.store.Snapshot(ctx, func(db *gorm.DB) (err error) {
		if pushed, err = store.Exists(db.Table("products").Where("id = ? AND gateway_id IS NOT NULL", productID)); err != nil {
			return err
		}
		callers, err = store.All[Caller](db.Table("subscriptions s").Joins("JOIN applications a ON a.id = s.application_id JOIN teams t ON t.id = a.team_id").
			Select("s.id AS subscription_id, s.application_id, a.name AS application_name, a.team_id, t.name AS team_name").
			Where("s.product_id = ? AND NOT a.deleted", productID).Where(store.Running).Order("lower(a.name), s.id"))
		if err != nil {
			return err
		}
		activities, err = readActivities(db, productID, usage.DayOf(s.store.Now().Unix())-impactDays*day)
		return err
	})
	if err != nil {
		return impact, err
	}
	return b.concerns(callers, activities, pushed), nil
}

// concerns sorts the callers by what each application has done.
func (b Breakage) concerns(callers []Caller, activities map[string]activity, pushed bool) (impact Impact) {
	broken, general := b.brokenOperations()
	for _, caller := range callers {
		did := activities[caller.ApplicationID]
		caller.note(did, broken)
		switch {
		case pushed:
			caller.Doubt = "The product's gateway decides by itself, so Portico does not see the calls."
		case len(activities) == 0:
			caller.Doubt = "No call to this product has reached Portico in the last 30 days."
		case did.allowed > did.reported:
			caller.Doubt = "Some of its calls came without their method and path."
		case did.allowed > 0 && did.matched == 0:
			caller.Doubt = "None of its calls matched the document."
		case did.firstOther > 0 && did.firstOther < b.DocumentedAt.Unix():
			caller.Doubt = "It made calls that the document did not describe, before a broken operation came into it."
		case b.Partial:
			caller.Doubt = "The documents could not be compared in full."
		case general:
			caller.Doubt = "A breaking change concerns no single operation."
		}
		if len(caller.Operations) > 0 {
			impact.Affected = append(impact.Affected, caller)
		} else if caller.Doubt != "" {
			impact.Unknown = append(impact.Unknown, caller)
		}
	}
	return impact
}

// brokenOperations names them as the earlier document did. General says that some change concerns no single operation.
func (b Breakage) brokenOperations() (names map[route.Group][]string, general bool) {
	known := b.Routes.ByKey()
	names = map[route.Group][]string{}
	for _, change := range b.Changes {
		operation, found := known[change.Route().Key()]
		if !found {
			general = true
			continue
		}
		group := route.GroupOf(operation)
		if !slices.Contains(names[group], operation.Name()) {
			names[group] = append(names[group], operation.Name())
		}
	}
	return names, general
}

func (c *Caller) note(did activity, broken map[route.Group][]string) {
	c.Operations = []string{}
	for _, sum := range did.operations {
		names := broken[route.GroupOf(models.RouteNamed(sum.Operation))]
		if len(names) == 0 {
			continue
		}
		c.Operations = append(c.Operations, names...)
		c.Calls += sum.Calls
		if last := time.Unix(sum.LastAt, 0).UTC(); last.After(models.Deref(c.LastUsedAt)) {
			c.LastUsedAt = &last
		}
	}
	slices.Sort(c.Operations)
	c.Operations = slices.Compact(c.Operations)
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
	sums, err := store.All[operationSum](db.Table("operation_usage").Select("application_id, operation, MIN(last_at) AS first_at, "+callsAndLast).
		Where("product_id = ? AND day >= ? AND operation <> ?", productID, since, models.UnknownOperation).Group("application_id, operation"))
	for _, sum := range sums {
		did := activities[sum.ApplicationID]
		did.reported += sum.Calls
		if sum.Operation == models.OtherOperation {
			did.firstOther = sum.FirstAt
		} else {
			did.matched += sum.Calls
			did.operations = append(did.operations, sum)
		}
		activities[sum.ApplicationID] = did
	}
	return activities, err
}
