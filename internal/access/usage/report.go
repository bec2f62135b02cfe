package usage

import (
	"cmp"
	"context"
	"time"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Reports reads what the meters have written.
type Reports struct {
	store  *store.Store
	meters *Meters
}

func NewReports(db *store.Store, meters *Meters) *Reports { return &Reports{store: db, meters: meters} }

// Filter narrows a report.
type Filter struct {
	models.ListQuery
	StartAt        *int64   `query:"start_at" doc:"Epoch seconds. 24 hours before end_at by default."`
	EndAt          int64    `query:"end_at" doc:"Epoch seconds. Now by default."`
	ApplicationIDs []string `query:"application_id"`
	ProductIDs     []string `query:"api_product_id"`
	CredentialIDs  []string `query:"credential_id"`
}

// query keeps to the actor's applications and products. Without an application
// or a credential in the filter, an admin's report comes from the per-product sums.
func (r *Reports) query(ctx context.Context, actor models.Actor, filter Filter) *gorm.DB {
	query := permit.EitherSide(r.store.Read(ctx).Table("hourly_usage"), actor)
	if actor.IsAdmin() && len(filter.ApplicationIDs)+len(filter.CredentialIDs) == 0 {
		query = r.store.Read(ctx).Table("product_usage")
	}
	query = store.WhereAny(query, "application_id", filter.ApplicationIDs...)
	query = store.WhereAny(query, "credential_id", filter.CredentialIDs...)
	return store.WhereAny(query, "product_id", filter.ProductIDs...)
}

var Listing = store.Listing{
	Search:   []string{"{product_name}"},
	Order:    store.Orders{"hour_timestamp": "hour", "api_calls": "calls"},
	Unpaged:  100_000,
	Newest:   "hour",
	Tiebreak: "hour, product_id",
}

// Hourly lists calls by product and hour, for every hour that overlaps the range. Without a page it gives them all.
func (r *Reports) Hourly(ctx context.Context, actor models.Actor, filter Filter) (models.Page[models.Calls], error) {
	end := cmp.Or(filter.EndAt, r.store.Now().Unix())
	start := max(end-day, 0)
	if filter.StartAt != nil {
		start = *filter.StartAt
	}
	if start < 0 || start > end {
		return models.Page[models.Calls]{}, models.Invalid("start_at", "start_at must be epoch seconds, and not after end_at.")
	}
	sums := r.query(ctx, actor, filter).Where("hour > ? AND hour <= ?", start-hour, end).Group("product_id, hour").
		Select("product_id, hour, CAST(SUM(calls) AS BIGINT) AS calls, COALESCE((SELECT name FROM products WHERE id = product_id), '') AS product_name")
	return store.List[models.Calls](r.store.Read(ctx).Table("(?) AS calls", sums), Listing, filter.ListQuery)
}

// Span is the length of a chart: LastDay, or else 30 days.
type Span string

const LastDay Span = "day"

// Chart returns the calls of the actor's applications, or to the actor's products, as far as the filter leaves them.
func (r *Reports) Chart(ctx context.Context, actor models.Actor, filter Filter, span Span) ([]models.Bucket, error) {
	return r.buckets(r.query(ctx, actor, filter), span)
}

// ProductChart returns the calls to one, or all, of the products that the actor manages.
func (r *Reports) ProductChart(ctx context.Context, actor models.Actor, productID string, span Span) ([]models.Bucket, error) {
	return r.buckets(store.WhereAny(permit.Managed(r.store.Read(ctx).Table("product_usage"), actor, "product_id"), "product_id", productID), span)
}

// buckets returns 24 hours or 30 days, the empty ones too.
func (r *Reports) buckets(query *gorm.DB, span Span) ([]models.Bucket, error) {
	width, count := int64(day), int64(30)
	if span == LastDay {
		width, count = hour, 24
	}
	now := r.store.Now().Unix()
	first := now - now%width - (count-1)*width
	hours, err := store.All[models.Calls](query.Where("hour >= ? AND hour <= ?", first, now).Group("hour").Select("hour, CAST(SUM(calls) AS BIGINT) AS calls"))
	buckets := make([]models.Bucket, count)
	for i := range buckets {
		buckets[i].Start = time.Unix(first+int64(i)*width, 0).UTC()
	}
	for _, h := range hours {
		buckets[(h.Hour-first)/width].Calls += h.Calls
	}
	return buckets, err
}

// Quotas returns an application's counts by product id.
func (r *Reports) Quotas(ctx context.Context, actor models.Actor, applicationID string) (map[string]models.QuotaCount, error) {
	counts, err := store.All[models.QuotaCount](permit.EitherSide(r.store.Read(ctx), actor).Where("application_id = ?", applicationID))
	return models.Index(counts, func(q models.QuotaCount) string { return q.ProductID }), err
}

// Prune deletes usage from before the cut-off. Quota counts are apart and stay.
func (r *Reports) Prune(ctx context.Context, before time.Time) error {
	if err := r.store.Prune(ctx, "usage_writers", "id", "written_at < ?", before); err != nil {
		return err
	}
	const existing = "product_id IN (SELECT id FROM products UNION ALL SELECT '') AND day < ?"
	if err := r.store.Prune(ctx, "refusals", "product_id, day, application_id, credential_id, cause", existing, dayOf(before.Unix())); err != nil {
		return err
	}
	if err := r.store.Prune(ctx, "operation_usage", "product_id, day, subscription_id, operation", existing, dayOf(before.Unix())); err != nil {
		return err
	}
	// The sums go last and are indexed by hour, so they tell cheaply whether there is anything to delete.
	if found, err := store.Exists(r.store.Read(ctx).Table("product_usage").Where("hour < ?", before.Unix())); err != nil || !found {
		return err
	}
	if err := r.store.Prune(ctx, "hourly_usage", "application_id, hour, product_id, credential_id", "application_id IN (SELECT id FROM applications) AND hour < ?", before.Unix()); err != nil {
		return err
	}
	return r.store.Prune(ctx, "product_usage", "hour, product_id", "hour < ?", before.Unix())
}
