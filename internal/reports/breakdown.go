package reports

import (
	"context"
	"time"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Scope is whose calls a report is of: a product's for its approvers, or an application's for its team.
type Scope struct{ ProductID, ApplicationID string }

// Query narrows a breakdown.
type Query struct {
	Range
	Operation     string `query:"operation" doc:"Such as GET /pets/{id}."`
	ApplicationID string `query:"application_id"`
}

// Sum is the calls of one group. Which of its names are set depends on the grouping.
type Sum struct {
	ProductID, ProductName         string
	ApplicationID, ApplicationName string
	SubscriptionID, Operation      string
	CredentialID, CredentialName   string
	Cause                          models.Cause
	// Day and LastAt are Unix times.
	Day, LastAt         int64
	Calls, Applications int64
}

// Last is the moment of the latest call.
func (sum Sum) Last() time.Time { return time.Unix(sum.LastAt, 0).UTC() }

// Breakdown is who called what. Each list has the largest first, up to Top.
type Breakdown struct {
	Days
	Calls                              []models.Bucket
	Operations, Applications, Refusals []Sum
	// Unused are a product's active subscriptions without a call in the range. A pushed gateway tells of no calls, so it has none.
	Unused models.Page[models.Subscription]
	Pushed bool
}

// Top is the length of a breakdown's lists. The exports have everything.
const Top = 100

const (
	callsAndLast    = "CAST(SUM(calls) AS BIGINT) AS calls, MAX(last_at) AS last_at"
	productName     = "COALESCE((SELECT name || ' ' || version FROM products WHERE id = product_id), '') AS product_name"
	applicationName = "COALESCE((SELECT name FROM applications WHERE id = application_id), '') AS application_name"
)

// calls selects rows of operation_usage.
func (s *Service) calls(ctx context.Context, actor models.Actor, scope Scope, q Query, days Days) (_ *gorm.DB, err error) {
	db := s.store.Read(ctx)
	rows := days.of(db.Table("operation_usage"))
	if scope.ProductID != "" {
		rows = permit.Managed(rows, actor, "product_id").Where("product_id = ?", scope.ProductID)
	} else if rows, err = teamCalls(db, rows, actor, scope.ApplicationID); err != nil {
		return nil, err
	}
	query := store.WhereAny(db.Table("(?) AS calls", rows), "operation", q.Operation)
	return store.WhereAny(query, "application_id", q.ApplicationID).Session(&gorm.Session{}), nil
}

// teamCalls narrows the rows to one application's, as its team may see them.
func teamCalls(db, rows *gorm.DB, actor models.Actor, applicationID string) (*gorm.DB, error) {
	if _, err := permit.Application(db, actor, applicationID); err != nil {
		return nil, err
	}
	rows = rows.Where("application_id = ?", applicationID).Session(&gorm.Session{})
	operation, err := permit.PublicOperation(db, rows)
	if err != nil {
		return nil, err
	}
	return rows.Select("product_id, day, subscription_id, application_id, calls, last_at, ? AS operation", operation), nil
}

// Breakdown reports on the last 30 days unless the query has a range.
func (s *Service) Breakdown(ctx context.Context, actor models.Actor, scope Scope, q Query) (b Breakdown, err error) {
	if b.Days, err = q.days(s.store.Now(), reportDays); err != nil {
		return b, err
	}
	calls, err := s.calls(ctx, actor, scope, q, b.Days)
	if err != nil {
		return b, err
	}
	if b.Calls, err = b.buckets(calls); err != nil {
		return b, err
	}
	b.Operations, err = store.All[Sum](calls.Select("product_id, operation, COUNT(DISTINCT application_id) AS applications, " + callsAndLast + ", " + productName).
		Group("product_id, operation").Order("SUM(calls) DESC, operation, product_id").Limit(Top))
	if err != nil || scope.ProductID == "" {
		return b, err
	}
	b.Applications, err = store.All[Sum](calls.Select("application_id, MAX(subscription_id) AS subscription_id, " + callsAndLast + ", " + applicationName).
		Group("application_id").Order("SUM(calls) DESC, application_id").Limit(Top))
	if err != nil {
		return b, err
	}
	refusals := s.productRefusals(ctx, actor, scope.ProductID, q, b.Days)
	b.Refusals, err = store.All[Sum](refusals.Select("cause, COUNT(DISTINCT NULLIF(application_id, '')) AS applications, " + callsAndLast).Group("cause").Order("SUM(calls) DESC, cause"))
	if err != nil {
		return b, err
	}
	if b.Pushed, err = store.Exists(s.store.Read(ctx).Table("products").Where("id = ? AND gateway_id IS NOT NULL", scope.ProductID)); err != nil {
		return b, err
	}
	b.Unused, err = store.List[models.Subscription](s.unused(ctx, actor, scope.ProductID, b.Days), store.Listing{Load: store.WithParties}, models.ListQuery{PageSize: Top, Direction: "asc"})
	return b, err
}

// buckets has the days without calls too.
func (d Days) buckets(calls *gorm.DB) ([]models.Bucket, error) {
	sums, err := store.All[Sum](calls.Select("day, " + callsAndLast).Group("day"))
	buckets := make([]models.Bucket, d.count())
	for i := range buckets {
		buckets[i].Start = d.First.AddDate(0, 0, i)
	}
	for _, sum := range sums {
		buckets[(sum.Day-d.First.Unix())/day].Calls = sum.Calls
	}
	return buckets, err
}

func (s *Service) productRefusals(ctx context.Context, actor models.Actor, productID string, q Query, days Days) *gorm.DB {
	rows := days.of(permit.Managed(s.store.Read(ctx).Table("refusals"), actor, "product_id")).Where("product_id = ?", productID)
	return store.WhereAny(rows, "application_id", q.ApplicationID)
}

// unused goes by the hourly counts, which are older than those by operation.
func (s *Service) unused(ctx context.Context, actor models.Actor, productID string, days Days) *gorm.DB {
	end := days.Last.AddDate(0, 0, 1)
	return permit.Managed(s.store.Read(ctx).Model(&models.Subscription{}), actor, "product_id").
		Where("product_id IN (SELECT id FROM products WHERE id = ? AND gateway_id IS NULL) AND subscribed_at < ?", productID, end).Where(store.Subscribed, s.store.Now()).
		Where(`NOT EXISTS (SELECT 1 FROM hourly_usage h WHERE h.application_id = subscriptions.application_id
			AND h.hour >= ? AND h.hour < ? AND h.product_id = subscriptions.product_id)`, days.First.Unix(), end.Unix())
}

const maxRefusalRows = 1000

// Refusals counts an application's by cause, product and credential, the latest first.
// A product is named only if the actor may see it or the application has subscribed to it.
func (s *Service) Refusals(ctx context.Context, actor models.Actor, applicationID string, span Range) ([]Sum, Days, error) {
	db := s.store.Read(ctx)
	days, err := span.days(s.store.Now(), 7)
	if err != nil {
		return nil, days, err
	}
	if _, err := permit.Application(db, actor, applicationID); err != nil {
		return nil, days, err
	}
	rows := days.of(db.Table("refusals")).Where("application_id = ?", applicationID).Select(`cause, credential_id, calls, last_at,
		CASE WHEN product_id IN (SELECT product_id FROM subscriptions WHERE application_id = ?) OR product_id IN (?) THEN product_id ELSE '' END AS product_id`,
		applicationID, permit.Products(db, actor).Select("id"))
	const credentialName = "COALESCE((SELECT name FROM credentials WHERE id = credential_id), '') AS credential_name"
	sums, err := store.All[Sum](db.Table("(?) AS refused", rows).Select("cause, product_id, credential_id, " + callsAndLast + ", " + productName + ", " + credentialName).
		Group("cause, product_id, credential_id").Order("MAX(last_at) DESC, cause, product_id, credential_id").Limit(maxRefusalRows))
	return sums, days, err
}
