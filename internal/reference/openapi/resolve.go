package openapi

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

const maxRefChain = 32

var pointerUnescaper = strings.NewReplacer("~1", "/", "~0", "~")

// lookup follows a reference within the document. Any other gives nil.
func (r *Reference) lookup(ref string) *node {
	pointer, local := strings.CutPrefix(ref, "#/")
	if !local {
		return nil
	}
	n := r.root
	for segment := range strings.SplitSeq(pointer, "/") {
		key := pointerUnescaper.Replace(segment)
		if index, err := strconv.Atoi(key); err == nil && n.Is(document.List) && index >= 0 && index < n.Len() {
			n = n.Items()[index]
		} else if decoded, err := url.PathUnescape(key); err == nil && n.Get(key) == nil {
			n = n.Get(decoded)
		} else {
			n = n.Get(key)
		}
	}
	return n
}

func refOf(n *node) string { return n.Get("$ref").Str() }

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

func refName(ref string) string {
	name := pointerUnescaper.Replace(ref[strings.LastIndexByte(ref, '/')+1:])
	if decoded, err := url.PathUnescape(name); err == nil {
		name = decoded
	}
	return models.Excerpt(name, 200)
}

const maxWarnings = 20

func (r *Reference) warn(line int32, format string, args ...any) {
	switch {
	case len(r.Warnings) < maxWarnings:
		r.Warnings = append(r.Warnings, fmt.Sprintf("Line %d: ", line)+fmt.Sprintf(format, args...))
	case len(r.Warnings) == maxWarnings:
		r.Warnings = append(r.Warnings, "There are more flaws than are listed here.")
	}
}

// lint notes the flaws that a provider would want to mend.
func (r *Reference) lint() {
	r.lintRefs(r.root, map[string]bool{})
	if r.Title == "" {
		r.warn(r.root.LineOf("info"), "info.title is missing.")
	}
	if len(r.Operations) == 0 {
		r.warn(r.root.LineOf("paths"), "the document has no operations.")
	}
	paths := r.root.Get("paths")
	for path, item := range paths.Pairs() {
		if !strings.HasPrefix(path, "/") && !strings.HasPrefix(path, "x-") {
			r.warn(paths.LineOf(path), "the path %q does not start with a slash.", models.Excerpt(path, 80))
		}
		for _, method := range methods {
			if operation := item.Get(method); operation != nil && !operation.Is(document.Map) {
				r.warn(item.LineOf(method), "%s of %q is not a map, and was left out.", method, models.Excerpt(path, 80))
			}
		}
	}
	ids := map[string]bool{}
	for _, operation := range r.Operations {
		if operation.ID != "" && ids[operation.ID] {
			r.warn(operation.node.LineOf("operationId"), "the operationId %q is used more than once.", operation.ID)
		}
		ids[operation.ID] = true
	}
}

func (r *Reference) lintRefs(n *node, seen map[string]bool) {
	if ref := refOf(n); ref != "" && !seen[ref] {
		seen[ref] = true
		if shown := models.Excerpt(ref, 120); !strings.HasPrefix(ref, "#") {
			r.warn(n.LineOf("$ref"), "the reference to %q is not followed: Portico never opens other files or URLs. Bundle the document into one file.", shown)
		} else if r.resolve(n) == nil {
			r.warn(n.LineOf("$ref"), "the reference %q leads nowhere.", shown)
		}
	}
	for key, child := range n.Pairs() {
		if key != "example" && !strings.HasPrefix(key, "x-") {
			r.lintRefs(child, seen)
		}
	}
	for _, child := range n.Items() {
		r.lintRefs(child, seen)
	}
}
