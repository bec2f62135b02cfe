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
	bases []base
	root  node
}

// base is a path in front of all operations. Its segments are set only if it has variables.
type base struct {
	path     string
	segments []template
}

func newBase(path string) base {
	b := base{path: path}
	if strings.Contains(path, "{") {
		b.segments = models.Map(models.Route{Path: path}.Segments(), newTemplate)
	}
	return b
}

// cut returns what follows the base in a path.
func (b base) cut(target string) (rest string, under bool) {
	if b.segments == nil {
		rest, under = strings.CutPrefix(target, b.path)
		return rest, under && (rest == "" || rest[0] == '/')
	}
	for _, t := range b.segments {
		var segment string
		if segment, target, _ = strings.Cut(strings.TrimPrefix(target, "/"), "/"); !t.fits(decoded(segment)) {
			return "", false
		}
	}
	return target, true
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
	// spans says that it may take several segments.
	spans bool
	next  *node
}

// anything is the texts of the usual template, a parameter alone.
var anything = []string{"", ""}

func newTemplate(segment string) template {
	if segment == "{}" {
		return template{texts: anything}
	}
	return template{texts: strings.Split(strings.ReplaceAll(segment, models.Spanning, "{}"), "{}"), spans: strings.Contains(segment, models.Spanning)}
}

// New takes the product's own addresses too, since gateways pass on the path as the client sent it.
func New(routes models.Routes, addresses []string) Table {
	bases := slices.Clone(routes.Bases)
	for _, address := range addresses {
		if parsed, err := url.Parse(address); err == nil {
			bases = append(bases, strings.TrimRight(parsed.EscapedPath(), "/"))
			if strings.Trim(parsed.Path, "/") == "" {
				bases = append(bases, routes.RelativeBase)
			}
		}
	}
	slices.SortStableFunc(bases, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	t := Table{bases: models.Map(models.Unique(bases), newBase)}
	for _, route := range routes.Operations {
		at := &t.root
		for _, segment := range segmentsOf(route) {
			at = at.child(segment)
		}
		at.ends = append(at.ends, unique.Make(route))
	}
	return t
}

// segmentsOf lets only the first parameter span segments, so that a path can be divided in few ways.
func segmentsOf(route models.Route) []string {
	segments := models.Route{Path: cmp.Or(route.Template, route.Path)}.Segments()
	first := slices.IndexFunc(segments, func(segment string) bool { return strings.Contains(segment, models.Spanning) })
	for i := first + 1; first >= 0 && i < len(segments); i++ {
		segments[i] = strings.ReplaceAll(segments[i], models.Spanning, "{}")
	}
	return segments
}

func (n *node) child(segment string) *node {
	added := newTemplate(segment)
	if len(added.texts) == 1 {
		segment = decoded(segment)
		i, found := n.find(segment)
		if !found {
			n.literals = slices.Insert(n.literals, i, literal{unique.Make(segment).Value(), &node{}})
		}
		return n.literals[i].next
	}
	if i := slices.IndexFunc(n.templates, func(t template) bool { return t.spans == added.spans && slices.Equal(t.texts, added.texts) }); i >= 0 {
		return n.templates[i].next
	}
	added.next = &node{}
	n.templates = append(n.templates, added)
	last := map[bool]int{true: 1}
	slices.SortStableFunc(n.templates, func(a, b template) int {
		return cmp.Or(cmp.Compare(last[a.spans], last[b.spans]), cmp.Compare(b.literalLength(), a.literalLength()))
	})
	return added.next
}

func (t template) literalLength() int { return len(strings.Join(t.texts, "")) }

// Match takes a path as it was sent, with or without its query. Without a method or a path the call is Unknown.
func (t *Table) Match(method, target string) Operation {
	if method == "" || target == "" {
		return Unknown
	}
	target = pathOf(target)
	// Some servers take a path in any capitals, and such a call must not pass for one that no change concerns.
	for _, anyCase := range []bool{false, true} {
		for _, base := range t.bases {
			if rest, under := base.cut(target); under {
				if operation, found := t.root.match(search{method, anyCase}, rest); found {
					return operation
				}
			}
		}
	}
	return Other
}

type search struct {
	method  string
	anyCase bool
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

// match visits a node at most once for each way to end a spanning parameter, so its cost is bounded by the document.
func (n *node) match(s search, path string) (Operation, bool) {
	path = strings.TrimPrefix(path, "/")
	segment, rest, _ := strings.Cut(path, "/")
	if segment == "" {
		return n.end(s.method)
	}
	segment = decoded(segment)
	i, exists := n.find(segment)
	if !exists && s.anyCase {
		i = slices.IndexFunc(n.literals, func(l literal) bool { return strings.EqualFold(l.text, segment) })
		exists = i >= 0
	}
	if exists {
		if operation, found := n.literals[i].next.match(s, rest); found {
			return operation, true
		}
	}
	for _, t := range n.templates {
		if t.spans {
			if operation, found := t.matchSpan(s, path); found {
				return operation, true
			}
		} else if t.fits(segment) {
			if operation, found := t.next.match(s, rest); found {
				return operation, true
			}
		}
	}
	return Operation{}, false
}

// maxAfterSpan is how many segments may follow a spanning parameter.
const maxAfterSpan = 8

// matchSpan leaves as many segments as it can to what follows, so /{path+}/meta wins over /{path+}.
func (t template) matchSpan(s search, path string) (best Operation, found bool) {
	end := len(path)
	for after := 0; after <= maxAfterSpan && end > 0; after++ {
		if t.fits(path[:end]) {
			if operation, ends := t.next.match(s, path[end:]); ends {
				best, found = operation, true
			}
		}
		end = strings.LastIndexByte(path[:end], '/')
	}
	return best, found
}

// end takes a HEAD that the document does not describe for its GET, as servers do.
func (n *node) end(method string) (Operation, bool) {
	for _, operation := range n.ends {
		if strings.EqualFold(operation.Value().Method, method) {
			return operation, true
		}
	}
	switch method {
	case models.AnyMethod:
		return Operation{}, false
	case "HEAD":
		return n.end("GET")
	}
	return n.end(models.AnyMethod)
}

// fits gives each parameter at least one character.
func (t template) fits(segment string) bool {
	if len(t.texts) == 1 {
		return segment == t.texts[0]
	}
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
