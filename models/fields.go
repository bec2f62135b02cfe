package models

import (
	"iter"
	"reflect"
	"strings"
)

// TaggedFields yields a struct's fields, those of embedded structs too, by the name in one of their tags.
func TaggedFields(t reflect.Type, tag string) iter.Seq2[string, reflect.StructField] {
	return func(yield func(string, reflect.StructField) bool) {
		for _, field := range reflect.VisibleFields(t) {
			if name, _, _ := strings.Cut(field.Tag.Get(tag), ","); name != "" && name != "-" && !yield(name, field) {
				return
			}
		}
	}
}

type optional interface{ optional() }

func (Opt[T]) optional() {}

// OptValue returns T if the type is an Opt[T].
func OptValue(t reflect.Type) (reflect.Type, bool) {
	if t.Kind() != reflect.Struct || !t.Implements(reflect.TypeFor[optional]()) {
		return t, false
	}
	return t.Field(0).Type, true
}
