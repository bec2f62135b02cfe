package openapi

import (
	"cmp"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

const maxRefChain = 32

// lookup follows a reference within the document. Any other gives nil.
func (r *Reference) lookup(ref string) *node {
	if !strings.HasPrefix(ref, "#/") {
		return nil
	}
	return r.root.At(ref[1:])
}

func refOf(n *node) string { return n.Get("$ref").Str() }

func refTo(ref string) *node {
	n := document.NewMap()
	n.Add("$ref", text(ref))
	return n
}

func text(value string) *node { return document.Scalar(document.String, value) }

// resolve follows references to their end, or gives nil.
func (r *Reference) resolve(n *node) *node {
	for range maxRefChain {
		if refOf(n) == "" {
			return n
		}
		n = r.lookup(refOf(n))
	}
	return nil
}

// unresolved is the reference that leads nowhere, or empty for anything else.
func (r *Reference) unresolved(n *node) string {
	if r.resolve(n) != nil {
		return ""
	}
	return models.Excerpt(refOf(n), 300)
}

// describe lets a reference's own description stand before its target's.
func (r *Reference) describe(n *node) string {
	return cmp.Or(n.Get("description").Str(), r.resolve(n).Get("description").Str())
}

func refName(ref string) string { return models.Excerpt(document.LastKey(ref), 200) }

// mappedRef takes a discriminator's target, which may be a bare schema name.
func mappedRef(target string) string {
	if strings.ContainsAny(target, "#/") {
		return target
	}
	return "#/components/schemas/" + target
}
