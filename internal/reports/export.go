package reports

import (
	"context"

	"gorm.io/gorm"

	"portico/internal/platform/store"
	"portico/models"
)

// maxExported bounds an export's memory. More is refused, not cut.
const maxExported = 200_000

func exported[T any](query *gorm.DB) ([]T, error) {
	rows, err := store.All[T](query.Limit(maxExported + 1))
	if len(rows) > maxExported {
		return nil, models.Invalid("from", "The export has more than the limit of %s rows. Choose a shorter range.", models.Number(maxExported))
	}
	return rows, err
}

// DailyCalls has a row for each day, subscription and operation.
func (s *Service) DailyCalls(ctx context.Context, actor models.Actor, scope Scope, q Query) ([]Sum, error) {
	days, err := q.days(s.store.Now(), reportDays)
	if err != nil {
		return nil, err
	}
	calls, err := s.calls(ctx, actor, scope, q, days)
	if err != nil {
		return nil, err
	}
	const key = "day, product_id, application_id, subscription_id, operation"
	return exported[Sum](calls.Select(key + ", " + callsAndLast + ", " + productName + ", " + applicationName).Group(key).Order(key))
}

// DailyRefusals has a row for each day and cause of a product.
func (s *Service) DailyRefusals(ctx context.Context, actor models.Actor, productID string, q Query) ([]Sum, error) {
	days, err := q.days(s.store.Now(), reportDays)
	if err != nil {
		return nil, err
	}
	refusals := s.productRefusals(ctx, actor, productID, q, days)
	return exported[Sum](refusals.Select("day, cause, " + callsAndLast).Group("day, cause").Order("day, cause"))
}

// Unused is all of a Breakdown's.
func (s *Service) Unused(ctx context.Context, actor models.Actor, productID string, span Range) ([]models.Subscription, error) {
	days, err := span.days(s.store.Now(), reportDays)
	if err != nil {
		return nil, err
	}
	return exported[models.Subscription](s.unused(ctx, actor, productID, days).Joins("Application").Joins("Developer").Order("subscriptions.id"))
}
