package models

import (
	"encoding/json"
	"reflect"
	"slices"
	"strconv"

	"github.com/google/uuid"
)

// NewID returns a UUID that sorts after those made before it.
func NewID() string { return uuid.Must(uuid.NewV7()).String() }

// Opt is an input field that may be absent. A JSON null empties it; for a switch,
// which cannot be empty, null counts as absent.
type Opt[T any] struct {
	Value T
	Set   bool
}

// Some is a field that was sent.
func Some[T any](value T) Opt[T] { return Opt[T]{Value: value, Set: true} }

func (o *Opt[T]) UnmarshalJSON(data []byte) error {
	if string(data) == "null" && reflect.TypeFor[T]().Kind() == reflect.Bool {
		return nil
	}
	o.Set = true
	return json.Unmarshal(data, &o.Value)
}

// Apply stores the value if it was sent.
func (o Opt[T]) Apply(target *T) {
	if o.Set {
		*target = o.Value
	}
}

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

// NonNil makes a list that JSON shows as [] when empty.
func NonNil[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}

// Map converts each element. The result is never nil.
func Map[In, Out any](list []In, convert func(In) Out) []Out {
	out := make([]Out, len(list))
	for i, item := range list {
		out[i] = convert(item)
	}
	return out
}

// Unique drops repeated elements and keeps the order.
func Unique[T comparable](list []T) []T {
	seen := make(map[T]bool, len(list))
	return slices.DeleteFunc(slices.Clone(list), func(item T) bool {
		repeated := seen[item]
		seen[item] = true
		return repeated
	})
}

// Index maps records by their id.
func Index[T any](list []T, id func(T) string) map[string]T {
	index := make(map[string]T, len(list))
	for _, item := range list {
		index[id(item)] = item
	}
	return index
}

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
