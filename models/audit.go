package models

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"time"
)

// AuditEntry records one change. The store fills in who and when.
type AuditEntry struct {
	ID        string
	Version   int64
	At        time.Time
	ActorID   string
	ActorName string
	ViaID     string
	// Action is the subject's kind, a dot and a verb: "subscription.suspend".
	Action      string
	SubjectID   string
	SubjectName string
	// ProductID lets the product's providers read the entry.
	ProductID *string
	Reason    string
	Changes   []Change `gorm:"serializer:json"`
}

// Change is one field's value before and after.
type Change struct {
	Field string `json:"field"`
	From  string `json:"from"`
	To    string `json:"to"`
}

// Compare is one change if the two values differ, and else none. Pass values that hold no secret.
func Compare[T any](field string, before, after T) []Change {
	// Plain data always encodes.
	from, _ := json.Marshal(before)
	to, _ := json.Marshal(after)
	if bytes.Equal(from, to) {
		return nil
	}
	return []Change{{Field: field, From: shown(from), To: shown(to)}}
}

// Diff lists the JSON fields in which two structs differ. Pass forms that hold no secret.
func Diff[T any](before, after T) []Change {
	old, present := jsonFields(before), jsonFields(after)
	var changes []Change
	for _, field := range slices.Sorted(maps.Keys(present)) {
		if field != "updated_at" && !bytes.Equal(old[field], present[field]) {
			changes = append(changes, Change{Field: field, From: shown(old[field]), To: shown(present[field])})
		}
	}
	return changes
}

func jsonFields[T any](value T) (fields map[string]json.RawMessage) {
	// Structs of plain data always encode, and decode again as an object.
	encoded, _ := json.Marshal(value)
	_ = json.Unmarshal(encoded, &fields)
	return fields
}

func shown(value json.RawMessage) string {
	var text string
	if json.Unmarshal(value, &text) != nil {
		text = string(value)
	}
	return Excerpt(text, 500)
}
