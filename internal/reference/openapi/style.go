package openapi

import (
	"cmp"
	"net/url"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

// style is how a parameter's value is written.
type style struct {
	// name is simple, label, matrix, form, cookie or deepObject. The delimited styles are form with another delimiter.
	name, delimiter   string
	explode, reserved bool
}

var delimiters = map[string]string{"spaceDelimited": " ", "pipeDelimited": "|", "ssv": " ", "tsv": "\t", "pipes": "|"}

// styleOf reads a parameter, or a form field's encoding.
func (r *Reference) styleOf(n *node, in string) style {
	s := style{name: "form", reserved: n.Get("allowReserved").True()}
	if in == InPath || in == InHeader {
		s.name, s.reserved = "simple", false
	}
	if r.swagger {
		format := n.Get("collectionFormat").Str()
		s.delimiter, s.explode = cmp.Or(delimiters[format], ","), format == "multi"
		return s
	}
	named := cmp.Or(n.Get("style").Str(), s.name)
	s.delimiter, s.explode = cmp.Or(delimiters[named], ","), named == "form" || named == "cookie"
	if delimiters[named] == "" {
		s.name = named
	}
	if explode := n.Get("explode"); explode != nil {
		s.explode = explode.True()
	}
	return s
}

type escaper func(string) string

func asItIs(text string) string { return text }

func queryEscape(text string) string { return strings.ReplaceAll(url.QueryEscape(text), "+", "%20") }

// What would end a value or be read as a space stays escaped even where reserved characters are allowed.
var keepReserved = strings.NewReplacer("%3A", ":", "%2F", "/", "%3F", "?", "%40", "@", "%21", "!", "%24", "$", "%28", "(", "%29", ")", "%2A", "*", "%2C", ",")

// scalar is a value as text. A structure within a structure has no style, and is written as JSON.
func scalar(value *node) string {
	if value.Is(document.List) || value.Is(document.Map) || value.Is(document.Bool) {
		return value.Compact(maxExampleBytes)
	}
	return value.Str()
}

// pair is a name and its value, both escaped.
type pair struct{ name, value string }

// pairs writes a value in any style. The styles differ only in how these are joined.
func (s style) pairs(name string, value *node, escape escaper) (pairs []pair) {
	escapeValue := func(value *node) string {
		if s.reserved {
			return keepReserved.Replace(escape(scalar(value)))
		}
		return escape(scalar(value))
	}
	if !value.Is(document.List) && !value.Is(document.Map) {
		return []pair{{escape(name), escapeValue(value)}}
	}
	var joined []string
	for key, child := range value.Children() {
		switch {
		case s.name == "deepObject":
			pairs = append(pairs, s.pairs(name+"["+key+"]", child, escape)...)
		case s.explode && value.Is(document.Map) && child.Is(document.List):
			pairs = append(pairs, s.pairs(key, child, escape)...)
		case s.explode && value.Is(document.Map):
			pairs = append(pairs, pair{escape(key), escapeValue(child)})
		case s.explode:
			pairs = append(pairs, pair{escape(name), escapeValue(child)})
		case value.Is(document.Map):
			joined = append(joined, escape(key), escapeValue(child))
		default:
			joined = append(joined, escapeValue(child))
		}
	}
	if s.explode || s.name == "deepObject" {
		return pairs
	}
	delimiter := s.delimiter
	if delimiter != "," {
		delimiter = escape(delimiter)
	}
	return []pair{{escape(name), strings.Join(joined, delimiter)}}
}

func join(pairs []pair, separator string) string {
	return strings.Join(models.Map(pairs, func(p pair) string { return p.name + "=" + p.value }), separator)
}

// alone writes a value for a path or a header.
func (s style) alone(name string, value *node, escape escaper) string {
	pairs := s.pairs(name, value, escape)
	if s.name == "matrix" {
		return ";" + join(pairs, ";")
	}
	prefix, separator := "", ","
	if s.name == "label" {
		prefix, separator = ".", "."
	}
	if s.explode && value.Is(document.Map) {
		return prefix + join(pairs, separator)
	}
	return prefix + strings.Join(models.Map(pairs, func(p pair) string { return p.value }), separator)
}
