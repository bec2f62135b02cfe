package contract

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

const (
	maxVariants = 1000
	maxParts    = 500
	// optionsPerUnit cost as much memory as one field.
	optionsPerUnit = 8
)

// variant is one way through a schema's choices: the parts that a value must then fit, all of them.
type variant struct {
	parts []*node
	// choices are those that are still to be made.
	choices []choice
	// name is the model that it amounts to, and tag what a discriminator calls it.
	name, tag  string
	orNull     bool
	unreadable string
}

// choice is a oneOf, an anyOf or the heirs of a model with a discriminator.
type choice struct {
	owner   *node
	options []*node
}

// UnreadableRef is what is said of a reference that leads nowhere.
func UnreadableRef(ref string) string {
	return fmt.Sprintf("the reference %q cannot be followed", models.Excerpt(ref, 200))
}

func (v *variant) first(keyword string) *node {
	for _, part := range v.parts {
		if value := part.Get(keyword); value != nil {
			return value
		}
	}
	return nil
}

// include adds a schema with all that it inherits. Alone says that it stands for the whole value, and is not one part of several.
func (r *Reader) include(v *variant, n *node, alone bool) {
	if n == nil || slices.Contains(v.parts, n) {
		return
	}
	if !r.spend(1) || len(v.parts) >= maxParts {
		v.unreadable = tooLarge
		return
	}
	v.parts = append(v.parts, n)
	if alone && v.name == "" {
		v.name = models.Excerpt(r.names[n], maxName)
	}
	// Authors put nullable beside a reference to widen it, although by the letter that does nothing.
	v.orNull = v.orNull || (nullable(n) && (alone || n.Get("type") == nil))
	if ref := n.Get("$ref").Str(); ref != "" {
		target := r.lookup(ref)
		if target == nil {
			v.unreadable = UnreadableRef(ref)
		}
		r.include(v, target, alone)
	}
	parents := slices.DeleteFunc(n.Get("allOf").Items(), onlyMarks)
	for _, part := range n.Get("allOf").Items() {
		r.include(v, part, alone && len(parents) == 1 && part == parents[0] && n.Get("properties") == nil)
	}
	listed := false
	for _, keyword := range []string{"oneOf", "anyOf"} {
		if options := n.Get(keyword).Items(); len(options) > 0 {
			v.choices = append(v.choices, choice{n, options})
			listed = true
		}
	}
	if !alone || listed {
		return
	}
	if heirs := r.heirsOf(n); len(heirs) > 0 {
		r.spend(len(heirs) / optionsPerUnit)
		v.choices = append(v.choices, choice{n, heirs})
	}
}

func nullable(n *node) bool { return n.Get("nullable").True() || n.Get("x-nullable").True() }

// heirsOf are the models that a value of this one really has. Without a discriminator there are none.
func (r *Reader) heirsOf(n *node) (heirs []*node) {
	if n.Get("discriminator") == nil {
		return nil
	}
	for _, target := range n.Get("discriminator", "mapping").Pairs() {
		heirs = append(heirs, r.mapped(target.Str()))
	}
	heirs = slices.DeleteFunc(append(heirs, r.heirs[n]...), func(heir *node) bool { return heir == nil || heir == n })
	return models.Unique(heirs)
}

// mapped takes a discriminator's target, which may be a model's bare name.
func (r *Reader) mapped(target string) *node {
	if strings.HasPrefix(target, "#") {
		return r.lookup(target)
	}
	return r.root.Get("components", "schemas", target)
}

// variantsOf makes every choice in every way.
func (r *Reader) variantsOf(whole variant) (done []variant, unreadable string) {
	for open := []variant{whole}; len(open) > 0; {
		v := open[len(open)-1]
		open = open[:len(open)-1]
		switch {
		case v.unreadable != "":
			return nil, v.unreadable
		case len(done)+len(open) > maxVariants:
			return nil, fmt.Sprintf("a schema has more than the limit of %s variants", models.Number(maxVariants))
		case len(v.choices) == 0:
			done = append(done, v)
		default:
			next := r.choose(v)
			slices.Reverse(next)
			open = append(open, next...)
		}
	}
	return done, ""
}

// choose makes the variant's first choice in every way.
func (r *Reader) choose(v variant) (next []variant) {
	c := v.choices[0]
	v.choices = v.choices[1:]
	for _, option := range c.options {
		// An heir whose parent lists it is one of the options already.
		if model := r.skipPlainReferences(option); slices.Contains(v.parts, model) && model.Get("allOf") != nil {
			return []variant{v}
		}
	}
	for _, option := range c.options[:min(len(c.options), maxVariants+2)] {
		model := r.skipPlainReferences(option)
		if slices.Contains(v.parts, model) {
			continue
		}
		chosen := v
		chosen.parts = slices.Clone(v.parts)
		chosen.choices = slices.Clone(v.choices)
		chosen.name = ""
		r.spend(len(v.parts))
		r.include(&chosen, option, true)
		chosen.name = cmp.Or(chosen.name, v.name)
		chosen.tag = cmp.Or(r.tagOf(c.owner.Get("discriminator"), model), v.tag)
		next = append(next, chosen)
	}
	return next
}

// tagOf is the field and the values by which a discriminator names the model, or empty.
func (r *Reader) tagOf(discriminator, model *node) string {
	field := cmp.Or(discriminator.Get("propertyName").Str(), discriminator.Str())
	if field == "" || r.names[model] == "" {
		return ""
	}
	if r.tags[discriminator] == nil {
		r.tags[discriminator] = map[*node][]string{}
		for value, target := range discriminator.Get("mapping").Pairs() {
			heir := r.skipPlainReferences(r.mapped(target.Str()))
			r.tags[discriminator][heir] = append(r.tags[discriminator][heir], value)
		}
	}
	mapped := strings.Join(slices.Sorted(slices.Values(r.tags[discriminator][model])), "|")
	tag := field + "=" + cmp.Or(mapped, model.Get("x-discriminator-value").Str(), model.Get("x-ms-discriminator-value").Str(), r.names[model])
	if fallback := discriminator.Get("defaultMapping"); fallback.Is(document.String) && r.mapped(fallback.Text) == model {
		tag += " or none"
	}
	return models.Excerpt(tag, maxName)
}
