// Package route finds the operation that a call is for. Its answers are the document's own names, so nothing that a caller sends is kept.
package route

import (
	"cmp"
	"net/url"
	"path"
	"slices"
	"strings"
	"unique"

	"portico/models"
)

// Operation is a route that can be compared at the cost of a pointer, also after its document was loaded again.
type Operation = unique.Handle[models.Route]

var (
	Other   = unique.Make(models.RouteNamed(models.OtherOperation))
	Unknown = unique.Make(models.RouteNamed(models.UnknownOperation))
)

// Table is never changed, so any number of checks can read it. An empty one matches nothing.
type Table struct {
	// bases are the longest first.
	bases []string
	root  node
}

type node struct {
	// literals are sorted. Most nodes have few, for which a map would take several times the memory.
	literals []literal
	// templates are the most literal first, so {id}.json comes before {id}.
	templates []template
	ends      []Operation
}

type literal struct {
	text string
	next *node
}

func (n *node) find(segment string) (int, bool) {
	return slices.BinarySearchFunc(n.literals, segment, func(l literal, segment string) int { return strings.Compare(l.text, segment) })
}

// template is a segment with parameters: the texts before, between and after them.
type template struct {
	texts []string
	next  *node
}

// New takes the product's own addresses too, since gateways pass on the path as the client sent it.
func New(routes models.Routes, addresses []string) Table {
	t := Table{bases: slices.Clone(routes.Bases)}
	for _, address := range addresses {
		if parsed, err := url.Parse(address); err == nil {
			t.bases = append(t.bases, strings.TrimRight(parsed.EscapedPath(), "/"))
			if strings.Trim(parsed.Path, "/") == "" {
				t.bases = append(t.bases, routes.RelativeBase)
			}
		}
	}
	t.bases = models.Unique(t.bases)
	slices.SortStableFunc(t.bases, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	for _, route := range routes.Operations {
		at := &t.root
		for _, segment := range route.Segments() {
			at = at.child(segment)
		}
		at.ends = append(at.ends, unique.Make(route))
	}
	return t
}

// anything is the texts of the usual template, a parameter alone.
var anything = []string{"", ""}

func (n *node) child(segment string) *node {
	texts := strings.Split(segment, "{}")
	if len(texts) == 1 {
		segment = decoded(segment)
		i, found := n.find(segment)
		if !found {
			n.literals = slices.Insert(n.literals, i, literal{unique.Make(segment).Value(), &node{}})
		}
		return n.literals[i].next
	}
	if segment == "{}" {
		texts = anything
	}
	if i := slices.IndexFunc(n.templates, func(t template) bool { return slices.Equal(t.texts, texts) }); i >= 0 {
		return n.templates[i].next
	}
	added := template{texts, &node{}}
	n.templates = append(n.templates, added)
	slices.SortStableFunc(n.templates, func(a, b template) int { return cmp.Compare(b.literalLength(), a.literalLength()) })
	return added.next
}

func (t template) literalLength() int { return len(strings.Join(t.texts, "")) }

// Match takes a path as it was sent, with or without its query. Without a method or a path the call is Unknown.
func (t *Table) Match(method, target string) Operation {
	if method == "" || target == "" {
		return Unknown
	}
	target = pathOf(target)
	for _, base := range t.bases {
		if rest, under := strings.CutPrefix(target, base); under && (rest == "" || rest[0] == '/') {
			if operation, found := t.root.match(method, rest); found {
				return operation
			}
		}
	}
	return Other
}

func pathOf(target string) string {
	target, _, _ = strings.Cut(target, "?")
	if !strings.HasPrefix(target, "/") {
		_, afterScheme, _ := strings.Cut(target, "://")
		_, afterHost, _ := strings.Cut(afterScheme, "/")
		target = "/" + afterHost
	}
	return path.Clean(target)
}

// match visits no node twice, so its cost is bounded by the document.
func (n *node) match(method, rest string) (Operation, bool) {
	segment, rest, _ := strings.Cut(strings.TrimPrefix(rest, "/"), "/")
	if segment == "" {
		return n.end(method)
	}
	segment = decoded(segment)
	if i, exists := n.find(segment); exists {
		if operation, found := n.literals[i].next.match(method, rest); found {
			return operation, true
		}
	}
	for _, t := range n.templates {
		if t.fits(segment) {
			if operation, found := t.next.match(method, rest); found {
				return operation, true
			}
		}
	}
	return Operation{}, false
}

// end takes a HEAD that the document does not describe for its GET, as servers do.
func (n *node) end(method string) (Operation, bool) {
	for _, operation := range n.ends {
		if strings.EqualFold(operation.Value().Method, method) {
			return operation, true
		}
	}
	if method == "HEAD" {
		return n.end("GET")
	}
	return Operation{}, false
}

// fits gives each parameter at least one character.
func (t template) fits(segment string) bool {
	rest, begins := strings.CutPrefix(segment, t.texts[0])
	rest, ends := strings.CutSuffix(rest, t.texts[len(t.texts)-1])
	if !begins || !ends {
		return false
	}
	for _, between := range t.texts[1 : len(t.texts)-1] {
		if rest == "" {
			return false
		}
		_, rest, _ = strings.Cut(rest[1:], between)
	}
	return rest != ""
}

func decoded(segment string) string {
	if plain, err := url.PathUnescape(segment); err == nil {
		return plain
	}
	return segment
}

// Group is the same for operations that Match cannot tell apart, such as two whose paths differ only after a # or by a
// slash at the end. A call that was counted under one of them may have been for any.
type Group string

func GroupOf(r models.Route) Group { return Group(r.Method + " /" + strings.Join(r.Segments(), "/")) }
