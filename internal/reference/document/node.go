// Package document reads JSON and YAML files as people save them into one small
// tree, within fixed limits. Every scalar keeps the text it was written with.
package document

import (
	"iter"
	"slices"
	"strconv"
	"strings"
)

// Kind is a node's type.
type Kind uint8

const (
	Null Kind = iota
	String
	Number
	Bool
	List
	Map
)

// Node is a value. Its methods take a nil node for a missing one. Aliases share nodes, but there are no cycles.
type Node struct {
	Kind Kind
	Line int32
	// Text is a scalar as it was written, so that 1.10 stays 1.10.
	Text    string
	entries []entry
	// index is set on large maps.
	index map[string]int
}

type entry struct {
	key   string
	line  int32
	value *Node
}

const indexFrom = 16

func (n *Node) find(key string) int {
	if n == nil || n.Kind != Map {
		return -1
	}
	if n.index != nil {
		return n.index[key] - 1
	}
	for i := range n.entries {
		if n.entries[i].key == key {
			return i
		}
	}
	return -1
}

// set reports whether the key was there before.
func (n *Node) set(e entry) (replaced bool) {
	if i := n.find(e.key); i >= 0 {
		n.entries[i] = e
		return true
	}
	n.entries = append(n.entries, e)
	if len(n.entries) == indexFrom {
		n.index = map[string]int{}
		for i, e := range n.entries {
			n.index[e.key] = i + 1
		}
	} else if n.index != nil {
		n.index[e.key] = len(n.entries)
	}
	return false
}

// Get follows keys through maps.
func (n *Node) Get(keys ...string) *Node {
	for _, key := range keys {
		i := n.find(key)
		if i < 0 {
			return nil
		}
		n = n.entries[i].value
	}
	return n
}

// LineOf is the line of a key, or the node's own if it has no such key.
func (n *Node) LineOf(key string) int32 {
	if i := n.find(key); i >= 0 {
		return n.entries[i].line
	}
	return n.Line
}

// Is reports the node's kind.
func (n *Node) Is(kind Kind) bool { return n != nil && n.Kind == kind }

// Str is a scalar's text, and empty for all else.
func (n *Node) Str() string {
	if n == nil || n.Kind == Null {
		return ""
	}
	return n.Text
}

// True also takes the spellings of YAML 1.1, and quoted ones.
func (n *Node) True() bool {
	switch strings.ToLower(n.Str()) {
	case "true", "yes", "on":
		return true
	}
	return false
}

// Len is the size of a list or a map.
func (n *Node) Len() int {
	if n == nil {
		return 0
	}
	return len(n.entries)
}

// Pairs yields a map's entries in the file's order.
func (n *Node) Pairs() iter.Seq2[string, *Node] {
	return func(yield func(string, *Node) bool) {
		for i := 0; n.Is(Map) && i < len(n.entries) && yield(n.entries[i].key, n.entries[i].value); i++ {
		}
	}
}

// Items returns a list's elements.
func (n *Node) Items() (items []*Node) {
	for i := 0; n.Is(List) && i < len(n.entries); i++ {
		items = append(items, n.entries[i].value)
	}
	return items
}

// Strings returns a list's scalars, or a lone scalar as a list.
func (n *Node) Strings() (texts []string) {
	for _, item := range append(n.Items(), n) {
		if item.Str() != "" {
			texts = append(texts, item.Text)
		}
	}
	return texts
}

// Scalar makes a node, for values that are generated.
func Scalar(kind Kind, text string) *Node { return &Node{Kind: kind, Text: text} }

// Add appends to a list, for which the key means nothing, or sets a map's key.
func (n *Node) Add(key string, value *Node) {
	if n.Kind == List {
		n.entries = append(n.entries, entry{value: value})
	} else {
		n.set(entry{key: key, value: value})
	}
}

// NewMap makes an empty map.
func NewMap() *Node { return &Node{Kind: Map} }

// NewList makes a list.
func NewList(items ...*Node) *Node {
	list := &Node{Kind: List}
	for _, item := range items {
		list.Add("", item)
	}
	return list
}

// Children yields a map's entries, or a list's with their positions as keys.
func (n *Node) Children() iter.Seq2[string, *Node] {
	if !n.Is(List) {
		return n.Pairs()
	}
	return func(yield func(string, *Node) bool) {
		for i := 0; i < len(n.entries) && yield(strconv.Itoa(i), n.entries[i].value); i++ {
		}
	}
}

// Remove takes entries out of a map or a list. The test may read the node.
func (n *Node) Remove(unwanted func(key string, value *Node) bool) {
	if n.Len() == 0 {
		return
	}
	kept := slices.DeleteFunc(slices.Clone(n.entries), func(e entry) bool { return unwanted(e.key, e.value) })
	switch {
	case len(kept) == len(n.entries):
	case n.Kind == List:
		n.entries = kept
	default:
		n.entries, n.index = nil, nil
		for _, e := range kept {
			n.set(e)
		}
	}
}
