package contract

import "slices"

// marks say something of a value without narrowing it.
var marks = []string{"nullable", "x-nullable", "readOnly", "writeOnly", "deprecated", "default", "xml"}

// unwrap finds the one schema that a site holds, if all else in it only marks that or allows null.
// Generators wrap every optional reference so, and a large model is then worked out and compared once.
func (r *Reader) unwrap(sites []*node) (core *node, orNull bool) {
	if len(sites) != 1 {
		return nil, false
	}
	core = sites[0]
	for range maxRefChain {
		inner, null := r.wrappedIn(core)
		if inner == nil {
			return map[bool]*node{true: core}[core != sites[0]], orNull
		}
		core = r.skipPlainReferences(inner)
		orNull = orNull || null
	}
	return nil, false
}

// wrappedIn takes no model for a wrapper, since one that only has a parent is an heir.
func (r *Reader) wrappedIn(n *node) (inner *node, orNull bool) {
	if r.names[n] != "" {
		return nil, false
	}
	orNull = nullable(n)
	var held []*node
	for key, value := range n.Pairs() {
		switch key {
		case "$ref":
			held = append(held, r.lookup(value.Str()))
		case "allOf":
			orNull = orNull || slices.ContainsFunc(value.Items(), func(part *node) bool { return onlyMarks(part) && nullable(part) })
			held = append(held, slices.DeleteFunc(value.Items(), onlyMarks)...)
		case "anyOf", "oneOf":
			orNull = orNull || slices.ContainsFunc(value.Items(), onlyNull)
			held = append(held, slices.DeleteFunc(value.Items(), onlyNull)...)
		default:
			if !isMark(key) {
				return nil, false
			}
		}
	}
	if len(held) != 1 {
		return nil, false
	}
	return held[0], orNull
}

func isMark(key string) bool { return isAnnotation(key) || slices.Contains(marks, key) }

func onlyMarks(n *node) bool {
	for key := range n.Pairs() {
		if !isMark(key) {
			return false
		}
	}
	return !forbidsAll(n)
}

func onlyNull(n *node) bool { return slices.Equal(declaredKinds(n), []Kind{Null}) }
