package compare

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"portico/internal/reference/contract"
	"portico/models"
)

// graph holds each pair of an old and a new schema once, so that a model is compared once however many operations use it,
// and however it leads back to itself. Nothing in it recurses.
type graph struct {
	pairs    map[pairKey]*pair
	sketches map[sketchKey]uint64
	// waiting are the pairs that are not compared yet. size counts pairs and steps.
	waiting []*pair
	size    int
	// walk numbers the walks, so that a pair knows whether this one has met it.
	walk int
}

const maxGraph = 1_000_000

func newGraph() graph { return graph{pairs: map[pairKey]*pair{}, sketches: map[sketchKey]uint64{}} }

// mode is how a value travels.
type mode struct {
	side side
	// text says that scalars are all text, as in a URL or a form. parameter says that this is the parameter itself.
	text, parameter, xml bool
	// core says that the pair above wraps this one, and has seen to its marks and to null.
	core bool
}

type pairKey struct {
	old, present *contract.Schema
	mode
}

type pair struct {
	pairKey
	findings   []finding
	unreadable string
	steps      []step
	parents    []*pair
	// differs says that it, or a pair below it, has a finding or is unreadable.
	differs bool
	// The latest walk came here from the pair above, by this step.
	walk  int
	above *pair
	by    spot
}

// spot is a field, or the value itself if field is empty. model is the one that it belongs to, if any.
type spot struct{ model, field string }

type step struct {
	spot
	to *pair
}

type finding struct {
	spot
	breaking bool
	rule     string
	args     []string
}

// eachItem and eachEntry stand in a field's path for those of a list and a map.
const (
	eachItem  = "[]"
	eachEntry = "*"
)

func (g *graph) pair(key pairKey) *pair {
	if g.pairs[key] == nil {
		g.pairs[key] = &pair{pairKey: key}
		g.waiting = append(g.waiting, g.pairs[key])
		g.size++
	}
	return g.pairs[key]
}

// descend has a part of the value compared too.
func (g *graph) descend(p *pair, at spot, old, present *contract.Schema) {
	how := p.mode
	how.parameter = false
	how.core = false
	g.link(p, at, pairKey{old, present, how})
}

func (g *graph) link(p *pair, at spot, key pairKey) {
	child := g.pair(key)
	child.parents = append(child.parents, p)
	p.steps = append(p.steps, step{at, child})
	g.size++
	if child.differs {
		markDiffering(p)
	}
}

func markDiffering(p *pair) {
	for open := []*pair{p}; len(open) > 0; open = open[1:] {
		if !open[0].differs {
			open[0].differs = true
			open = append(open, open[0].parents...)
		}
	}
}

// schemas tells of all that differs in a value and below it, each by the shortest way there.
func (c *comparer) schemas(old, present *contract.Schema, how mode, at models.ChangePlace) {
	root := c.pair(pairKey{old, present, how})
	for ; len(c.waiting) > 0; c.waiting = c.waiting[1:] {
		if c.doubt(c.exhausted()) {
			return
		}
		p := c.waiting[0]
		c.meanings(p)
		// What was found while the time ran out may rest on parts that were not read.
		if why := c.exhausted(); why != "" {
			p.findings = nil
			p.unreadable = why
		}
		if len(p.findings) > 0 || p.unreadable != "" {
			markDiffering(p)
		}
	}
	c.walk++
	root.walk = c.walk
	root.above = nil
	for open := []*pair{root}; len(open) > 0; open = open[1:] {
		p := open[0]
		c.doubt(p.unreadable)
		for _, f := range p.findings {
			place, via := placeOf(p, f.spot, at)
			told := c.tell(f.breaking, place, f.rule, f.args...)
			told.sides |= how.side
			told.fact.Via = cmp.Or(told.fact.Via, via)
		}
		for _, next := range p.steps {
			if next.to.differs && next.to.walk != c.walk {
				next.to.walk = c.walk
				next.to.above = p
				next.to.by = next.spot
				open = append(open, next.to)
			}
		}
	}
}

const maxPathSteps = 12

// placeOf names a spot from the nearest model above it, or else from the root. For a model as a whole, via is the field that led to it.
func placeOf(p *pair, at spot, root models.ChangePlace) (place models.ChangePlace, via string) {
	path := []string{at.field}
	for ; at.model == "" && p.above != nil; p = p.above {
		at = p.by
		if len(path) < maxPathSteps {
			path = append(path, at.field)
		}
	}
	slices.Reverse(path)
	field := fieldPath(path)
	if at.model == "" {
		root.Field = field
		return root, ""
	}
	for ; field == "" && via == "" && p.above != nil; p = p.above {
		via = fieldPath([]string{strings.TrimPrefix(p.by.field, eachItem)})
	}
	if field == "" {
		via = cmp.Or(via, root.Name)
	}
	return models.ChangePlace{Model: at.model, Field: field}, via
}

// fieldPath keeps the end of one that is too long, since that names the field.
func fieldPath(steps []string) string {
	steps = slices.DeleteFunc(models.Map(steps, short), func(step string) bool { return step == "" })
	path := strings.TrimPrefix(strings.ReplaceAll(strings.Join(steps, "."), "."+eachItem, eachItem), eachItem+".")
	if extra := utf8.RuneCountInString(path) - maxFieldPath; extra > 0 {
		return "…" + string([]rune(path)[extra:])
	}
	return path
}

const maxFieldPath = 80
