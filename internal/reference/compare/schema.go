package compare

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"portico/internal/reference/contract"
	"portico/models"
)

// note records a change that allows less, more, or both.
func (p *pair) note(at spot, narrower, wider bool, rule string, args ...string) {
	p.findings = append(p.findings, finding{at, p.side.breaksIf(narrower, wider), rule, args})
}

// arrival is a new field, parameter or body.
func arrival(isRequired bool, s side) finding {
	if isRequired && s == sent {
		return finding{breaking: true, rule: addedRequired}
	}
	return finding{rule: added}
}

func requirement(was, is bool, s side) (f finding, differs bool) {
	return finding{breaking: s.breaksIf(is, was), rule: map[bool]string{true: required, false: optional}[is]}, was != is
}

// meanings compares one pair, and queues the pairs of its parts.
func (c *comparer) meanings(p *pair) {
	old, present := p.old.Meaning(), p.present.Meaning()
	if p.unreadable = whyUnreadable(old.Unreadable, present.Unreadable); p.unreadable != "" {
		return
	}
	if !p.core {
		p.marks(old, present)
	}
	was, is := p.onTheWire(old.Shapes), p.onTheWire(present.Shapes)
	if old.Core == nil && present.Core == nil {
		c.variants(p, was, is)
		return
	}
	nulls := func(shapes []*contract.Shape) bool {
		return len(ofKind(shapes, contract.Null))+len(ofKind(shapes, contract.Any)) > 0
	}
	if nulls(was) != nulls(is) && len(ofKind(slices.Concat(was, is), contract.Null)) > 0 {
		p.note(spot{}, nulls(was), nulls(is), map[bool]string{true: variantAdded, false: variantRemoved}[nulls(is)], string(contract.Null))
	}
	how := p.mode
	how.core = true
	c.link(p, spot{}, pairKey{cmp.Or(old.Core, p.old), cmp.Or(present.Core, p.present), how})
}

func (p *pair) marks(old, present *contract.Meaning) {
	// A Swagger parameter is its own schema, and is marked as the parameter.
	if present.Deprecated && !old.Deprecated && !p.parameter {
		p.note(spot{}, false, false, deprecated)
	}
	switch {
	case p.side != sent || old.Default == "" || old.Default == present.Default:
	case present.Default == "":
		p.note(spot{}, false, false, defaultRemoved, old.Default)
	default:
		p.note(spot{}, true, true, defaultChanged, old.Default, present.Default)
	}
	if p.xml && old.XML != present.XML {
		p.note(spot{}, true, true, xmlChanged)
	}
}

// onTheWire leaves out null where it cannot be written.
func (p *pair) onTheWire(shapes []*contract.Shape) []*contract.Shape {
	return slices.DeleteFunc(slices.Clone(shapes), func(shape *contract.Shape) bool { return (p.text || p.core) && shape.Kind == contract.Null })
}

func (c *comparer) shapes(p *pair, old, present *contract.Shape) {
	at := spot{model: cmp.Or(present.Model, old.Model)}
	if !p.includes(old, present) || !p.includes(present, old) {
		p.note(at, !p.includes(present, old), !p.includes(old, present), kindChanged, string(old.Kind), string(present.Kind))
	}
	if old.Tag != "" && present.Tag != "" && old.Tag != present.Tag {
		was, now := tagValues(old.Tag), tagValues(present.Tag)
		p.note(at, len(without(was, now)) > 0, len(without(now, was)) > 0, tagChanged, old.Tag, present.Tag)
	}
	p.values(at, old.Values, present.Values)
	// Beside a list of values, further rules say nothing.
	if present.Values == nil {
		p.bound(at, present.Kind, old.Min, present.Min, 1)
		p.bound(at, present.Kind, old.Max, present.Max, -1)
		p.rules(at, old.Rules, present.Rules)
	}
	if old.Kind != present.Kind {
		return
	}
	switch old.Kind {
	case contract.Object:
		c.fields(p, old, present)
		c.others(p, at, old, present)
	case contract.Array:
		for i := range max(len(old.Prefix), len(present.Prefix)) {
			c.descend(p, spot{at.model, strconv.Itoa(i)}, itemAt(old, i), itemAt(present, i))
		}
		full := func(list *contract.Shape) bool {
			return list.Max.Set && list.Max.Value <= float64(max(len(old.Prefix), len(present.Prefix)))
		}
		if !full(old) && !full(present) {
			c.descend(p, spot{at.model, eachItem}, old.Items, present.Items)
		}
	default:
		if old.Items != nil && present.Items != nil {
			c.descend(p, at, old.Items, present.Items)
		} else if old.Items != present.Items {
			p.note(at, present.Items != nil, old.Items != nil, map[bool]string{true: ruleAdded, false: ruleRemoved}[old.Items == nil], "a `contentSchema`")
		}
	}
}

func tagValues(tag string) []string {
	field, values, _ := strings.Cut(strings.Replace(tag, " or ", "|", 1), "=")
	return models.Map(strings.Split(values, "|"), func(value string) string { return field + "=" + value })
}

func itemAt(list *contract.Shape, position int) *contract.Schema {
	if position < len(list.Prefix) {
		return list.Prefix[position]
	}
	return list.Items
}

// includes reports that every value of the one kind is also of the other.
func (p *pair) includes(wide, narrow *contract.Shape) bool {
	// Two lists of values that are written alike are compared by their values.
	if wide.Values != nil && narrow.Values != nil && (p.text || (wide.Kind == contract.Integer && narrow.Kind == contract.Number)) {
		return true
	}
	return wide.Kind == narrow.Kind || wide.Kind == contract.Any || (wide.Kind == contract.Number && narrow.Kind == contract.Integer) ||
		(p.text && wide.Kind == contract.String && narrow.Kind.Scalar())
}

func (p *pair) values(at spot, old, present []string) {
	switch {
	case old == nil && present == nil:
	case old == nil:
		p.note(at, true, false, valuesListed, present...)
	case present == nil:
		p.note(at, false, true, valuesUnlisted)
	default:
		if gone := without(old, present); len(gone) > 0 {
			p.note(at, true, false, valuesRemoved, gone...)
		}
		if fresh := without(present, old); len(fresh) > 0 {
			p.note(at, false, true, valuesAdded, fresh...)
		}
	}
}

var measures = map[contract.Kind]string{contract.String: " length", contract.Array: " number of items", contract.Object: " number of fields"}

func (p *pair) bound(at spot, kind contract.Kind, old, present contract.Bound, sign int) {
	name := map[int]string{1: "minimum", -1: "maximum"}[sign] + measures[kind]
	value := func(b contract.Bound) string {
		return strconv.FormatFloat(b.Value, 'g', 16, 64) + map[bool]string{true: " (exclusive)"}[b.Exclusive]
	}
	switch tighter := present.Tighter(old, sign); {
	case tighter == 0:
	case !old.Set:
		p.note(at, true, false, ruleAdded, "a "+name+" of "+value(present))
	case !present.Set:
		p.note(at, false, true, ruleRemoved, "a "+name+" of "+value(old))
	default:
		p.note(at, tighter > 0, tighter < 0, ruleChanged, name, value(old), value(present))
	}
}

func (p *pair) rules(at spot, old, present []contract.Rule) {
	gone := slices.DeleteFunc(slices.Clone(old), func(rule contract.Rule) bool { return slices.Contains(present, rule) })
	for _, now := range present {
		if slices.Contains(old, now) {
			continue
		}
		i := slices.IndexFunc(gone, func(rule contract.Rule) bool { return rule.Keyword == now.Keyword })
		switch {
		case i < 0:
			p.note(at, true, false, ruleAdded, ruleName(now))
			continue
		case now.Opaque:
			p.note(at, true, true, opaqueChanged, now.Keyword)
		default:
			p.note(at, !implies(gone[i], now), !implies(now, gone[i]), ruleChanged, now.Keyword, ruleValue(gone[i]), ruleValue(now))
		}
		gone = slices.Delete(gone, i, i+1)
	}
	for _, was := range gone {
		p.note(at, false, true, ruleRemoved, ruleName(was))
	}
}

// implies reports that a value which keeps the one rule is sure to keep the other.
func implies(kept, other contract.Rule) bool {
	step, _ := strconv.ParseFloat(kept.Value, 64)
	divisor, _ := strconv.ParseFloat(other.Value, 64)
	return (kept.Keyword == "multipleOf" && math.Mod(step, divisor) == 0) || (kept.Value == "uri" && other.Value == "uri-reference")
}

func ruleValue(rule contract.Rule) string { return quoted(models.Excerpt(rule.Value, 40)) }

func ruleName(rule contract.Rule) string {
	if rule.Opaque || rule.Value == "true" {
		return "the rule " + quoted(rule.Keyword)
	}
	return "the " + rule.Keyword + " " + ruleValue(rule)
}
