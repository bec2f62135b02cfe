package models_test

import (
	"slices"
	"testing"

	"portico/internal/portaltest/expect"
	"portico/models"
)

func TestAnOperationKeepsItsKeyOnlyWhileItIsTheSame(t *testing.T) {
	for name, c := range map[string]struct {
		before, after string
		same          bool
	}{
		"a renamed parameter":         {"GET /pets/{id}", "GET /pets/{petId}", true},
		"renamed inside a segment":    {"GET /files/{name}.{type}", "GET /files/{a}.{b}", true},
		"another method":              {"GET /pets", "POST /pets", false},
		"a slash at the end":          {"GET /pets", "GET /pets/", false},
		"a parameter becomes literal": {"GET /pets/{id}", "GET /pets/id", false},
		"another fragment":            {"POST /#Action=List", "POST /#Action=Delete", false},
	} {
		t.Run(name, func(t *testing.T) {
			expect.Equal(t, "the same key", models.RouteNamed(c.before).Key() == models.RouteNamed(c.after).Key(), c.same)
			expect.Equal(t, "name", models.RouteNamed(c.before).Name(), c.before)
		})
	}
}

func TestTooManyChangesAreCountedInTheLast(t *testing.T) {
	changes := slices.Repeat(models.DocumentChanges{{Breaking: true, Text: "removed"}}, 1002)
	expect.Equal(t, "at the limit", len(changes[:1000].Abridged()), 1000)
	expect.Equal(t, "beyond it", changes.Abridged()[1000:], models.DocumentChanges{{Breaking: true, Text: "not listed: 2 more changes"}})
}
