package openapi

import (
	"cmp"
	"slices"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

func markedInternal(n *node) bool { return n.Get("x-internal").True() }

func holdsInternal(n *node) bool {
	for _, child := range n.Children() {
		if child.Len() > 0 && holdsInternal(child) {
			return true
		}
	}
	return markedInternal(n)
}

// hideInternal takes what is marked x-internal out of the tree, with the tags and components that served only that.
// Everything shown or downloaded is made from the tree afterwards, so no other file reads the mark.
// What names operations outside the document gets the verdict from markRoutes, by way of permit/internal.go.
func (r *Reference) hideInternal() {
	if !holdsInternal(r.root) {
		return
	}
	r.Trimmed = true
	usedBefore, fieldsBefore := r.reachable(nil), fieldNames(r.root, map[string]bool{})
	r.hideOperations()
	for _, part := range []*node{r.root.Get("paths"), r.webhooks(), r.root.Get("servers")} {
		r.hideMarked(part, "paths")
	}
	var unused []*node
	for _, shelf := range r.shelves() {
		for _, component := range shelf.Pairs() {
			r.hideMarked(component, "")
			if !usedBefore[component] && !markedInternal(component) {
				unused = append(unused, component)
			}
		}
	}
	used := r.reachable(unused)
	for _, shelf := range r.shelves() {
		shelf.Remove(func(_ string, component *node) bool { return !used[component] })
	}
	fields := fieldNames(r.root, map[string]bool{})
	removeFromExamples(r.root, false, func(name string) bool { return fieldsBefore[name] && !fields[name] })
}

// fieldNames adds those of every schema's properties.
func fieldNames(n *node, names map[string]bool) map[string]bool {
	for name := range n.Get("properties").Pairs() {
		names[name] = true
	}
	for _, child := range n.Children() {
		if child.Len() > 0 {
			fieldNames(child, names)
		}
	}
	return names
}

// removeFromExamples goes by name alone, and so is for names that no public schema has.
func removeFromExamples(n *node, inExample bool, hidden func(string) bool) {
	if inExample {
		n.Remove(func(name string, _ *node) bool { return hidden(name) })
	}
	for key, child := range n.Children() {
		switch {
		case inExample, key == "example", key == "examples" && child.Is(document.List):
			removeFromExamples(child, true, hidden)
		case key == "examples":
			for _, example := range child.Pairs() {
				removeFromExamples(cmp.Or(example.Get("value"), example.Get("dataValue")), true, hidden)
			}
		case key == "properties":
			// A field may itself be named example.
			for _, field := range child.Pairs() {
				removeFromExamples(field, false, hidden)
			}
		default:
			removeFromExamples(child, false, hidden)
		}
	}
}

func (r *Reference) hideOperations() {
	internalTags, hiddenTags, shownTags := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, tag := range r.root.Get("tags").Items() {
		internalTags[tagName(tag.Get("name").Str())] = markedInternal(tag)
	}
	isPublic := func(tag string) bool { return !internalTags[tag] }
	var shown []Operation
	hidden := map[*node]bool{}
	for _, o := range r.Operations {
		item := r.root.Get("paths", o.Path)
		if o.Webhook {
			item = r.webhooks().Get(o.Path)
		}
		tags := shownTags
		// The mark may stand on a path's reference as well as on what it refers to.
		pathMarked := markedInternal(item) || markedInternal(o.item)
		onlyInternalTags := len(o.Tags) > 0 && !slices.ContainsFunc(o.Tags, isPublic)
		if markedInternal(o.node) || pathMarked || onlyInternalTags {
			hidden[o.node] = true
			tags = hiddenTags
		} else {
			o.node.Get("tags").Remove(func(_ string, tag *node) bool { return internalTags[tagName(tag.Str())] })
			o.Tags = tagsOf(o.node)
			shown = append(shown, o)
		}
		for _, tag := range o.Tags {
			tags[tag] = true
		}
	}
	r.Operations = slices.DeleteFunc(shown, func(o Operation) bool { return hidden[o.node] })
	r.removeOperations(hidden)

	gone := func(name *node) bool {
		tag := tagName(name.Str())
		return internalTags[tag] || (hiddenTags[tag] && !shownTags[tag])
	}
	r.root.Get("tags").Remove(func(_ string, tag *node) bool { return gone(tag.Get("name")) })
	r.root.Get("x-tagGroups").Remove(func(_ string, group *node) bool {
		group.Get("tags").Remove(func(_ string, name *node) bool { return gone(name) })
		return group.Get("tags").Len() == 0 || markedInternal(group)
	})
}

// removeOperations also removes the paths that it leaves empty.
func (r *Reference) removeOperations(hidden map[*node]bool) {
	isHidden := func(_ string, n *node) bool { return hidden[r.resolve(n)] }
	for _, items := range []*node{r.root.Get("paths"), r.webhooks()} {
		items.Remove(func(path string, item *node) bool {
			operations := r.operationsOf(path, item)
			return len(operations) > 0 && !slices.ContainsFunc(operations, func(o Operation) bool { return !hidden[o.node] })
		})
		for _, item := range items.Pairs() {
			r.resolve(item).Get("additionalOperations").Remove(isHidden)
			r.resolve(item).Remove(isHidden)
			item.Remove(isHidden)
		}
	}
}

// hideMarked keeps a reference to a marked schema where a request could not do without it: as a body, an item or a variant.
func (r *Reference) hideMarked(n *node, name string) {
	optional := slices.Contains([]string{"paths", "parameters", "responses", "properties", "headers", "examples", "callbacks"}, name)
	n.Get("required").Remove(func(_ string, field *node) bool { return r.refersToMarked(n.Get("properties", field.Str())) })
	n.Remove(func(_ string, child *node) bool {
		return markedInternal(child) || (optional && r.refersToMarked(child))
	})
	for key, child := range n.Children() {
		r.hideMarked(child, key)
	}
}

func (r *Reference) refersToMarked(n *node) bool {
	return markedInternal(n) || markedInternal(r.resolve(n))
}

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

// reachable returns the components that the operations lead to, or those given.
func (r *Reference) reachable(also []*node) map[*node]bool {
	found := map[*node]bool{}
	queue := append([]*node{r.root.Get("paths"), r.webhooks()}, also...)
	follow := func(ref string) {
		length := len([]string{"#", "components", "kind", "name"})
		if r.swagger {
			length--
		}
		keys := strings.Split(ref, "/")
		queue = append(queue, r.lookup(strings.Join(keys[:min(len(keys), length)], "/")))
	}
	for len(queue) > 0 {
		n := queue[len(queue)-1]
		queue = queue[:len(queue)-1]
		if found[n] {
			continue
		}
		found[n] = true
		if ref := refOf(n); ref != "" {
			follow(ref)
		}
		for _, target := range n.Get("discriminator", "mapping").Pairs() {
			follow(mappedRef(target.Str()))
		}
		for _, child := range n.Children() {
			if child.Len() > 0 {
				queue = append(queue, child)
			}
		}
	}
	return found
}

// markRoutes takes all the operations that there were, and marks those that are no longer shown.
func (r *Reference) markRoutes(all []Operation) {
	r.routes.Operations = models.Map(all, func(o Operation) models.Route {
		_, shown := r.byAnchor[o.Anchor]
		return models.Route{Method: o.Method, Path: o.Path, Internal: !shown}
	})
}
