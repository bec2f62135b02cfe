package models

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Excerpt makes any text storable and cuts it to limit characters.
func Excerpt(text string, limit int) string {
	text = strings.ReplaceAll(strings.ToValidUTF8(text, "\uFFFD"), "\x00", "")
	if utf8.RuneCountInString(text) <= limit {
		return text
	}
	return string([]rune(text)[:limit-1]) + "…"
}

// Shorten is Excerpt for what people read: it cuts between words, where the text has any.
func Shorten(text string, limit int) string {
	if utf8.RuneCountInString(text) <= limit {
		return Excerpt(text, limit)
	}
	start := strings.TrimSuffix(Excerpt(text+"  ", limit+1), "…")
	if space := strings.LastIndexFunc(start, unicode.IsSpace); space > 0 {
		return strings.TrimRight(start[:space], " \t\n,;:") + "…"
	}
	return Excerpt(text, limit)
}

// OneLine collapses white space, for subjects and other single lines.
func OneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// Number writes a count with thousands separators.
func Number[T ~int | ~int64](n T) string {
	digits := strconv.FormatInt(int64(n), 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Count writes a number with a regular noun: "1 plan", "2 plans".
func Count[T ~int | ~int64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}
