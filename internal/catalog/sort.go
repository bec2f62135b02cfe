package catalog

import (
	"encoding/hex"
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"

	"portico/models"
)

var (
	digits        = regexp.MustCompile(`[0-9]+`)
	versionPrefix = regexp.MustCompile(`^[vV]\.? ?([0-9])`)
	preRelease    = regexp.MustCompile(`(?i)[-. ]?(alpha|beta|rc|preview|pre|dev)`)
)

// SortKey orders texts as a dictionary does, and numbers in them by their value. It is in hex, which sorts alike under every collation.
func SortKey(text string) string {
	const maxBytes = 400
	text = digits.ReplaceAllStringFunc(text, func(number string) string {
		number = strings.TrimLeft(number, "0")
		return fmt.Sprintf("%03d%s", len(number), number)
	})
	key := collate.New(language.Und, collate.Loose).KeyFromString(&collate.Buffer{}, text)
	return hex.EncodeToString(key[:min(len(key), maxBytes)])
}

// versionKey puts v2 before 10, and 2.0-beta before 2.0.
func versionKey(version string) string {
	version = versionPrefix.ReplaceAllString(version, "$1")
	if at := preRelease.FindStringIndex(version); at != nil && at[0] > 0 {
		return SortKey(version[:at[0]]) + "0000" + SortKey(strings.TrimLeft(version[at[0]:], "-. "))
	}
	return SortKey(version) + "0001"
}

// SetSortKeys derives them from the product's name and version.
func SetSortKeys(p *models.Product) {
	p.VersionKey = versionKey(p.Version)
	p.SortKey = SortKey(p.Name) + "0000" + p.VersionKey
}
