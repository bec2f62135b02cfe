package openapi

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"portico/models"
)

// formatSamples have a place for a digit, by which the items of a list differ.
var formatSamples = map[string]string{
	"date": "2030-01-1%d", "date-time": "2030-01-1%dT12:00:00Z", "time": "1%d:00:00Z", "duration": "P%dD",
	"email": "name%d@example.com", "idn-email": "name%d@example.com", "hostname": "host%d.example.com", "idn-hostname": "host%d.example.com",
	"uuid": "123e4567-e89b-42d3-a456-42661417400%d", "ipv4": "192.0.2.%d", "ipv6": "2001:db8::%d", "byte": "c3RyaW5%d",
	"uri": "https://example.com/%d", "url": "https://example.com/%d", "iri": "https://example.com/%d", "uri-template": "https://example.com/%d",
	"uri-reference": "/items/%d", "iri-reference": "/items/%d", "json-pointer": "/items/%d", "relative-json-pointer": "%d/name",
	"int32": "%d", "int64": "%d", "uint32": "%d", "uint64": "%d", "decimal": "%d.50",
}

const maxSampleText = 5000

// textsFor returns candidates, the most readable first.
func textsFor(m merged, at place) (texts []string) {
	format := m.get("format").Str()
	if m.get("contentEncoding").Str() == "base64" {
		format = "byte"
	}
	if sample, known := formatSamples[format]; known {
		texts = append(texts, fmt.Sprintf(sample, at.nth%9+1))
	}
	word := cmp.Or(at.word, "string")
	if at.nth > 0 {
		word += strconv.Itoa(at.nth + 1)
	}
	texts = append(texts, word)
	low, high := m.bounds("minLength", "maxLength", maxSampleText)
	length := min(max(low, 6), high)
	if format == "email" {
		texts = append(texts, letters(max(length-len("@example.com"), 1), at.nth)+"@example.com")
	}
	for _, part := range m.parts {
		if pattern := part.Get("pattern").Str(); pattern != "" {
			texts = append(texts, matchesOf(pattern, low, high, at.nth)...)
		}
	}
	return append(texts, letters(length, at.nth), letters((length+3)/4*4, at.nth))
}

const alphabet = "abcdefghijklmnopqrstuvwxyz"

func letters(length, offset int) string {
	return strings.Repeat(alphabet, length/len(alphabet)+2)[offset%len(alphabet):][:length]
}

// numbersFor returns candidates: a small one, then those at and between the bounds.
func numbersFor(m merged, nth int) []string {
	step, stepped := numberOf(m.get("multipleOf"))
	if !stepped || step <= 0 {
		step = 1
	}
	var edges []float64
	for _, part := range m.parts {
		for _, keyword := range []string{"minimum", "exclusiveMinimum", "maximum", "exclusiveMaximum"} {
			if edge, ok := numberOf(part.Get(keyword)); ok {
				edges = append(edges, edge)
			}
		}
	}
	numbers := []float64{float64(1 + nth), float64(1+nth) * step}
	for _, edge := range edges {
		above, below := math.Ceil(edge/step)+float64(nth), math.Floor(edge/step)-float64(nth)
		numbers = append(numbers, above*step, (above+1)*step, below*step, (below-1)*step)
	}
	for i := 1; i < len(edges); i++ {
		numbers = append(numbers, (edges[i-1]+edges[i])/2, edges[i])
	}
	return models.Map(numbers, func(number float64) string {
		if number == 0 {
			return "0"
		}
		if number != math.Trunc(number) {
			// Three times 0.1 is not quite 0.3.
			return strconv.FormatFloat(number, 'g', 14, 64)
		}
		return strconv.FormatFloat(number, 'f', -1, 64)
	})
}
