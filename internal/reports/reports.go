// Package reports reads the counts of calls that the meters have written.
package reports

import (
	"cmp"
	"context"
	"time"

	"gorm.io/gorm"

	"portico/internal/access/usage"
	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// The tables count time in Unix seconds.
const (
	hour = 60 * 60
	day  = 24 * hour
)

// Service holds the reports.
type Service struct {
	store  *store.Store
	meters *usage.Meters
}

func New(db *store.Store, meters *usage.Meters) *Service { return &Service{store: db, meters: meters} }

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
func (s *Service) query(ctx context.Context, actor models.Actor, filter Filter) *gorm.DB {
	query := permit.EitherSide(s.store.Read(ctx).Table("hourly_usage"), actor)
	if actor.IsAdmin() && len(filter.ApplicationIDs)+len(filter.CredentialIDs) == 0 {
		query = s.store.Read(ctx).Table("product_usage")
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
func (s *Service) Hourly(ctx context.Context, actor models.Actor, filter Filter) (models.Page[models.Calls], error) {
	end := cmp.Or(filter.EndAt, s.store.Now().Unix())
	start := max(end-day, 0)
	if filter.StartAt != nil {
		start = *filter.StartAt
	}
	if start < 0 || start > end {
		return models.Page[models.Calls]{}, models.Invalid("start_at", "start_at must be epoch seconds, and not after end_at.")
	}
	sums := s.query(ctx, actor, filter).Where("hour > ? AND hour <= ?", start-hour, end).Group("product_id, hour").
		Select("product_id, hour, CAST(SUM(calls) AS BIGINT) AS calls, COALESCE((SELECT name FROM products WHERE id = product_id), '') AS product_name")
	return store.List[models.Calls](s.store.Read(ctx).Table("(?) AS calls", sums), Listing, filter.ListQuery)
}

// Span is the length of a chart: LastDay, or else 30 days.
type Span string

const LastDay Span = "day"

// Chart returns the calls of the actor's applications, or to the actor's products, as far as the filter leaves them.
func (s *Service) Chart(ctx context.Context, actor models.Actor, filter Filter, span Span) ([]models.Bucket, error) {
	return s.buckets(s.query(ctx, actor, filter), span)
}

// ProductChart returns the calls to one, or all, of the products that the actor manages.
func (s *Service) ProductChart(ctx context.Context, actor models.Actor, productID string, span Span) ([]models.Bucket, error) {
	return s.buckets(store.WhereAny(permit.Managed(s.store.Read(ctx).Table("product_usage"), actor, "product_id"), "product_id", productID), span)
}

// buckets returns 24 hours or 30 days, the empty ones too.
func (s *Service) buckets(query *gorm.DB, span Span) ([]models.Bucket, error) {
	width, count := int64(day), int64(30)
	if span == LastDay {
		width, count = hour, 24
	}
	now := s.store.Now().Unix()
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
func (s *Service) Quotas(ctx context.Context, actor models.Actor, applicationID string) (map[string]models.QuotaCount, error) {
	counts, err := store.All[models.QuotaCount](permit.EitherSide(s.store.Read(ctx), actor).Where("application_id = ?", applicationID))
	return models.Index(counts, func(q models.QuotaCount) string { return q.ProductID }), err
}
