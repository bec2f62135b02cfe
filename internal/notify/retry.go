package notify

import (
	"time"

	"portico/internal/platform/jobs"
	"portico/models"
)

// schedule is in units of Config.RetryUnit, a second outside tests. Waits double from the first to the longest.
type schedule struct{ attempts, first, longest int }

var (
	// About six hours.
	mailSchedule = schedule{attempts: 22, first: 2, longest: 1800}
	// Half a minute.
	defaultSchedule = schedule{attempts: jobs.MaxAttempts, first: 1, longest: 16}
	// Three days.
	longSchedule = schedule{attempts: 84, first: 1, longest: 3600}
)

// retry says whether a delivery that has just failed gets another attempt, and when.
func (s *Service) retry(delivery models.Delivery, chosen models.Retry) (wait time.Duration, again bool) {
	plan := defaultSchedule
	switch {
	case delivery.Event == models.EventTest:
		return 0, false
	case delivery.Channel == models.ByEmail:
		plan = mailSchedule
	case chosen == models.RetryLong:
		plan = longSchedule
	}
	failures := delivery.Attempts - delivery.ReplayedAfter
	const pastEveryLongest = 12
	return s.RetryUnit * time.Duration(min(plan.first<<min(failures-1, pastEveryLongest), plan.longest)), failures < plan.attempts
}
