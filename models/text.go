package models

import (
	"crypto/sha256"
	"fmt"
	"net/mail"
	"net/url"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Limits on input, in characters unless they say otherwise.
const (
	MaxName          = 100
	MaxDescription   = 65536
	MaxNote          = 2000
	MaxURL           = 2000
	MaxBatch         = 1000
	MaxBodyBytes     = 1 << 20
	MaxDocumentBytes = 20 << 20
	MaxRenderedBytes = 256 << 10
)

// Storable reports whether both databases can hold the text.
func Storable(text string) bool {
	return utf8.ValidString(text) && !strings.ContainsRune(text, 0)
}

// CleanText trims *text in place and checks its encoding and length.
func CleanText(field string, text *string, limit int) error {
	*text = strings.TrimSpace(*text)
	if !Storable(*text) {
		return Invalid(field, "%s holds a NUL character or invalid UTF-8.", field)
	}
	if utf8.RuneCountInString(*text) > limit {
		return Invalid(field, "%s is longer than the limit of %d characters.", field, limit)
	}
	return nil
}

// CleanName is CleanText for a short text that is required.
func CleanName(field string, name *string) error {
	if err := CleanText(field, name, MaxName); err != nil {
		return err
	}
	if *name == "" {
		return Invalid(field, "%s is required.", field)
	}
	return nil
}

// FoldEmail gives the form in which addresses are stored and compared.
func FoldEmail(email string) string { return strings.ToLower(strings.TrimSpace(email)) }

// CleanEmail folds *email in place and checks that it is one bare address.
func CleanEmail(field string, email *string) error {
	if err := CleanText(field, email, 254); err != nil {
		return err
	}
	*email = FoldEmail(*email)
	if *email == "" {
		return Invalid(field, "%s is required.", field)
	}
	if parsed, err := mail.ParseAddress(*email); err != nil || parsed.Address != *email {
		return Invalid(field, "%s must be an e-mail address such as name@example.com.", field)
	}
	return nil
}

var idPattern = regexp.MustCompile(`^[A-Za-z0-9._-]{1,64}$`)

// CheckID checks an id that the caller chose. Dots alone would vanish from a URL's path.
func CheckID(field, id string) error {
	if !idPattern.MatchString(id) || strings.Trim(id, ".") == "" {
		return Invalid(field, "%s must be 1 to 64 letters, digits, dots, hyphens or underscores, and not dots alone.", field)
	}
	return nil
}

// CheckWebURL accepts absolute http and https URLs.
func CheckWebURL(field, raw string) error {
	parsed, err := url.Parse(raw)
	if err != nil || parsed.Hostname() == "" || (parsed.Scheme != "http" && parsed.Scheme != "https") ||
		strings.ContainsFunc(raw, unicode.IsSpace) || !Storable(raw) {
		return Invalid(field, "%s must be a URL that starts with http:// or https://.", field)
	}
	if len(raw) > MaxURL {
		return Invalid(field, "%s is longer than the limit of %d characters.", field, MaxURL)
	}
	return nil
}

// CheckOneOf checks a value against its allowed values and lists them in the error.
func CheckOneOf[T ~string](field string, value T, allowed ...T) error {
	names := make([]string, len(allowed))
	for i, candidate := range allowed {
		if candidate == value {
			return nil
		}
		names[i] = string(candidate)
	}
	return Invalid(field, "%s must be one of %s, not %q.", field, strings.Join(names, ", "), Excerpt(string(value), 40))
}

// FirstError returns the first of several checks that failed. All of them have run by then, so it is for pure checks of fields only.
func FirstError(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// CheckFilter is CheckOneOf for a list's filter, which may be empty.
func CheckFilter[T ~string](field string, allowed []T, values ...T) error {
	for _, value := range values {
		if err := CheckOneOf(field, value, allowed...); value != "" && err != nil {
			return err
		}
	}
	return nil
}

// Digest names a document or a text by its content: the SHA-256, in hex.
func Digest(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }
