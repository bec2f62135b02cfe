package openapi

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"portico/internal/reference/document"
)

const maxRelinked = 10_000

// linker turns JSON Schema's other ways of referring ($id, $anchor, $dynamicRef, a schema's own $defs) into plain pointers.
type linker struct {
	*Reference
	keys []string
	// ids and anchors hold pointers.
	ids, anchors map[string]string
	pending      []link
}

type link struct {
	owner *node
	ref   string
	keys  []string
	// scope is the pointer of the nearest schema with an $id.
	scope string
}

func (r *Reference) relink() {
	l := linker{Reference: r, ids: map[string]string{}, anchors: map[string]string{}}
	l.visit(r.root, "")
	for _, link := range l.pending {
		if pointer := l.target(link); pointer != "" {
			link.owner.Add("$ref", text("#"+pointer))
		}
	}
}

func (l *linker) visit(n *node, scope string) {
	if id := strings.TrimSuffix(n.Get("$id").Str(), "#"); id != "" && len(l.ids) < maxRelinked {
		scope = document.Pointer(l.keys...)
		l.ids[id], l.ids[path.Base(id)] = scope, scope
	}
	if name := cmp.Or(n.Get("$anchor").Str(), n.Get("$dynamicAnchor").Str()); name != "" && len(l.anchors) < maxRelinked {
		pointer := document.Pointer(l.keys...)
		l.anchors[scope+"#"+name], l.anchors["#"+name] = pointer, cmp.Or(l.anchors["#"+name], pointer)
	}
	ref := cmp.Or(refOf(n), n.Get("$dynamicRef").Str(), n.Get("$recursiveRef").Str())
	if ref != "" && (scope != "" || l.lookup(refOf(n)) == nil) && len(l.pending) < maxRelinked {
		l.pending = append(l.pending, link{owner: n, ref: ref, keys: slices.Clone(l.keys), scope: scope})
	}
	for key, child := range n.Children() {
		if child.Len() > 0 {
			l.keys = append(l.keys, key)
			l.visit(child, scope)
			l.keys = l.keys[:len(l.keys)-1]
		}
	}
}

func (l *linker) target(from link) string {
	id, fragment, _ := strings.Cut(from.ref, "#")
	scope := from.scope
	if id != "" {
		scope = cmp.Or(l.ids[id], l.ids[path.Base(id)])
		if scope == "" {
			return ""
		}
	}
	switch {
	case fragment == "":
		return scope
	case fragment[0] != '/':
		return cmp.Or(l.anchors[scope+"#"+fragment], l.anchors["#"+fragment])
	case l.root.At(scope+fragment) != nil:
		return scope + fragment
	case id != "", l.root.At(fragment) != nil:
		return ""
	}
	// Generators paste a schema with its own $defs into the document, and leave its references as they were.
	for depth := min(len(from.keys), maxNesting); depth > 0; depth-- {
		if pointer := document.Pointer(from.keys[:depth]...) + fragment; l.root.At(pointer) != nil {
			return pointer
		}
	}
	return ""
}
