package api

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"

	"portico/models"
)

// Programs may send back what they have read, so a field that a route does not take is no error unless the caller asks for that.
const (
	ignoredHeader = "X-Portico-Ignored-Fields"
	// maxIgnoredBytes keeps the header within what proxies pass on.
	maxIgnoredBytes = 1000
	maxIgnoredName  = 40
	// maxIgnored is more than fit into the header.
	maxIgnored = maxIgnoredBytes
)

// reportIgnored names them in the answer, and refuses the call under Prefer: handling=strict (RFC 7240).
func reportIgnored(c call, names []string) error {
	header := c.Response().Header()
	strict := prefersStrict(c.Request().Header)
	if strict {
		header.Set("Preference-Applied", "handling=strict")
	}
	if len(names) == 0 {
		return nil
	}
	list := names[0]
	for _, name := range names[1:] {
		if len(list)+len(name) > maxIgnoredBytes {
			list += ", ..."
			break
		}
		list += ", " + name
	}
	header.Set(ignoredHeader, list)
	if strict {
		return models.Invalid("", "This route does not take %s. Nothing was done, because of Prefer: handling=strict.", list)
	}
	return nil
}

// prefersStrict goes by the first mention of handling, as the RFC asks.
func prefersStrict(header http.Header) bool {
	for preference := range strings.SplitSeq(strings.Join(header.Values("Prefer"), ","), ",") {
		preference, _, _ = strings.Cut(preference, ";")
		if name, value, _ := strings.Cut(preference, "="); strings.EqualFold(strings.TrimSpace(name), "handling") {
			return strings.EqualFold(strings.Trim(value, "\" \t"), "strict")
		}
	}
	return false
}

// ignoredInQuery names each with a question mark in front.
func ignoredInQuery(query url.Values, known []string) (names []string) {
	for _, name := range slices.Sorted(maps.Keys(query)) {
		if stem, _, _ := strings.Cut(name, "["); !slices.Contains(known, name) && (stem != "labels" || !slices.Contains(known, stem)) {
			names = append(names, "?"+fitForHeader(name))
		}
	}
	return names
}

// ignoredInBody adds the paths of what encoding/json has passed over in a value that it could read into the type.
func ignoredInBody(names []string, value json.RawMessage, t reflect.Type, path string) []string {
	t, _ = models.OptValue(t)
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	var items []json.RawMessage
	var fields map[string]json.RawMessage
	switch {
	case len(names) >= maxIgnored, reflect.PointerTo(t).Implements(reflect.TypeFor[json.Unmarshaler]()):
	case t.Kind() == reflect.Slice && json.Unmarshal(value, &items) == nil:
		for i, item := range items {
			names = ignoredInBody(names, item, t.Elem(), fmt.Sprintf("%s[%d]", path, i))
		}
	case (t.Kind() == reflect.Map || t.Kind() == reflect.Struct) && json.Unmarshal(value, &fields) == nil:
		for _, name := range slices.Sorted(maps.Keys(fields)) {
			inner := strings.TrimPrefix(path+"."+fitForHeader(name), ".")
			if fieldType, known := typeOfField(t, name); known {
				names = ignoredInBody(names, fields[name], fieldType, inner)
			} else if len(names) < maxIgnored {
				names = append(names, inner)
			}
		}
	}
	return names
}

// typeOfField takes any letter case, as encoding/json does.
func typeOfField(t reflect.Type, name string) (reflect.Type, bool) {
	if t.Kind() == reflect.Map {
		return t.Elem(), true
	}
	for known, field := range models.TaggedFields(t, "json") {
		if strings.EqualFold(known, name) {
			return field.Type, true
		}
	}
	return nil, false
}

func fitForHeader(name string) string {
	return strings.ReplaceAll(url.QueryEscape(cmp.Or(models.Excerpt(name, maxIgnoredName), `""`)), "+", "%20")
}
