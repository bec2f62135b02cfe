package sheet

import (
	"slices"
	"strings"
	"unicode"

	"portico/models"

	"golang.org/x/text/unicode/norm"
)

// column is a heading as the manual spells it.
type column string

const (
	email       column = "email"
	application column = "application"
	product     column = "product"
	key         column = "key"
	username    column = "username"
	password    column = "password"
	name        column = "name"
	plan        column = "plan"
	expiresAt   column = "expires_at"
)

// spellings are in lower case, with letters alone.
var spellings = map[string]column{
	"email": email, "emailaddress": email,
	"application": application, "applicationname": application, "app": application,
	"product": product, "productid": product, "apiproduct": product, "apiproductid": product,
	"key": key, "apikey": key, "username": username, "password": password, "name": name,
	"plan": plan, "planid": plan, "expiresat": expiresAt, "expires": expiresAt, "expiry": expiresAt,
}

func columnOf(heading string) column { return spellings[spelling(heading)] }

func spelling(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(heading))
}

type header struct {
	line      int
	separator rune
	// columns has an empty one for each that is not known.
	columns  []column
	switches []switchColumn
	unknown  []string
}

// linesAbove is how much of a title may stand above the header.
const linesAbove = 50

// findHeader takes the first line that has the required columns with any separator, and returns the text after it.
func findHeader(text string) (_ header, body string, err error) {
	var nearest header
	for line := 1; line <= linesAbove && text != ""; line++ {
		var candidate string
		candidate, text, _ = strings.Cut(text, "\n")
		for _, separator := range ",;\t|" {
			h := parseHeader(line, candidate, separator)
			if len(h.missing()) == 0 {
				return h, text, h.checkOnce()
			}
			if len(h.missing()) < len(nearest.missing()) {
				nearest = h
			}
		}
	}
	if nearest.line == 0 {
		return nearest, "", refuse("The file has no header with the columns email, application and product in its first %d lines.", linesAbove)
	}
	return nearest, "", refuse("Line %d: the header has no column %s.", nearest.line, strings.Join(nearest.missing(), " and no column "))
}

func parseHeader(line int, text string, separator rune) header {
	h := header{line: line, separator: separator}
	// A line that is not CSV has no headings.
	headings, _ := newReader(text, separator).Read()
	for i, heading := range headings {
		h.columns = append(h.columns, columnOf(heading))
		if kind := switchKindOf(heading); kind != 0 {
			h.switches = append(h.switches, switchColumn{heading: models.Excerpt(cleanCell(heading), 40), position: i, kind: kind})
		} else if columnOf(heading) == "" && cleanCell(heading) != "" {
			h.unknown = append(h.unknown, cleanCell(heading))
		}
	}
	return h
}

func (h header) missing() (names []string) {
	for _, required := range []column{email, application, product} {
		if !slices.Contains(h.columns, required) {
			names = append(names, string(required))
		}
	}
	return names
}

func (h header) checkOnce() error {
	for i, c := range h.columns {
		if c != "" && slices.Index(h.columns, c) < i {
			return refuse("Line %d: the header has two columns for %s.", h.line, c)
		}
	}
	return nil
}

// repeatedIn is true where several exports have been put one after another.
func (h header) repeatedIn(cells []string) bool {
	return columnOf(h.cell(cells, email)) == email && slices.Equal(h.columns, models.Map(cells, columnOf))
}

func (h header) cell(cells []string, c column) string {
	if i := slices.Index(h.columns, c); i >= 0 && i < len(cells) {
		return cells[i]
	}
	return ""
}
