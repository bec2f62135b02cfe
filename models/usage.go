package models

import "time"

// Bounds returns the Unix times at which the period that holds now starts and ends.
func (p QuotaPeriod) Bounds(now time.Time) (start, end int64) {
	year, month, day := now.UTC().Date()
	if p == PerMonth {
		first := time.Date(year, month, 1, 0, 0, 0, 0, time.UTC)
		return first.Unix(), first.AddDate(0, 1, 0).Unix()
	}
	start = time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix()
	return start, start + 24*60*60
}

// QuotaCount is a pair's allowed calls in its latest day and month. Both are
// kept, so that moving between plans resets nothing.
type QuotaCount struct {
	ApplicationID string `gorm:"primaryKey"`
	ProductID     string `gorm:"primaryKey"`
	Day           int64
	DayCalls      int64
	Month         int64
	MonthCalls    int64
}

// Used is the number of calls in the period that holds now.
func (q QuotaCount) Used(period QuotaPeriod, now time.Time) int64 {
	start, _ := period.Bounds(now)
	switch {
	case period == PerMonth && q.Month == start:
		return q.MonthCalls
	case period == PerDay && q.Day == start:
		return q.DayCalls
	}
	return 0
}

// Calls is the number of allowed calls to a product in the hour that starts at a Unix time.
type Calls struct {
	ProductID   string
	ProductName string
	Hour        int64
	Calls       int64
}

// Bucket is one bar of a chart.
type Bucket struct {
	Start time.Time
	Calls int64
}
