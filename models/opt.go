package models

import (
	"encoding/json"
	"reflect"
)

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
