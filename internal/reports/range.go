package reports

import (
	"time"

	"gorm.io/gorm"

	"portico/internal/access/usage"
	"portico/models"
)

// Range is whole days in UTC.
type Range struct {
	From string `query:"from" doc:"The first day, such as 2030-01-31, in UTC. By default the range has 30 days, or 7 for an application's refusals."`
	To   string `query:"to" doc:"The last day. Today by default."`
}

// Days is a Range that has been checked: the starts of its first and its last day.
type Days struct{ First, Last time.Time }

const (
	// reportDays is the default range, which a page and its exports share.
	reportDays   = 30
	maxRangeDays = 400
)

func (r Range) days(now time.Time, length int) (d Days, err error) {
	if d.Last, err = parseDay("to", r.To, time.Unix(usage.DayOf(now.Unix()), 0).UTC()); err != nil {
		return d, err
	}
	if d.First, err = parseDay("from", r.From, d.Last.AddDate(0, 0, 1-length)); err != nil {
		return d, err
	}
	if d.First.After(d.Last) {
		return d, models.Invalid("from", "from must not be after to, which is today by default.")
	}
	if d.count() > maxRangeDays {
		return d, models.Invalid("from", "from makes a range of more than the limit of %d days.", maxRangeDays)
	}
	return d, nil
}

func parseDay(field, text string, otherwise time.Time) (time.Time, error) {
	if text == "" {
		return otherwise, nil
	}
	return models.ParseDay(field, text)
}

func (d Days) count() int64 { return (d.Last.Unix()-d.First.Unix())/day + 1 }

func (d Days) of(query *gorm.DB) *gorm.DB {
	return query.Where("day >= ? AND day <= ?", d.First.Unix(), d.Last.Unix())
}
