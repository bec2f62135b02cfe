package usage

import (
	"time"

	"gorm.io/gorm/clause"

	"portico/internal/platform/store"
	"portico/models"
)

// callRows is what one write adds to the hourly counts and the quotas.
type callRows struct {
	hourly, quotas store.Rows
	products       map[productHour]int64
	// lastUses groups credentials by minute, which needs one statement a minute instead of one a credential.
	lastUses map[int64]*lastUse
}

type productHour struct {
	hour      int64
	productID string
}

type lastUse struct {
	at            int64
	credentialIDs []string
}

func (b *callRows) add(p pair, tallies []tally) {
	if b.products == nil {
		b.products, b.lastUses = map[productHour]int64{}, map[int64]*lastUse{}
	}
	count := sum(tallies)
	b.quotas.Add(p.applicationID, p.productID, count.Day, count.DayCalls, count.Month, count.MonthCalls)
	for _, t := range tallies {
		b.hourly.Add(p.applicationID, t.hour(), p.productID, t.credentialID, t.calls)
		b.products[productHour{t.hour(), p.productID}] += t.calls
		minute := t.last / 60
		if b.lastUses[minute] == nil {
			b.lastUses[minute] = &lastUse{}
		}
		use := b.lastUses[minute]
		use.at, use.credentialIDs = max(use.at, t.last), append(use.credentialIDs, t.credentialID)
	}
}

// save adds the rows to what is stored, and returns the pairs' totals.
func (b *callRows) save(tx *store.Tx) (map[pair]models.QuotaCount, error) {
	var products store.Rows
	for key, calls := range b.products {
		products.Add(key.hour, key.productID, calls)
	}
	err := b.hourly.Insert(tx, "hourly_usage (application_id, hour, product_id, credential_id, calls)",
		"ON CONFLICT (application_id, hour, product_id, credential_id) DO UPDATE SET calls = hourly_usage.calls + excluded.calls", nil)
	if err != nil {
		return nil, err
	}
	err = products.Insert(tx, "product_usage (hour, product_id, calls)",
		"ON CONFLICT (hour, product_id) DO UPDATE SET calls = product_usage.calls + excluded.calls", nil)
	if err != nil {
		return nil, err
	}
	for _, use := range b.lastUses {
		at := time.Unix(use.at, 0).UTC()
		// Waiting for a credential that is being changed could deadlock with a revocation. Its next call is noted instead.
		free := tx.Table("credentials").Select("id").Where("id IN ? AND (last_used_at IS NULL OR last_used_at < ?)", use.credentialIDs, at).
			Clauses(clause.Locking{Strength: "NO KEY UPDATE", Options: clause.LockingOptionsSkipLocked})
		if err := tx.Exec("UPDATE credentials SET last_used_at = ? WHERE id IN (?)", at, free).Error; err != nil {
			return nil, err
		}
	}
	totals := map[pair]models.QuotaCount{}
	return totals, b.quotas.Insert(tx, "quota_counts AS q (application_id, product_id, day, day_calls, month, month_calls)", `ON CONFLICT (application_id, product_id) DO UPDATE SET
		day_calls = CASE WHEN excluded.day > q.day THEN excluded.day_calls WHEN excluded.day = q.day THEN q.day_calls + excluded.day_calls ELSE q.day_calls END,
		month_calls = CASE WHEN excluded.month > q.month THEN excluded.month_calls WHEN excluded.month = q.month THEN q.month_calls + excluded.month_calls ELSE q.month_calls END,
		day = CASE WHEN excluded.day > q.day THEN excluded.day ELSE q.day END,
		month = CASE WHEN excluded.month > q.month THEN excluded.month ELSE q.month END
		RETURNING application_id, product_id, day, day_calls, month, month_calls`,
		func(scan store.Scan) error {
			var total models.QuotaCount
			err := scan(&total.ApplicationID, &total.ProductID, &total.Day, &total.DayCalls, &total.Month, &total.MonthCalls)
			totals[pair{total.ApplicationID, total.ProductID}] = total
			return err
		})
}
