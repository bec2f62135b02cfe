package openapi

import (
	"fmt"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

const (
	maxWarnings = 20
	// BundledKey marks a document that was made of many files.
	BundledKey = "x-bundled"
	// NotFollowed is in each warning about another file.
	NotFollowed = "is not followed"
)

func (r *Reference) warn(line int32, format string, args ...any) {
	switch {
	case len(r.Warnings) < maxWarnings && r.root.Get(BundledKey) != nil:
		// Its lines are not those of any file that its author has.
		r.Warnings = append(r.Warnings, "In the bundled document, "+fmt.Sprintf(format, args...))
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
		if shown := models.Excerpt(ref, 120); strings.Contains(ref, "://") {
			r.warn(n.LineOf("$ref"), "the reference to %q is a URL, which is never fetched.", shown)
		} else if !strings.HasPrefix(ref, "#") {
			r.warn(n.LineOf("$ref"), "the reference to %q %s: its file is missing, or lies outside the zip or the catalogue's folder.", shown, NotFollowed)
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
