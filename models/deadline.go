package models

import (
	"cmp"
	"strings"
	"time"
)

// Passed reports whether an optional deadline has come.
func Passed(deadline *time.Time, now time.Time) bool {
	return deadline != nil && !now.Before(*deadline)
}

// Earlier returns the first of two optional deadlines.
func Earlier(a, b *time.Time) *time.Time {
	if a == nil || (b != nil && b.Before(*a)) {
		return b
	}
	return a
}

// SameMoment compares two optional deadlines.
func SameMoment(a, b *time.Time) bool { return Deref(a).Equal(Deref(b)) }

// Stamp writes an optional time as RFC 3339.
func Stamp(at *time.Time) string {
	if at == nil {
		return ""
	}
	return at.Format(time.RFC3339)
}

// CleanFuture checks an optional deadline and brings it, in place, into the form that is stored.
func CleanFuture(field string, at *time.Time, now time.Time) error {
	if at == nil {
		return nil
	}
	*at = at.UTC().Truncate(time.Microsecond)
	if !at.After(now) || at.Year() > 9999 {
		return Invalid(field, "%s must be in the future, and before the year 10000.", field)
	}
	return nil
}

// LongMoment writes a time as mails do.
func LongMoment(at time.Time) string { return at.UTC().Format("2 January 2006, 15:04 UTC") }

// LongDate is LongMoment without a time of day that is midnight.
func LongDate(at time.Time) string { return strings.TrimSuffix(LongMoment(at), ", 00:00 UTC") }

// ParseDay returns the start of a day in UTC. No text gives the zero time.
func ParseDay(field, text string) (time.Time, error) {
	at, err := time.Parse(time.DateOnly, cmp.Or(text, "0001-01-01"))
	if err != nil {
		return at, Invalid(field, "%s must be a date such as 2030-01-31.", field)
	}
	return at, nil
}
