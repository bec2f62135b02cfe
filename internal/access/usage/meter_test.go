package usage

import (
	"testing"
	"time"

	"portico/internal/access/route"
	"portico/internal/portaltest/expect"
	"portico/models"
)

// evening is a second before a month ends.
var evening = time.Date(2030, 3, 31, 23, 59, 59, 0, time.UTC)

// calls makes one call at each of the times after evening, and spells the verdicts: . counted, F too fast, Q quota used.
func calls(m *Meter, plan models.Plan, after ...time.Duration) (verdicts string, last Allowance) {
	for _, wait := range after {
		var verdict Verdict
		verdict, last = m.Take(plan, Call{Operation: route.Unknown}, evening.Add(wait))
		verdicts += string(".FQR"[verdict])
	}
	return verdicts, last
}

func TestAPlansLimits(t *testing.T) {
	const second, half = time.Second, time.Second / 2
	daily := models.Plan{Quota: 2, QuotaPeriod: models.PerDay}
	monthly := models.Plan{Quota: 2, QuotaPeriod: models.PerMonth}
	for name, c := range map[string]struct {
		plan     models.Plan
		after    []time.Duration
		verdicts string
		last     Allowance
	}{
		"no limits":                  {models.Plan{}, []time.Duration{0, 0, 0}, "...", Allowance{}},
		"a second's worth at once":   {models.Plan{RateLimitPerSecond: 2}, []time.Duration{0, 0, 0}, "..F", Allowance{Limit: 2, Reset: second, RetryAfter: half}},
		"the bucket fills again":     {models.Plan{RateLimitPerSecond: 2}, []time.Duration{0, 0, 0, half}, "..F.", Allowance{Limit: 2, Reset: second}},
		"idling saves nothing up":    {models.Plan{RateLimitPerSecond: 1}, []time.Duration{0, time.Hour, time.Hour}, "..F", Allowance{Limit: 1, Reset: second, RetryAfter: second}},
		"a quota is used up":         {daily, []time.Duration{0, 0, 0}, "..Q", Allowance{Limit: 2, Reset: second, RetryAfter: second}},
		"a new day":                  {daily, []time.Duration{0, 0, second}, "...", Allowance{Limit: 2, Remaining: 1, Reset: 24 * time.Hour}},
		"a new month":                {monthly, []time.Duration{0, 0, second}, "...", Allowance{Limit: 2, Remaining: 1, Reset: 30 * 24 * time.Hour}},
		"a new day in the old month": {monthly, []time.Duration{-48 * time.Hour, -24 * time.Hour, 0}, "..Q", Allowance{Limit: 2, Reset: second, RetryAfter: second}},
		"a call too fast uses no quota": {
			models.Plan{RateLimitPerSecond: 1, Quota: 3, QuotaPeriod: models.PerDay}, []time.Duration{-second, -second, 0}, ".F.",
			Allowance{Limit: 3, Remaining: 1, Reset: second},
		},
	} {
		t.Run(name, func(t *testing.T) {
			verdicts, last := calls(&Meter{meters: &Meters{}}, c.plan, c.after...)
			expect.Equal(t, "verdicts", verdicts, c.verdicts)
			expect.Equal(t, "the last allowance", last, c.last)
		})
	}
}

func TestAnotherPlanResetsNoCount(t *testing.T) {
	m := &Meter{meters: &Meters{}}
	calls(m, models.Plan{}, 0, 0)
	verdicts, _ := calls(m, models.Plan{Quota: 3, QuotaPeriod: models.PerMonth}, 0, 0)
	expect.Equal(t, "verdicts", verdicts, ".Q")
}

func TestWhenATeamIsWarnedOfItsQuota(t *testing.T) {
	for name, c := range map[string]struct {
		quota, used int64
		refused     bool
		want        []models.Event
	}{
		"without a quota":           {used: 100, want: []models.Event{}},
		"below four fifths":         {quota: 100, used: 79, want: []models.Event{}},
		"at four fifths":            {quota: 100, used: 80, want: []models.Event{models.EventQuotaNear}},
		"used up":                   {quota: 100, used: 100, want: []models.Event{models.EventQuotaNear, models.EventQuotaUsed}},
		"refused by a shared quota": {quota: 100, used: 99, refused: true, want: []models.Event{models.EventQuotaNear, models.EventQuotaUsed}},
	} {
		t.Run(name, func(t *testing.T) {
			use := quotaUse{quota: c.quota, period: models.PerDay, at: evening.Unix(), refused: c.refused}
			mails := use.warnings(pair{}, models.QuotaCount{Day: DayOf(evening.Unix()), DayCalls: c.used})
			expect.Equal(t, "events", models.Map(mails, func(mail models.TeamMail) models.Event { return mail.Event }), c.want)
		})
	}
}
