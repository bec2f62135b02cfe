package compare

import (
	"cmp"
	"fmt"
	"slices"

	"portico/internal/reference/contract"
	"portico/models"
)

// matching pairs the forms that a value had with those that it has. What is left over has come or gone.
type matching struct {
	gone, fresh []*contract.Shape
	matched     [][2]*contract.Shape
}

// by pairs the shapes that have the same key, unless that is empty.
func (m *matching) by(key func(*contract.Shape) string) {
	if len(m.gone) == 0 || len(m.fresh) == 0 {
		return
	}
	waiting := map[string][]*contract.Shape{}
	for _, shape := range m.fresh {
		waiting[key(shape)] = append(waiting[key(shape)], shape)
	}
	for _, was := range slices.Clone(m.gone) {
		if name := key(was); name != "" && len(waiting[name]) > 0 {
			m.join(was, waiting[name][0])
			waiting[name] = waiting[name][1:]
		}
	}
}

func (m *matching) join(was, now *contract.Shape) {
	m.matched = append(m.matched, [2]*contract.Shape{was, now})
	m.gone = slices.DeleteFunc(m.gone, func(shape *contract.Shape) bool { return shape == was })
	m.fresh = slices.DeleteFunc(m.fresh, func(shape *contract.Shape) bool { return shape == now })
}

func ofKind(shapes []*contract.Shape, kind contract.Kind) []*contract.Shape {
	return slices.DeleteFunc(slices.Clone(shapes), func(shape *contract.Shape) bool { return shape.Kind != kind })
}

// variants goes from the surest sign that two shapes are the same to the weakest, so that neither their order nor their names count.
func (c *comparer) variants(p *pair, old, present []*contract.Shape) {
	m := matching{gone: slices.Clone(old), fresh: slices.Clone(present)}
	for _, was := range old {
		if now := ofKind(present, was.Kind); len(now) == 1 && len(ofKind(old, was.Kind)) == 1 {
			m.join(was, now[0])
		}
	}
	sketch := func(shape *contract.Shape) string { return fmt.Sprint(c.sketch(shape, sketchDepth)) }
	named := func(name string, shape *contract.Shape) string {
		return map[bool]string{true: name + string(shape.Kind)}[name != ""]
	}
	m.by(func(shape *contract.Shape) string { return shape.Model + shape.Tag + sketch(shape) })
	m.by(func(shape *contract.Shape) string { return named(shape.Tag, shape) })
	m.by(sketch)
	m.byNames()
	c.joinSplitObjects(p, &m, ofKind(old, contract.Object), ofKind(present, contract.Object))
	c.joinSimilar(&m)
	c.joinIncluded(p, &m, old, present)
	for _, shapes := range m.matched {
		if c.exhausted() == "" {
			c.shapes(p, shapes[0], shapes[1])
		}
	}
	c.leftOver(p, m, old, present)
}

// byNames passes over a name that several shapes have, as the inline variants of one model do.
func (m *matching) byNames() {
	count := map[string]int{}
	for _, shape := range slices.Concat(m.gone, m.fresh) {
		count[shape.Model+string(shape.Kind)]++
	}
	m.by(func(shape *contract.Shape) string {
		if key := shape.Model + string(shape.Kind); shape.Model != "" && count[key] == 2 {
			return key
		}
		return ""
	})
}

// joinSplitObjects compares one object with all the variants into which it was split, or from which it was made, as a whole.
func (c *comparer) joinSplitObjects(p *pair, m *matching, old, present []*contract.Shape) {
	untouched := len(ofKind(m.gone, contract.Object)) == len(old) && len(ofKind(m.fresh, contract.Object)) == len(present)
	if !untouched || min(len(old), len(present)) != 1 || !c.sameButOne(old, present[0]) || !c.sameButOne(present, old[0]) {
		return
	}
	for _, was := range old {
		// A call must still fit some one variant.
		if p.side == sent && len(present) > 1 && !slices.ContainsFunc(present, func(now *contract.Shape) bool { return len(without(requiredIn(now), requiredIn(was))) == 0 }) {
			p.note(spot{model: was.Model}, true, false, variantNeeded)
		}
	}
	isObject := func(shape *contract.Shape) bool { return shape.Kind == contract.Object }
	m.gone = slices.DeleteFunc(m.gone, isObject)
	m.fresh = slices.DeleteFunc(m.fresh, isObject)
	m.matched = append(m.matched, [2]*contract.Shape{contract.Merged(old), contract.Merged(present)})
}

// sameButOne reports that merging the variants loses nothing: they differ in one field's values, or in what they require, or in which of the other side's fields they name.
func (c *comparer) sameButOne(variants []*contract.Shape, other *contract.Shape) bool {
	differences := map[string]bool{}
	first := map[string]uint64{}
	for _, variant := range variants {
		if !slices.Equal(requiredIn(variant), requiredIn(variants[0])) {
			differences["\x00required"] = true
		}
		if !slices.Equal(namesIn(variant), namesIn(variants[0])) {
			differences["\x00names"] = true
			if len(without(namesIn(variant), namesIn(other)))+len(without(namesIn(variants[0]), namesIn(other))) > 0 {
				return false
			}
		}
		for _, field := range variant.Fields {
			sketch := c.sketchOf(field.Schema, sketchDepth)
			if known, found := first[field.Name]; found && known != sketch {
				differences[field.Name] = true
			}
			first[field.Name] = sketch
		}
	}
	return len(differences) <= 1
}

func requiredIn(shape *contract.Shape) (names []string) {
	for _, field := range shape.Fields {
		if field.Required {
			names = append(names, field.Name)
		}
	}
	return names
}

func namesIn(shape *contract.Shape) []string {
	return models.Map(shape.Fields, func(field contract.Field) string { return field.Name })
}

// joinSimilar pairs each old shape with the new one that has most of its fields.
func (c *comparer) joinSimilar(m *matching) {
	for _, was := range slices.Clone(m.gone) {
		var best *contract.Shape
		bestLikeness := 0.3
		for _, now := range ofKind(m.fresh, was.Kind) {
			if score := likeness(was, now); score > bestLikeness {
				best = now
				bestLikeness = score
			}
		}
		if best != nil {
			m.join(was, best)
		}
		if c.exhausted() != "" {
			return
		}
	}
}

// likeness is from 0 to 1.
func likeness(old, present *contract.Shape) float64 {
	if toldApart(old, present) {
		return 0
	}
	traits := func(shape *contract.Shape) []string {
		return append(namesIn(shape), models.Map(requiredIn(shape), func(name string) string { return "\x00" + name })...)
	}
	was, now := traits(old), traits(present)
	if len(was)+len(now) == 0 {
		return 1
	}
	common := len(was) - len(without(was, now))
	return float64(common) / float64(len(was)+len(now)-common)
}

// toldApart reports that a discriminator or a field with a fixed value says that these are different things.
func toldApart(old, present *contract.Shape) bool {
	if old.Tag != "" && present.Tag != "" {
		return old.Tag != present.Tag
	}
	was, now := fixedValues(old), fixedValues(present)
	return len(was) > 0 && len(now) > 0 && len(without(was, now)) > 0 && len(without(now, was)) > 0
}

func fixedValues(shape *contract.Shape) (fixed []string) {
	for _, field := range shape.Fields {
		if shapes := field.Schema.Meaning().Shapes; len(shapes) == 1 && len(shapes[0].Values) == 1 {
			fixed = append(fixed, field.Name+"="+shapes[0].Values[0])
		}
	}
	return fixed
}

// joinIncluded finds a home for each shape that needs one: an old one that is sent, or a new one that is received. Several may share it.
func (c *comparer) joinIncluded(p *pair, m *matching, old, present []*contract.Shape) {
	extends := func(was, now *contract.Shape) bool {
		return was.Kind != contract.Object || now.Kind != contract.Object || (c.exhausted() == "" && !toldApart(was, now) && len(without(namesIn(was), namesIn(now))) == 0)
	}
	if p.side == sent {
		for _, was := range slices.Clone(m.gone) {
			if i := slices.IndexFunc(present, func(now *contract.Shape) bool { return p.includes(now, was) && extends(was, now) }); i >= 0 {
				m.join(was, present[i])
			}
		}
		return
	}
	for _, now := range slices.Clone(m.fresh) {
		if i := slices.IndexFunc(old, func(was *contract.Shape) bool { return p.includes(was, now) && extends(was, now) }); i >= 0 {
			m.join(old[i], now)
		}
	}
}

func (c *comparer) leftOver(p *pair, m matching, old, present []*contract.Shape) {
	isNull := func(shape *contract.Shape) bool { return shape.Kind == contract.Null }
	gone, fresh := slices.DeleteFunc(slices.Clone(m.gone), isNull), slices.DeleteFunc(slices.Clone(m.fresh), isNull)
	var at spot
	if model := p.old.Meaning().Model; model == p.present.Meaning().Model {
		at.model = model
	}
	// Null is mostly allowed beside the reference to a model, and not in it.
	spotOf := func(shape *contract.Shape) spot {
		if isNull(shape) {
			return spot{}
		}
		return at
	}
	if len(gone) == 1 && len(fresh) == 1 && len(ofKind(old, fresh[0].Kind))+len(ofKind(present, gone[0].Kind)) == 0 {
		p.note(at, true, true, kindChanged, string(gone[0].Kind), string(fresh[0].Kind))
		m.gone = ofKind(m.gone, contract.Null)
		m.fresh = ofKind(m.fresh, contract.Null)
	}
	for _, was := range m.gone {
		if c.exhausted() == "" {
			p.note(spotOf(was), true, false, variantRemoved, label(was, old))
		}
	}
	for _, now := range m.fresh {
		if c.exhausted() == "" {
			p.note(spotOf(now), false, true, variantAdded, label(now, present))
		}
	}
}

// label names a variant by what sets it apart from the others.
func label(shape *contract.Shape, all []*contract.Shape) string {
	others := slices.DeleteFunc(slices.Clone(all), func(other *contract.Shape) bool { return other == shape })
	if shape.Model != "" && !slices.ContainsFunc(others, func(other *contract.Shape) bool { return other.Model == shape.Model }) {
		return quoted(shape.Model)
	}
	marks := slices.Concat(fixedValues(shape), requiredIn(shape), namesIn(shape))
	if len(marks) == 0 {
		return string(shape.Kind)
	}
	own := marks
	for _, other := range others {
		own = without(own, slices.Concat(fixedValues(other), requiredIn(other)))
	}
	return string(shape.Kind) + " with " + quoted(short(cmp.Or(cmp.Or(own...), marks[0])))
}
