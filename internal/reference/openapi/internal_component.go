package openapi

import (
	"cmp"
	"strconv"
	"strings"

	"portico/internal/reference/document"
)

// shelves are the maps of what other parts refer to.
func (r *Reference) shelves() (shelves []*node) {
	if r.swagger {
		return []*node{r.root.Get("definitions"), r.root.Get("parameters"), r.root.Get("responses")}
	}
	for kind, shelf := range r.root.Get("components").Pairs() {
		if kind != "securitySchemes" && !strings.HasPrefix(kind, "x-") {
			shelves = append(shelves, shelf)
		}
	}
	return shelves
}

// componentOf is the component that a reference leads to, or into.
func (r *Reference) componentOf(ref string) *node {
	length := len([]string{"#", "components", "kind", "name"})
	if r.swagger {
		length--
	}
	keys := strings.Split(ref, "/")
	if len(keys) < length || keys[1] == "paths" || keys[1] == "webhooks" {
		return nil
	}
	return r.lookup(strings.Join(keys[:length], "/"))
}

// reachable returns the components that the operations lead to, or those given.
func (r *trimmer) reachable(also []*node) map[*node]bool {
	found := map[*node]bool{}
	queue := append([]*node{r.root.Get("paths"), r.webhooks()}, also...)
	for len(queue) > 0 {
		n := queue[len(queue)-1]
		queue = queue[:len(queue)-1]
		if found[n] {
			continue
		}
		found[n] = true
		if component := r.componentOf(refOf(n)); r.borrowed[n] == nil || !markedInternal(component) {
			queue = append(queue, component)
		}
		queue = append(queue, r.borrowed[n])
		for _, target := range n.Get("discriminator", "mapping").Pairs() {
			queue = append(queue, r.componentOf(mappedRef(target.Str())))
		}
		for _, child := range n.Children() {
			if child.Len() > 0 {
				queue = append(queue, child)
			}
		}
	}
	return found
}

// noteBorrowed finds the references that lead into the middle of something, as bundlers write them.
func (r *trimmer) noteBorrowed() {
	walk(r.root, func(n *node) {
		if target := r.lookup(refOf(n)); target != nil && target != r.componentOf(refOf(n)) {
			r.borrowed[n] = target
		}
	})
}

// sharedShelf holds what public parts have borrowed from a place that is gone or has moved.
const sharedShelf = "x-shared"

// keepBorrowed leaves no reference that names a hidden place, or that now leads to another part.
func (r *trimmer) keepBorrowed() {
	shelf := document.NewMap()
	names := map[*node]string{}
	var adopt func(*node)
	adopt = func(n *node) {
		target := r.borrowed[n]
		if target == nil || r.lookup(refOf(n)) == target {
			return
		}
		delete(r.borrowed, n)
		if names[target] == "" {
			names[target] = "part" + strconv.Itoa(len(names)+1)
			shelf.Add(names[target], target)
			walk(target, adopt)
		}
		n.Add("$ref", text("#/"+sharedShelf+"/"+names[target]))
	}
	walk(r.root, adopt)
	if shelf.Len() > 0 {
		r.root.Add(sharedShelf, shelf)
	}
}

func (r *Reference) securitySchemes() *node {
	return cmp.Or(r.root.Get("components", "securitySchemes"), r.root.Get("securityDefinitions"))
}

// schemesInUse are those that any requirement names.
func (r *Reference) schemesInUse() map[string]bool {
	names := map[string]bool{}
	walk(r.root, func(n *node) {
		for _, requirement := range n.Get("security").Items() {
			for name := range requirement.Pairs() {
				names[name] = true
			}
		}
	})
	return names
}

// hideSchemes also drops a list of requirements that it has emptied, which would say that no credential is needed.
func (r *trimmer) hideSchemes(usedBefore map[string]bool) {
	schemes := r.securitySchemes()
	marked := func(name string, _ *node) bool { return r.refersToMarked(schemes.Get(name)) }
	empties := func(n *node, unwanted func(string, *node) bool) bool {
		before := n.Len()
		n.Remove(unwanted)
		return before > 0 && n.Len() == 0
	}
	walk(r.root, func(n *node) {
		n.Remove(func(key string, requirements *node) bool {
			return key == "security" && requirements.Is(document.List) &&
				empties(requirements, func(_ string, requirement *node) bool { return empties(requirement, marked) })
		})
	})
	schemes.Remove(marked)
	used := r.schemesInUse()
	schemes.Remove(func(name string, _ *node) bool { return usedBefore[name] && !used[name] })
}
