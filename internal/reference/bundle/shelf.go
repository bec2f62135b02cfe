package bundle

import (
	"cmp"
	"path"
	"regexp"
	"strconv"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

// shelf is one map of components.
type shelf struct {
	kind kind
	// keys lead to it from the top.
	keys  []string
	taken map[string]bool
}

// entry is a place that is still to be copied to its shelf.
type entry struct {
	place
	shelf *shelf
	name  string
}

func (s *shelf) reference(name string) string {
	return "#" + document.Pointer(s.keys...) + document.Pointer(name)
}

func (s *shelf) put(whole *node, name string, value *node) {
	for _, key := range s.keys {
		if !whole.Get(key).Is(document.Map) {
			whole.Add(key, document.NewMap())
		}
		whole = whole.Get(key)
	}
	whole.Add(name, value)
}

func shelvesOf(root *node) (shelves []*shelf) {
	add := func(k kind, keys ...string) {
		shelves = append(shelves, &shelf{kind: k, keys: keys, taken: map[string]bool{}})
	}
	if root.Get("swagger") != nil {
		add(schema, "definitions")
		add(parameter, "parameters")
		add(response, "responses")
		return shelves
	}
	for _, k := range []kind{schema, parameter, response, requestBody, header, example} {
		add(k, "components", string(k))
	}
	return shelves
}

// stockShelves starts with the root file's components, so that a file which it names keeps that name wherever it is referred to.
func (b *bundler) stockShelves() (err error) {
	b.shelves = map[kind]*shelf{}
	for _, s := range shelvesOf(b.root.node) {
		b.shelves[s.kind] = s
		declared := b.root
		for _, key := range s.keys {
			if declared, err = b.follow(declared.child(key, declared.Get(key))); err != nil {
				return err
			}
		}
		for name, n := range declared.Pairs() {
			if name == "$ref" {
				continue
			}
			if err := b.stock(s, name, declared.child(name, n)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b *bundler) stock(s *shelf, name string, declared place) error {
	target, err := b.follow(declared)
	if err != nil {
		return err
	}
	if b.shelved[target.key()] != "" {
		target = declared
	}
	s.taken[name], b.shelved[declared.key()], b.shelved[target.key()] = true, s.reference(name), s.reference(name)
	b.queue = append(b.queue, entry{target, s, name})
	return nil
}

// follow takes one step from a node that is nothing but a reference to another file. Any other node is returned as it is.
func (b *bundler) follow(from place) (place, error) {
	ref := from.Get("$ref").Str()
	if ref == "" || from.Len() > 1 {
		return from, nil
	}
	target, err := b.files.find(from.file, ref)
	if err != nil || !target.Is(document.Map) || target.file == b.root.file {
		return from, err
	}
	return target, nil
}

var notInName = regexp.MustCompile(`[^A-Za-z0-9._-]+`)

// shelve names a target by its key or its file, and where that name is taken, by its folder too.
func (b *bundler) shelve(target place, s *shelf) string {
	if ref := b.shelved[target.key()]; ref != "" {
		return ref
	}
	clean := func(name string) string {
		return cmp.Or(notInName.ReplaceAllString(models.Excerpt(name, 100), "_"), "_")
	}
	name, owner := strings.TrimSuffix(path.Base(target.file), path.Ext(target.file)), path.Base(path.Dir(target.file))
	if target.pointer != "" {
		name, owner = document.LastKey(target.pointer), name
	}
	name = clean(name)
	if s.taken[name] && owner != "." {
		name = clean(owner) + "_" + name
	}
	for s.taken[name] {
		name += "_" + strconv.Itoa(len(s.taken))
	}
	s.taken[name], b.shelved[target.key()] = true, s.reference(name)
	b.queue = append(b.queue, entry{target, s, name})
	return s.reference(name)
}
