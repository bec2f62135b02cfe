package contract

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"portico/internal/reference/document"
	"portico/models"
)

// Bound is a lower or an upper one.
type Bound struct {
	Set, Exclusive bool
	Value          float64
}

// Tighter is above 0 if b allows less than the other, and below 0 if it allows more. The sign is 1 for lower bounds, and -1 for upper ones.
func (b Bound) Tighter(other Bound, sign int) int {
	rank := map[bool]int{true: 1}
	if !b.Set || !other.Set {
		return rank[b.Set] - rank[other.Set]
	}
	return cmp.Or(sign*cmp.Compare(b.Value, other.Value), rank[b.Exclusive]-rank[other.Exclusive])
}

var boundKeywords = map[Kind][2]string{
	Integer: {"minimum", "maximum"}, Number: {"minimum", "maximum"},
	String: {"minLength", "maxLength"}, Array: {"minItems", "maxItems"}, Object: {"minProperties", "maxProperties"},
}

func boundsOf(v variant, kind Kind) (lower, upper Bound) {
	keywords := boundKeywords[kind]
	lower = tightest(v, kind, keywords[0], "exclusiveMinimum", 1)
	upper = tightest(v, kind, keywords[1], "exclusiveMaximum", -1)
	// No size is below 0 anyway.
	if !numeric(kind) && lower.Value == 0 {
		lower = Bound{}
	}
	return lower, upper
}

// typeRanges are the ends of a language's numbers, which generators spell out although nobody has chosen them.
var typeRanges = []float64{math.MaxInt32, -math.MinInt32, 1<<53 - 1, math.MaxInt64, math.MaxFloat64}

// tightest reads the exclusive keyword both as OpenAPI 3.0's flag and as 3.1's number.
func tightest(v variant, kind Kind, keyword, exclusiveKeyword string, sign int) (bound Bound) {
	offer := func(n *node, exclusive bool) {
		value, err := strconv.ParseFloat(n.Str(), 64)
		if err != nil || math.IsNaN(value) || slices.Contains(typeRanges, math.Abs(value)) {
			return
		}
		if exclusive && kind == Integer && value == math.Trunc(value) {
			value += float64(sign)
			exclusive = false
		}
		if offered := (Bound{Set: true, Exclusive: exclusive, Value: value}); offered.Tighter(bound, sign) > 0 {
			bound = offered
		}
	}
	for _, part := range v.parts {
		offer(part.Get(keyword), numeric(kind) && part.Get(exclusiveKeyword).True())
		if numeric(kind) {
			offer(part.Get(exclusiveKeyword), true)
		}
	}
	return bound
}

// Rule is any further keyword that narrows a value.
type Rule struct {
	Keyword string
	// Value is a digest if the rule is Opaque: it holds schemas, and can only be the same or not.
	Value  string
	Opaque bool
}

var opaqueKeywords = map[Kind][]string{
	Array:  {"contains", "minContains", "maxContains"},
	Object: {"dependentRequired", "dependentSchemas", "dependencies", "patternProperties", "propertyNames"},
}

// widest are the formats that say no more than the type does.
var widest = map[Kind][]string{
	Integer: {"int64", "integer"}, Number: {"int64", "float", "double", "number"}, String: {"password", "string"}, Boolean: {"boolean"},
}

// rulesOf sorts them by keyword.
func (r *Reader) rulesOf(v variant, kind Kind) (rules []Rule) {
	for _, part := range v.parts {
		plain := func(keyword, value string, applies bool) {
			if applies && value != "" {
				rules = append(rules, Rule{Keyword: keyword, Value: value})
			}
		}
		format := formatOf(part)
		plain("format", format, kind.Scalar() && !slices.Contains(widest[kind], format))
		plain("pattern", part.Get("pattern").Str(), kind == String)
		plain("multipleOf", valueText(part.Get("multipleOf")), numeric(kind) && (kind == Number || part.Get("multipleOf").Str() != "1"))
		plain("uniqueItems", "true", kind == Array && part.Get("uniqueItems").True())
		for _, keyword := range append([]string{"not", "if", "then", "else"}, opaqueKeywords[kind]...) {
			n := part.Get(keyword)
			isMap := (keyword == "patternProperties" && anyName(n) != nil) || (keyword == "propertyNames" && !saysMoreThan(n, "type"))
			if n != nil && !isMap {
				rules = append(rules, Rule{Keyword: keyword, Value: r.Digest(n), Opaque: true})
			}
		}
	}
	slices.SortFunc(rules, func(a, b Rule) int { return cmp.Or(cmp.Compare(a.Keyword, b.Keyword), cmp.Compare(a.Value, b.Value)) })
	return slices.Compact(rules)
}

// anyName is the schema in a patternProperties whose one pattern takes every name, or nil.
func anyName(patterns *node) *node {
	for pattern, schema := range patterns.Pairs() {
		if patterns.Len() == 1 && slices.Contains([]string{"", ".*", ".+"}, strings.Trim(pattern, "^$()")) {
			return schema
		}
	}
	return nil
}

// passing are the shape's values that its bounds and a "not" leave. If they leave none, the list is what its author means.
func (r *Reader) passing(shape *Shape, v variant) []string {
	excluded := models.Index(r.allowedValues(variant{parts: []*node{v.first("not")}}), valueText)
	passing := slices.DeleteFunc(slices.Clone(shape.Values), func(value string) bool {
		size := float64(utf8.RuneCountInString(value))
		if numeric(shape.Kind) {
			size, _ = strconv.ParseFloat(value, 64)
		}
		itself := Bound{Set: shape.Kind.Scalar(), Value: size}
		return excluded[value] != nil || (itself.Set && (shape.Min.Tighter(itself, 1) > 0 || shape.Max.Tighter(itself, -1) > 0))
	})
	if len(passing) == 0 {
		return shape.Values
	}
	return passing
}

// formatOf gives OpenAPI 3.0's name to what Swagger and 3.1 say of files.
func formatOf(part *node) string {
	switch format := part.Get("format").Str(); {
	case part.Get("contentEncoding").Str() == "base64", format == "base64":
		return "byte"
	case format != "":
		return format
	case part.Get("contentEncoding") != nil:
		return part.Get("contentEncoding").Str()
	case part.Get("type").Str() == "file", part.Get("contentMediaType") != nil && !isText(part.Get("contentMediaType").Str()):
		return "binary"
	}
	return ""
}

func isText(mediaType string) bool {
	return strings.HasPrefix(mediaType, "text/") || strings.HasSuffix(mediaType, "json")
}

const maxDigestDepth = 200

// Digest is the same for schemas that differ only in their annotations, the order of their keys, or where their parts are kept.
func (r *Reader) Digest(n *node) string { return r.digest(n, 0) }

func (r *Reader) digest(n *node, depth int) string {
	n = r.skipPlainReferences(n)
	if known, found := r.digests[n]; found || depth > maxDigestDepth {
		return known
	}
	if !n.Is(document.Map) && !n.Is(document.List) {
		return valueText(n)
	}
	// A schema that leads back to itself finds this.
	r.digests[n] = ""
	var entries []string
	for key, child := range n.Children() {
		switch {
		case n.Is(document.List):
			entries = append(entries, r.digest(child, depth+1))
		case key == "$ref":
			entries = append(entries, key+":"+r.digest(cmp.Or(r.lookup(child.Str()), child), depth+1))
		case key == "const":
			entries = append(entries, "enum:"+r.digest(document.NewList(child), depth+1))
		// A field may be named description, and is then a map or a list.
		case !isAnnotation(key) || (child.Len() > 0 && !strings.HasPrefix(key, "example") && !strings.HasPrefix(key, "x-")):
			entries = append(entries, key+":"+r.digest(child, depth+1))
		}
	}
	slices.Sort(entries)
	r.digests[n] = models.Digest([]byte(strings.Join(entries, ",")))
	return r.digests[n]
}

const maxValueBytes = 10_000

// valueText is the same for 1 and 1.0. It is empty for a missing value.
func valueText(value *node) string {
	if value == nil || value.Is(document.String) {
		return value.Str()
	}
	// Above this a float loses digits.
	if number, err := strconv.ParseFloat(value.Text, 64); err == nil && math.Abs(number) < 1e15 {
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	return value.Compact(maxValueBytes)
}

func kindOfValue(value *node) Kind {
	if value.Kind == document.Number && !strings.ContainsAny(valueText(value), ".eE") {
		return Integer
	}
	return kindsOfNodes[value.Kind]
}

var kindsOfNodes = map[document.Kind]Kind{
	document.Null: Null, document.String: String, document.Number: Number, document.Bool: Boolean, document.List: Array, document.Map: Object,
}
