// Package models holds Portico's records, its transition table and its error
// kinds. It imports no other package of the project.
package models

import (
	"errors"
	"fmt"
	"time"
)

// ErrorKind classifies a failure that is safe to show to the caller.
type ErrorKind int

// The zero kind stands for every error that is not an *Error.
const (
	KindInternal ErrorKind = iota
	KindInvalid
	KindUnauthorized
	KindForbidden
	KindNotFound
	KindConflict
	KindTooLarge
	KindThrottled
	KindUnavailable
)

// Error is a failure whose message names the cause and holds nothing secret.
type Error struct {
	Kind    ErrorKind
	Message string
	// Field is the input that caused it, as the API and the forms name it.
	Field      string
	RetryAfter time.Duration
}

func (e *Error) Error() string { return e.Message }

// KindOf returns the kind of the first *Error in err's chain.
func KindOf(err error) ErrorKind {
	if known, ok := errors.AsType[*Error](err); ok {
		return known.Kind
	}
	return KindInternal
}

// Invalid reports bad input. The field may be empty.
func Invalid(field, format string, args ...any) error {
	return &Error{Kind: KindInvalid, Field: field, Message: fmt.Sprintf(format, args...)}
}

// Duplicate reports that a field's value is already taken.
func Duplicate(field, format string, args ...any) error {
	return &Error{Kind: KindConflict, Field: field, Message: fmt.Sprintf(format, args...)}
}

// Conflict reports that the present state does not allow the action.
func Conflict(format string, args ...any) error {
	return &Error{Kind: KindConflict, Message: fmt.Sprintf(format, args...)}
}

// Forbidden reports that the caller's role does not allow the action.
func Forbidden(format string, args ...any) error {
	return &Error{Kind: KindForbidden, Message: fmt.Sprintf(format, args...)}
}

// TooLarge reports input past a size limit.
func TooLarge(format string, args ...any) error {
	return &Error{Kind: KindTooLarge, Message: fmt.Sprintf(format, args...)}
}

// Unauthorized reports that the caller has not proved who they are.
func Unauthorized(message string) error {
	return &Error{Kind: KindUnauthorized, Message: message}
}

// NotFound reads the same for a missing record and for somebody else's.
func NotFound(noun string) error {
	return &Error{Kind: KindNotFound, Message: noun + " not found."}
}
