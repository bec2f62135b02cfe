package openapi

import (
	"cmp"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"portico/internal/reference/document"
	"portico/internal/reference/markdown"
	"portico/models"
)

// matching returns the items whose words hold every word of the text, those that have them all in their title first.
func matching[T any](items []T, text string, title, words func(T) string) []T {
	wanted := strings.Fields(strings.ToLower(text))
	holdsAll := func(in string) bool {
		in = strings.ToLower(in)
		return !slices.ContainsFunc(wanted, func(word string) bool { return !strings.Contains(in, word) })
	}
	var best, rest []T
	for _, item := range items {
		if holdsAll(title(item)) {
			best = append(best, item)
		} else if holdsAll(words(item)) {
			rest = append(rest, item)
		}
	}
	if len(wanted) > 0 {
		slices.SortStableFunc(best, func(a, b T) int { return cmp.Compare(len(title(a)), len(title(b))) })
	}
	return append(best, rest...)
}

// Search returns the operations with the tag, if one is given, that hold every word.
func (r *Reference) Search(tag, text string) []Operation {
	words := func(o Operation) string {
		return o.Words() + " " + strings.Join(models.Map(r.parameters(o), func(p *node) string { return r.resolve(p).Get("name").Str() }), " ")
	}
	found := matching(r.Operations, text, Operation.Title, words)
	return slices.DeleteFunc(found, func(o Operation) bool { return tag != "" && o.firstTag() != tag && !slices.Contains(o.Tags, tag) })
}

// SearchModels returns the models whose names hold every word.
func (r *Reference) SearchModels(text string) []Model {
	name := func(m Model) string { return m.Name }
	return matching(r.Models, text, name, name)
}

var (
	operationLink = regexp.MustCompile(`^#/?(?:tag/[^/]+/)?operations?/(?:.*/)?([^/]+)$|^#/[^/]+/([^/]+)$`)
	tagLink       = regexp.MustCompile(`^#/?tags?/([^/]+)$`)
	modelLink     = regexp.MustCompile(`^#/?(?:components/schemas|definitions|schemas?|models?)/([^/]+)$`)
)

// PageOf takes a link as written for Redoc, Scalar or Swagger UI, such as #operation/listLoans.
// It returns the path of that page below the reference's own.
func (r *Reference) PageOf(link string) (path string, found bool) {
	if decoded, err := url.PathUnescape(link); err == nil {
		link = decoded
	}
	if match := modelLink.FindStringSubmatch(link); match != nil {
		if i := slices.IndexFunc(r.Models, func(m Model) bool { return m.Name == match[1] }); i >= 0 {
			return "/models/" + r.Models[i].Key, true
		}
	}
	if match := tagLink.FindStringSubmatch(link); match != nil {
		if section := r.byKey[anchorOf(strings.ToLower(match[1]))]; section != nil {
			return "/groups/" + section.Key, true
		}
	}
	if match := operationLink.FindStringSubmatch(link); match != nil {
		anchor := anchorOf(match[1] + match[2])
		if _, found := r.byAnchor[anchor]; found {
			return "/operations/" + anchor, true
		}
	}
	if strings.HasPrefix(link, "#section/") {
		return "#" + markdown.HeadingName(document.LastKey(link)), true
	}
	return "", false
}
