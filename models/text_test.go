package models_test

import (
	"strings"
	"testing"

	"portico/internal/portaltest/expect"
	"portico/models"
)

func TestChecksOfFields(t *testing.T) {
	name := func(text string) error { return models.CleanName("name", &text) }
	email := func(text string) error { return models.CleanEmail("email", &text) }
	for what, c := range map[string]struct {
		err  error
		want string
	}{
		"a name at the limit":     {name(strings.Repeat("é", 100)), ""},
		"a name beyond it":        {name(strings.Repeat("é", 101)), "limit of 100 characters"},
		"a blank name":            {name(" \t"), "name is required"},
		"a NUL":                   {name("a\x00b"), "NUL"},
		"broken UTF-8":            {name("a\xff"), "invalid UTF-8"},
		"an address in capitals":  {email(" Dev@Example.com "), ""},
		"an address with a name":  {email("Dev <dev@example.com>"), "must be an e-mail address"},
		"two addresses":           {email("a@example.com, b@example.com"), "must be an e-mail address"},
		"an id":                   {models.CheckID("id", "maps_2.0-beta"), ""},
		"an id of dots":           {models.CheckID("id", ".."), "not dots alone"},
		"an id with a slash":      {models.CheckID("id", "a/b"), "1 to 64 letters"},
		"a web address":           {models.CheckWebURL("url", "https://example.com/a?b"), ""},
		"a script for an address": {models.CheckWebURL("url", "javascript:alert(1)"), "http://"},
		"an address without host": {models.CheckWebURL("url", "https:///a"), "http://"},
		"an empty filter":         {models.CheckFilter("status", []string{"on"}, ""), ""},
		"an unknown filter":       {models.CheckFilter("status", []string{"on", "off"}, "up"), `one of on, off, not "up"`},
	} {
		t.Run(what, func(t *testing.T) { expect.Error(t, c.err, c.want) })
	}
}

func TestWording(t *testing.T) {
	for name, c := range map[string]struct{ got, want string }{
		"an excerpt counts characters": {models.Excerpt("ééééé", 4), "ééé…"},
		"an excerpt can be stored":     {models.Excerpt("a\x00\xff", 4), "a\uFFFD"},
		"a cut between words":          {models.Shorten("one, two three", 8), "one…"},
		"a cut in one long word":       {models.Shorten("abcdefghij", 5), "abcd…"},
		"a negative number":            {models.Number(-123456), "-123,456"},
		"one of a kind":                {models.Count(1, "plan"), "1 plan"},
		"many":                         {models.Count(1000, "plan"), "1,000 plans"},
	} {
		t.Run(name, func(t *testing.T) { expect.Equal(t, "text", c.got, c.want) })
	}
}

func TestWhatTheAuditLogShowsOfAField(t *testing.T) {
	for name, c := range map[string]struct{ got, want []models.Change }{
		"no change":    {models.Compare("f", "a", "a"), nil},
		"text is bare": {models.Compare("f", "a", `<"b">`), []models.Change{{Field: "f", From: "a", To: `<"b">`}}},
		"nil is empty": {models.Compare("f", nil, new("id")), []models.Change{{Field: "f", To: "id"}}},
		"a list":       {models.Compare("f", []int{}, []int{1}), []models.Change{{Field: "f", From: "[]", To: "[1]"}}},
	} {
		t.Run(name, func(t *testing.T) { expect.Equal(t, "changes", c.got, c.want) })
	}
	long := strings.Repeat("x", 600)
	expect.Equal(t, "a change beyond the excerpt", len(models.Compare("f", long, long+"y")), 1)
}
