package compare

import (
	"fmt"
	"hash/fnv"
	"slices"
	"strings"

	"portico/internal/reference/contract"
)

const sketchDepth = 4

type sketchKey struct {
	shape *contract.Shape
	depth int
}

// sketch is a hash of what a shape allows, down to a depth. It only guides the pairing: whatever is paired is compared in full.
func (g *graph) sketch(shape *contract.Shape, depth int) uint64 {
	key := sketchKey{shape, depth}
	if known, found := g.sketches[key]; found {
		return known
	}
	of := func(schema *contract.Schema) uint64 { return g.sketchOf(schema, depth-1) }
	text := fmt.Appendln(nil, shape.Kind, strings.Join(slices.Sorted(slices.Values(shape.Values)), "\x00"), shape.Min, shape.Max, shape.Rules, of(shape.Items), of(shape.Others))
	for _, field := range shape.Fields {
		text = fmt.Appendln(text, field.Name, field.Required, of(field.Schema))
	}
	hash := fnv.New64a()
	_, _ = hash.Write(text)
	g.size++
	g.sketches[key] = hash.Sum64()
	return g.sketches[key]
}

func (g *graph) sketchOf(schema *contract.Schema, depth int) (sum uint64) {
	if schema != nil && depth >= 0 {
		for _, shape := range schema.Meaning().Shapes {
			sum += g.sketch(shape, depth)
		}
	}
	return sum
}
