package compare

import (
	"slices"
	"strings"

	"portico/internal/reference/contract"
	"portico/models"
)

// travelling are the fields that go this way.
func (p *pair) travelling(shape *contract.Shape) []contract.Field {
	return slices.DeleteFunc(slices.Clone(shape.Fields), func(field contract.Field) bool {
		m := field.Schema.Meaning()
		return (p.side == sent && m.ReadOnly) || (p.side == received && m.WriteOnly)
	})
}

func (c *comparer) fields(p *pair, old, present *contract.Shape) {
	name := func(field contract.Field) string { return field.Name }
	earlier, later := p.travelling(old), p.travelling(present)
	had, has := models.Index(earlier, name), models.Index(later, name)
	note := func(field contract.Field, f finding) {
		f.spot = spot{field.Model, field.Name}
		p.findings = append(p.findings, f)
	}
	for _, was := range earlier {
		now, found := has[was.Name]
		if was.Declared && !now.Declared {
			// Whatever it was marked, somebody may still send or read it.
			note(was, finding{breaking: true, rule: removed})
			continue
		}
		if !found {
			now = contract.Field{Name: was.Name}
		}
		if f, differs := requirement(was.Required, now.Required, p.side); differs {
			note(now, f)
		}
		// The tag already says what its field holds.
		isTag := old.Tag != "" && present.Tag != "" && strings.HasPrefix(old.Tag, was.Name+"=")
		if now.Declared && !isTag {
			c.descend(p, spot{now.Model, now.Name}, was.Schema, now.Schema)
		}
	}
	for _, now := range later {
		if _, found := had[now.Name]; !found {
			note(now, arrival(now.Required, p.side))
			// Until now it was one of a map's entries.
			if old.Others != nil && !old.Others.Unconstrained() {
				c.descend(p, spot{now.Model, now.Name}, old.Others, now.Schema)
			}
		}
	}
}

// others compares what an object says of further fields. That an answer may have some harms no reader.
func (c *comparer) others(p *pair, at spot, old, present *contract.Shape) {
	switch {
	case old.Others != nil && present.Others != nil:
		c.descend(p, spot{at.model, eachEntry}, old.Others, present.Others)
	case old.Others != nil && (p.side == sent || !old.Others.Unconstrained()):
		p.note(at, true, true, closed)
	case present.Others != nil && p.side == sent:
		p.note(at, false, true, opened)
	}
}
