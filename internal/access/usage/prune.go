package usage

import (
	"context"
	"time"

	"portico/internal/platform/store"
)

// Prune deletes usage from before the cut-off. Quota counts are apart and stay.
func (s *Meters) Prune(ctx context.Context, before time.Time) error {
	if err := s.store.Prune(ctx, "usage_writers", "id", "written_at < ?", before); err != nil {
		return err
	}
	const existing = "product_id IN (SELECT id FROM products UNION ALL SELECT '') AND day < ?"
	if err := s.store.Prune(ctx, "refusals", "product_id, day, application_id, credential_id, cause", existing, DayOf(before.Unix())); err != nil {
		return err
	}
	if err := s.store.Prune(ctx, "operation_usage", "product_id, day, subscription_id, operation", existing, DayOf(before.Unix())); err != nil {
		return err
	}
	// The sums go last and are indexed by hour, so they tell cheaply whether there is anything to delete.
	if found, err := store.Exists(s.store.Read(ctx).Table("product_usage").Where("hour < ?", before.Unix())); err != nil || !found {
		return err
	}
	if err := s.store.Prune(ctx, "hourly_usage", "application_id, hour, product_id, credential_id", "application_id IN (SELECT id FROM applications) AND hour < ?", before.Unix()); err != nil {
		return err
	}
	return s.store.Prune(ctx, "product_usage", "hour, product_id", "hour < ?", before.Unix())
}
