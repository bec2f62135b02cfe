package models

import (
	"slices"
)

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
