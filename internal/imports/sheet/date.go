package sheet

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"portico/models"
)

var (
	// Without a zone a time is UTC. Go reads fractions of a second by itself.
	clocks = []string{
		"T15:04:05Z07:00", "T15:04:05Z0700", "T15:04:05", "T15:04Z07:00", "T15:04", " 15:04:05Z07:00", " 15:04:05Z07", " 15:04:05 Z07:00",
		" 15:04:05 Z0700", " 15:04:05 UTC", " 15:04:05", " 15:04", " 3:04:05 PM", " 3:04 PM",
	}
	// A date with its day and month in digits, and its year last, fits two of these unless one of the two is over 12.
	calendars = []string{
		"2006-1-2", "2006/1/2", "2006.1.2", "20060102",
		"2/1/2006", "1/2/2006", "2.1.2006", "1.2.2006", "2-1-2006", "1-2-2006",
		"2 Jan 2006", "2-Jan-2006", "2 January 2006", "Jan 2, 2006", "January 2, 2006", "Jan 2 2006",
	}
	shortYear = regexp.MustCompile(`^\d{1,2}[./-]\w{1,3}[./-]\d\d\b`)
)

// parseExpiry takes a date without a time to include that whole day.
func parseExpiry(text string) (at *time.Time, err error) {
	if text == "" {
		return at, nil
	}
	shown := models.Excerpt(text, 40)
	readings := readingsOf(strings.ToUpper(strings.Join(strings.Fields(text), " ")))
	switch {
	case len(readings) == 1:
		return &readings[0], nil
	case len(readings) > 1:
		return nil, models.Invalid("expires_at", "expires_at %q is ambiguous: it could be %s or %s. Write it as YYYY-MM-DD.",
			shown, readings[0].Format("2 January 2006"), readings[1].Format("2 January 2006"))
	case shortYear.MatchString(text):
		return nil, models.Invalid("expires_at", "expires_at %q is ambiguous, because its year has two digits. Write it as YYYY-MM-DD.", shown)
	}
	return nil, models.Invalid("expires_at", "expires_at %q is not a date such as 2030-01-31 or 2030-01-31T12:00:00Z.", shown)
}

func readingsOf(text string) (readings []time.Time) {
	for _, calendar := range calendars {
		if at, ok := read(calendar, text); ok && at.Year() < 10_000 && !slices.Contains(readings, at) {
			readings = append(readings, at)
		}
		// One that starts with its year has no second reading.
		if len(readings) > 0 && strings.HasPrefix(calendar, "2006") {
			break
		}
	}
	return readings
}

func read(calendar, text string) (time.Time, bool) {
	if !strings.Contains(text, ":") {
		day, err := time.Parse(calendar, text)
		return day.Add(24*time.Hour - time.Second), err == nil
	}
	for _, clock := range clocks {
		if at, err := time.Parse(calendar+clock, text); err == nil {
			return at.UTC().Truncate(time.Microsecond), true
		}
	}
	return time.Time{}, false
}
