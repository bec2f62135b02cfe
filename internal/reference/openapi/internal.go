package openapi

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

func markedInternal(n *node) bool { return n.Get("x-internal").True() }

// walk visits every map and list, each before what it holds.
func walk(n *node, visit func(*node)) {
	if n.Len() == 0 {
		return
	}
	visit(n)
	for _, child := range n.Children() {
		walk(child, visit)
	}
}

// trimmer is the state of hideInternal.
type trimmer struct {
	*Reference
	// borrowed are the targets of the references that lead to no whole component, as they were before anything was cut.
	borrowed map[*node]*node
	// resting remembers restsOnMarked.
	resting map[*node]bool
}

// hideInternal takes what is marked x-internal out of the tree, with the tags and components that served only that.
// Everything shown or downloaded is made from the tree afterwards, so nothing else reads the mark.
// What names operations outside the document gets the verdict from markRoutes, by way of permit/internal.go.
func (r *Reference) hideInternal() {
	walk(r.root, func(n *node) { r.Trimmed = r.Trimmed || markedInternal(n) })
	if r.Trimmed {
		words := r.words()
		t := trimmer{Reference: r, borrowed: map[*node]*node{}, resting: map[*node]bool{}}
		t.trim()
		r.noteSecrets(words)
	}
}

func (r *trimmer) trim() {
	r.noteBorrowed()
	usedBefore := r.reachable(nil)
	schemesBefore := r.schemesInUse()
	fields, parameters := namesIn(r.root)

	r.hideOperations()
	r.hideSchemes(schemesBefore)
	r.hideMarked(r.securitySchemes(), "")
	for key, part := range r.root.Pairs() {
		if key != "components" && !slices.Contains(r.shelves(), part) {
			r.hideMarked(part, key)
		}
	}
	for _, part := range r.borrowed {
		r.hideMarked(part, "")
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
	for _, owner := range []*node{r.root, r.root.Get("components")} {
		owner.Remove(func(key string, part *node) bool {
			return (key == "externalDocs" || strings.HasPrefix(key, "x-")) && markedInternal(part)
		})
	}
	r.keepBorrowed()

	publicFields, publicParameters := namesIn(r.root)
	maps.DeleteFunc(fields, func(name string, _ bool) bool { return publicFields[name] })
	maps.DeleteFunc(parameters, func(name string, _ bool) bool { return publicParameters[name] })
	if len(fields)+len(parameters) > 0 {
		mentions{fields: fields, parameters: parameters, swagger: r.swagger}.remove(r.root)
	}
}

// dispensable are the keys under which a reference to something marked can simply go.
var dispensable = []string{"paths", "webhooks", "x-webhooks", "parameters", "responses", "properties", "headers", "examples", "callbacks", "links"}

// hideMarked keeps a marked schema only where a call could not do without it: as a body, in a required list, or as the only variant.
func (r *trimmer) hideMarked(n *node, name string) {
	if n.Len() == 0 {
		return
	}
	required := models.Index(n.Get("required").Strings(), func(field string) string { return field })
	n.Get("properties").Remove(func(field string, schema *node) bool { return required[field] == "" && r.restsOnMarked(schema) })
	n.Get("required").Remove(func(_ string, field *node) bool { return r.refersToMarked(n.Get("properties", field.Str())) })
	n.Get("discriminator", "mapping").Remove(func(_ string, target *node) bool { return markedInternal(r.lookup(mappedRef(target.Str()))) })

	hasPublicVariant := (name == "oneOf" || name == "anyOf") && !r.allRestOnMarked(n)
	n.Remove(func(key string, child *node) bool {
		switch {
		case hasPublicVariant:
			return r.restsOnMarked(child)
		case name == "parameters" || name == "headers":
			part := r.target(child)
			schema, _, _ := schemaOf(part)
			return r.refersToMarked(child) || (!part.Get("required").True() && part.Get("in").Str() != "body" && r.restsOnMarked(schema))
		case key == "requestBody" && !r.target(child).Get("required").True():
			return r.refersToMarked(child)
		case name == "patternProperties", key == "additionalProperties" && n.Get("properties") != nil:
			return r.restsOnMarked(child)
		case slices.Contains(dispensable, name):
			return r.refersToMarked(child)
		}
		return markedInternal(child)
	})
	for key, child := range n.Children() {
		r.hideMarked(child, key)
	}
}

// target is resolve as it was before anything was cut.
func (r *trimmer) target(n *node) *node {
	for range maxRefChain {
		if refOf(n) == "" {
			return n
		}
		n = cmp.Or(r.borrowed[n], r.lookup(refOf(n)))
	}
	return nil
}

func (r *trimmer) refersToMarked(n *node) bool {
	return markedInternal(n) || markedInternal(r.target(n))
}

// restsOnMarked reports that a schema is a marked one, or no more than a list, a map or a wrapping of one.
func (r *trimmer) restsOnMarked(n *node) bool {
	schema := r.target(n)
	if schema.Len() == 0 || r.refersToMarked(n) {
		return r.refersToMarked(n)
	}
	// A named schema that builds on a marked one has fields of its own, and is public.
	if schema == n && slices.ContainsFunc(schema.Get("allOf").Items(), r.wrapsMarked) {
		return true
	}
	rests, known := r.resting[schema]
	if known {
		return rests
	}
	// A schema that leads back to itself does not rest on anything by that.
	r.resting[schema] = false
	held := append(schema.Get("prefixItems").Items(), schema.Get("items"))
	if schema.Get("properties") == nil {
		held = append(held, schema.Get("additionalProperties"))
		for _, value := range schema.Get("patternProperties").Pairs() {
			held = append(held, value)
		}
	}
	rests = slices.ContainsFunc(held, r.restsOnMarked) ||
		r.allRestOnMarked(schema.Get("allOf")) || r.allRestOnMarked(schema.Get("oneOf")) || r.allRestOnMarked(schema.Get("anyOf"))
	r.resting[schema] = rests
	return rests
}

// wrapsMarked passes over a marked part that is written in place, which is cut by itself.
func (r *trimmer) wrapsMarked(part *node) bool { return refOf(part) != "" && r.restsOnMarked(part) }

// allRestOnMarked passes over the variant that only allows null.
func (r *trimmer) allRestOnMarked(list *node) bool {
	variants := slices.DeleteFunc(list.Items(), func(variant *node) bool {
		kind := variant.Get("type")
		return kind.Is(document.Null) || kind.Str() == "null"
	})
	return len(variants) > 0 && !slices.ContainsFunc(variants, func(variant *node) bool { return !r.restsOnMarked(variant) })
}
