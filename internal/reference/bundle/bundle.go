// Package bundle makes one document of an OpenAPI description that is kept in many files.
package bundle

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"portico/internal/reference/document"
	"portico/internal/reference/openapi"
	"portico/models"
)

type node = document.Node

// Result is one document. It is the root file itself if that needed no other.
type Result struct {
	Content  []byte
	Warnings []string
}

// Files reads a file by its path with slashes. It is never asked for one outside its folder, and gives fs.ErrNotExist for one that is missing.
type Files func(name string) ([]byte, error)

// place is a node with where it stands.
type place struct {
	*node
	file, pointer string
}

func (p place) child(key string, n *node) place {
	return place{n, p.file, p.pointer + document.Pointer(key)}
}
func (p place) key() string { return p.file + "#" + p.pointer }

type bundler struct {
	files *reader
	root  place
	// shelves hold what is referred to by name: schemas, parameters and the like. Anything else is written where it is referred to.
	shelves map[kind]*shelf
	// shelved has the new reference of each place that is on a shelf.
	shelved map[string]string
	queue   []entry
	// inlining holds the places being written out, to notice a cycle.
	inlining []string
	values   int
	warnings []string
}

// Bundle follows the root file's relative references.
func Bundle(name string, content []byte, files Files) (Result, error) {
	root, err := document.Parse(content)
	if err != nil {
		return Result{}, err
	}
	b := bundler{files: newReader(files, name, root.Root, len(content)), root: place{node: root.Root, file: name}, shelved: map[string]string{}}
	whole, err := b.run()
	if err != nil {
		return Result{}, err
	}
	if len(b.files.parsed) == 1 {
		return Result{Content: content, Warnings: b.warnings}, nil
	}
	whole.Add(openapi.BundledKey, document.Scalar(document.Bool, "true"))
	text := whole.JSON(models.MaxDocumentBytes - 1024)
	if text == "" {
		text = whole.Compact(models.MaxDocumentBytes - 1024)
	}
	if text == "" {
		return Result{}, models.TooLarge("As one file, the document is larger than the limit of 20 MiB.")
	}
	return Result{Content: []byte(text + "\n"), Warnings: slices.Concat(root.Warnings, b.files.warnings, b.warnings)}, nil
}

func (b *bundler) run() (*node, error) {
	if err := b.stockShelves(); err != nil {
		return nil, err
	}
	whole, err := b.copy(b.root, role{kind: top}, 1)
	if err != nil {
		return nil, err
	}
	for i := 0; i < len(b.queue); i++ {
		e := b.queue[i]
		copied, err := b.copy(e.place, role{kind: e.shelf.kind}, len(e.shelf.keys)+2)
		if err != nil {
			return nil, err
		}
		e.shelf.put(whole, e.name, copied)
	}
	return whole, nil
}

func (b *bundler) copy(from place, as role, depth int) (*node, error) {
	b.values++
	switch {
	case b.values > document.MaxValues:
		return nil, models.Invalid("", "As one file, the document has more than the limit of %s values.", models.Number(document.MaxValues))
	case depth > document.MaxDepth:
		return nil, models.Invalid("", "As one file, the document is nested deeper than the limit of %d levels.", document.MaxDepth)
	case as.kind == shelved:
		return document.NewMap(), nil
	case as.kind == mapping && from.Is(document.String):
		return b.copyMapping(from)
	case from.Len() == 0:
		return from.node, nil
	}
	copied := &node{Kind: from.Kind}
	ref := from.Get("$ref").Str()
	if ref != "" {
		target, err := b.copyReference(from, ref, as, depth)
		if err != nil || !target.Is(document.Map) {
			return target, err
		}
		for key, value := range target.Pairs() {
			copied.Add(key, value)
		}
	}
	for key, n := range from.Children() {
		if key == "$ref" && ref != "" {
			continue
		}
		inner := as
		if from.Is(document.Map) {
			inner = b.roleOf(key, as)
		}
		child, err := b.copy(from.child(key, n), inner, depth+1)
		if err != nil {
			return nil, err
		}
		copied.Add(key, child)
	}
	return copied, nil
}

func referenceTo(ref string) *node {
	n := document.NewMap()
	n.Add("$ref", document.Scalar(document.String, ref))
	return n
}

// copyReference gives a reference within the bundle, or else a copy of the target. One that leads nowhere stays, so that the page can mark it.
func (b *bundler) copyReference(from place, ref string, as role, depth int) (*node, error) {
	if from.file == b.root.file && strings.HasPrefix(ref, "#") {
		return referenceTo(ref), nil
	}
	target, err := b.files.find(from.file, ref)
	_, fragment, _ := strings.Cut(ref, "#")
	switch {
	case err != nil:
		return nil, err
	case target.file == b.root.file && (target.pointer != "" || target.node != nil):
		return referenceTo("#" + target.pointer), nil
	case target.node == nil && b.root.At(fragment) != nil && strings.HasPrefix(ref, "#/"), target.node == nil && strings.HasPrefix(ref, "#/components/"):
		// Parts are often written as if they stood in the root file.
		return referenceTo(ref), nil
	case target.node == nil:
		return b.unresolved(from, ref, as, target.file), nil
	case b.shelves[as.kind] != nil && !as.many && target.Is(document.Map):
		return referenceTo(b.shelve(target, b.shelves[as.kind])), nil
	case slices.Contains(b.inlining, target.key()), len(b.inlining) > document.MaxDepth:
		b.warn(from, ref, "leads back to itself")
		return referenceTo(target.key()), nil
	}
	b.inlining = append(b.inlining, target.key())
	defer func() { b.inlining = b.inlining[:len(b.inlining)-1] }()
	return b.copy(target, as, depth)
}

// copyMapping takes a discriminator's target, which may be a bare name.
func (b *bundler) copyMapping(from place) (*node, error) {
	if !strings.Contains(from.Text, "#") && !isStructured(from.Text) {
		return from.node, nil
	}
	target, err := b.copyReference(from, from.Text, role{kind: schema}, 1)
	return cmp.Or(target.Get("$ref"), from.node), err
}

func (b *bundler) unresolved(from place, ref string, as role, file string) *node {
	switch {
	case as.kind == data:
		// An example may hold a field of that name.
	case isURL(ref):
		// The reader warns of it, unless it is a schema's $id.
	case !fs.ValidPath(file):
		b.warn(from, ref, "leads out of the folder, where nothing is read")
	case b.files.parsed[file] == nil:
		b.warn(from, ref, "names a file that is missing")
	default:
		b.warn(from, ref, "leads nowhere")
	}
	if strings.HasPrefix(ref, "#") && as.kind != data {
		ref = path.Base(from.file) + ref
	}
	return referenceTo(ref)
}

const maxWarnings = 20

func (b *bundler) warn(from place, ref, fault string) {
	warning := fmt.Sprintf("%s, line %d: the reference %q %s.", models.Excerpt(from.file, 200), from.LineOf("$ref"), models.Excerpt(ref, 120), fault)
	if len(b.warnings) < maxWarnings && !slices.Contains(b.warnings, warning) {
		b.warnings = append(b.warnings, warning)
	}
}
