package openapi

import (
	"cmp"
	"slices"
	"strings"

	"portico/internal/reference/document"
)

const (
	jsonType      = "application/json"
	formType      = "application/x-www-form-urlencoded"
	multipartType = "multipart/form-data"
	bytesType     = "application/octet-stream"

	maxMediaTypes = 10
)

// essence is a media type without its parameters.
func essence(mediaType string) string {
	name, _, _ := strings.Cut(mediaType, ";")
	return strings.ToLower(strings.TrimSpace(name))
}

func isJSON(mediaType string) bool      { return strings.Contains(essence(mediaType), "json") }
func isForm(mediaType string) bool      { return essence(mediaType) == formType }
func isMultipart(mediaType string) bool { return strings.HasPrefix(essence(mediaType), "multipart/") }

func isXML(mediaType string) bool {
	return strings.HasSuffix(essence(mediaType), "/xml") || strings.HasSuffix(essence(mediaType), "+xml")
}

func isJSONLines(mediaType string) bool {
	return slices.ContainsFunc([]string{"ndjson", "jsonl", "json-seq"}, func(end string) bool { return strings.HasSuffix(essence(mediaType), end) })
}

// isFile reports whether a body is bytes that nobody types.
func isFile(mediaType string, m merged) bool {
	name := essence(mediaType)
	family, _, _ := strings.Cut(name, "/")
	switch {
	case isForm(name), isMultipart(name):
		return false
	case m.binary():
		return true
	case isJSON(name), isXML(name), family == "text", strings.Contains(name, "yaml"), name == "*/*", name == "application/*":
		return false
	}
	return m.kind() != "string" || name == bytesType || name == "application/pdf" || family != "application"
}

var wildcards = map[string]string{"image/*": "image/png", "text/*": "text/plain", "audio/*": "audio/mpeg", "video/*": "video/mp4", "multipart/*": multipartType}

// concrete is a type that can be sent where the document names a range.
func concrete(mediaType string, file bool) string {
	switch {
	case !strings.Contains(mediaType, "*"):
		return mediaType
	case file:
		return cmp.Or(wildcards[essence(mediaType)], bytesType)
	}
	return cmp.Or(wildcards[essence(mediaType)], jsonType)
}

// jsonFirst puts JSON Patch after other JSON: documents often give it the schema of a merge patch.
func jsonFirst(mediaTypes []string) []string {
	rank := func(mediaType string) int {
		switch name := essence(mediaType); {
		case name == jsonType:
			return 0
		case !isJSON(name) || strings.Contains(name, "*"):
			return 3
		case strings.Contains(name, "json-patch"):
			return 2
		}
		return 1
	}
	slices.SortStableFunc(mediaTypes, func(a, b string) int { return rank(a) - rank(b) })
	return mediaTypes[:min(len(mediaTypes), maxMediaTypes)]
}

// serialise writes a body. It gives nothing for one that is too long.
func (r *Reference) serialise(mediaType string, value, schema *node) string {
	switch {
	case value == nil, len(value.Text) > maxExampleBytes:
		return ""
	case value.Is(document.String) && (!isJSON(mediaType) || isJSONLines(mediaType)):
		return value.Text
	case isXML(mediaType):
		return r.xml(value, schema)
	case isJSONLines(mediaType):
		return jsonLines(mediaType, value)
	case value.Is(document.String) && r.merge(schema).kind() != "string" && parseJSON(value.Text) != nil:
		return value.Text
	}
	return value.JSON(maxExampleBytes)
}

func jsonLines(mediaType string, value *node) (lines string) {
	if !value.Is(document.List) {
		value = document.NewList(value)
	}
	for _, item := range value.Items() {
		if strings.HasSuffix(essence(mediaType), "json-seq") {
			lines += "\x1e"
		}
		lines += item.Compact(maxExampleBytes) + "\n"
		if len(lines) > maxExampleBytes {
			return ""
		}
	}
	return lines
}
