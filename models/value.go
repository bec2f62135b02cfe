package models

import (
	"github.com/google/uuid"
)

// NewID returns a UUID that sorts after those made before it.
func NewID() string { return uuid.Must(uuid.NewV7()).String() }

// Nullable maps the empty text to nil.
func Nullable[T ~string](text T) *T {
	if text == "" {
		return nil
	}
	return &text
}

// Deref maps nil to the zero value.
func Deref[T any](pointer *T) (value T) {
	if pointer != nil {
		value = *pointer
	}
	return value
}
