package contract

import (
	"slices"
	"strconv"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

type node = document.Node

// Schema is one place for a value. All plain references to a model give the same pointer.
type Schema struct {
	reader *Reader
	id     int
	// A value fits all of the sites, or one of the members.
	sites   []*node
	members []*Schema
	meaning *Meaning
}

// Meaning is a schema with its references, allOf, anyOf and oneOf worked out.
type Meaning struct {
	// Model is the name of the one that it amounts to, or empty.
	Model string
	// Core is set if the schema only wraps another, to mark it or to allow null.
	Core *Schema
	// Shapes are the forms that a value may take.
	Shapes                          []*Shape
	ReadOnly, WriteOnly, Deprecated bool
	// Default is in JSON, and XML is how the value is written there. Both may be empty.
	Default, XML string
	// Unreadable says why the shapes are not known, or is empty.
	Unreadable string
}

// Reader works out one document's schemas.
type Reader struct {
	root *node
	// names are the models', and owners give the model in whose text a schema stands.
	names, owners map[*node]string
	// heirs are the models that have another in their allOf.
	heirs   map[*node][]*node
	ids     map[*node]int
	schemas map[string]*Schema
	digests map[*node]string
	// tags are a discriminator's values for each model.
	tags map[*node]map[*node][]string
	// budget is how many more parts, fields and values may be made.
	budget int
	// Stop ends the work early if it returns true. What is asked for from then on is unreadable.
	Stop func() bool
}

const (
	// A document of 10 MB takes about a tenth of this.
	readerBudget = 1_000_000
	maxRefChain  = 32
	maxName      = 80
)

// NewReader takes a document's root, which it does not change.
func NewReader(root *node) *Reader {
	r := &Reader{
		root: root, names: map[*node]string{}, owners: map[*node]string{}, heirs: map[*node][]*node{},
		ids: map[*node]int{}, schemas: map[string]*Schema{}, digests: map[*node]string{}, tags: map[*node]map[*node][]string{},
		budget: readerBudget, Stop: func() bool { return false },
	}
	for _, shelf := range []*node{root.Get("definitions"), root.Get("components", "schemas")} {
		for name, model := range shelf.Pairs() {
			r.names[model] = name
			r.own(model, name)
			for _, part := range model.Get("allOf").Items() {
				if parent := r.lookup(part.Get("$ref").Str()); parent != nil {
					r.heirs[parent] = append(r.heirs[parent], model)
				}
			}
		}
	}
	return r
}

// spend reports whether the work may go on.
func (r *Reader) spend(amount int) bool {
	if r.budget -= amount; r.Stop() {
		r.budget = -1
	}
	return r.budget >= 0
}

func (r *Reader) own(n *node, model string) {
	if _, owned := r.owners[n]; owned {
		return
	}
	r.owners[n] = models.Excerpt(model, maxName)
	for _, keyword := range []string{"allOf", "oneOf", "anyOf"} {
		for _, part := range n.Get(keyword).Items() {
			r.own(part, model)
		}
	}
}

func (r *Reader) lookup(ref string) *node {
	if !strings.HasPrefix(ref, "#/") {
		return nil
	}
	return r.root.At(ref[1:])
}

// Schema is that of a value which fits all of the sites. With none it is any value.
func (r *Reader) Schema(sites ...*node) *Schema {
	sites = slices.DeleteFunc(models.Map(sites, r.skipPlainReferences), saysNothing)
	ids := models.Map(sites, func(site *node) int {
		if r.ids[site] == 0 {
			r.ids[site] = len(r.ids) + 1
		}
		return r.ids[site]
	})
	return r.intern("all", ids, Schema{sites: models.Unique(sites)})
}

// Either is the schema of a value which fits one of the members. They must be of one document, and there must be one.
func Either(members ...*Schema) *Schema {
	var flat []*Schema
	for _, member := range members {
		if member.members == nil {
			flat = append(flat, member)
		}
		flat = append(flat, member.members...)
	}
	if flat = models.Unique(flat); len(flat) == 1 {
		return flat[0]
	}
	return flat[0].reader.intern("either", models.Map(flat, func(s *Schema) int { return s.id }), Schema{members: flat})
}

// intern is what makes a recursive model finite.
func (r *Reader) intern(kind string, ids []int, schema Schema) *Schema {
	slices.Sort(ids)
	key := kind + strings.Join(models.Map(slices.Compact(ids), strconv.Itoa), " ")
	if r.schemas[key] == nil {
		schema.reader = r
		schema.id = len(r.schemas)
		r.schemas[key] = &schema
	}
	return r.schemas[key]
}

func (r *Reader) skipPlainReferences(n *node) *node {
	for range maxRefChain {
		target := r.lookup(n.Get("$ref").Str())
		if target == nil || saysMoreThan(n, "$ref") {
			break
		}
		n = target
	}
	return n
}

func saysNothing(n *node) bool { return !forbidsAll(n) && !saysMoreThan(n, "") }

func forbidsAll(n *node) bool { return n.Is(document.Bool) && !n.True() }

func saysMoreThan(n *node, keyword string) bool {
	for key := range n.Pairs() {
		if key != keyword && !isAnnotation(key) {
			return true
		}
	}
	return false
}

var annotations = []string{"description", "summary", "title", "example", "examples", "externalDocs", "$comment", "$schema", "$id", "$anchor"}

func isAnnotation(key string) bool {
	return slices.Contains(annotations, key) || (strings.HasPrefix(key, "x-") && key != "x-nullable")
}

// Meaning works the schema out when it is first asked.
func (s *Schema) Meaning() *Meaning {
	switch {
	case s.meaning != nil:
	case s.members != nil:
		s.meaning = s.reader.meaningOfEither(s.members)
	default:
		s.meaning = s.reader.meaningOf(s.sites)
	}
	return s.meaning
}

// Unconstrained reports that every value fits.
func (s *Schema) Unconstrained() bool {
	m := s.Meaning()
	return m.Unreadable == "" && len(m.Shapes) == 1 && m.Shapes[0].Kind == Any && len(m.Shapes[0].Rules) == 0
}

const tooLarge = "the document's models are too many or too deeply combined"

func (r *Reader) meaningOfEither(members []*Schema) *Meaning {
	all := *members[0].Meaning()
	all.Shapes = nil
	all.Core = nil
	for _, member := range members {
		m := member.Meaning()
		all.Shapes = append(all.Shapes, m.Shapes...)
		if m.Unreadable != "" {
			all.Unreadable = m.Unreadable
		}
	}
	if !r.spend(len(all.Shapes)) || len(all.Shapes) > maxVariants {
		return &Meaning{Unreadable: tooLarge}
	}
	all.Shapes = simplified(all.Shapes)
	return &all
}

func (r *Reader) meaningOf(sites []*node) *Meaning {
	var whole variant
	for _, site := range sites {
		r.include(&whole, site, true)
	}
	m := &Meaning{Model: whole.name}
	core, orNull := r.unwrap(sites)
	if core != nil {
		r.include(&whole, core, false)
	}
	for _, part := range whole.parts {
		m.ReadOnly = m.ReadOnly || part.Get("readOnly").True()
		m.WriteOnly = m.WriteOnly || part.Get("writeOnly").True()
		m.Deprecated = m.Deprecated || part.Get("deprecated").True()
	}
	if value := whole.first("default"); value != nil && !value.Is(document.Null) {
		m.Default = valueText(value)
	}
	m.XML = xmlForm(whole.first("xml"))
	if core != nil {
		m.Core = r.Schema(core)
		m.Unreadable = m.Core.Meaning().Unreadable
		m.Shapes = m.Core.Meaning().Shapes
		if orNull {
			r.spend(len(m.Shapes))
			m.Shapes = simplified(append(slices.Clip(m.Shapes), &Shape{Kind: Null}))
		}
		return m
	}
	variants, unreadable := r.variantsOf(whole)
	for _, v := range variants {
		if r.spend(1) {
			m.Shapes = append(m.Shapes, r.shapesOf(v)...)
		}
	}
	if r.budget < 0 {
		unreadable = tooLarge
	}
	m.Unreadable = unreadable
	m.Shapes = simplified(m.Shapes)
	return m
}

// xmlForm writes OpenAPI 3.2's nodeType and the flags that it replaces alike.
func xmlForm(xml *node) string {
	kind := xml.Get("nodeType").Str()
	if xml.Get("attribute").True() {
		kind = "attribute"
	} else if xml.Get("wrapped").True() {
		kind = "element"
	}
	return strings.TrimSpace(kind + " " + xml.Get("name").Str() + " " + xml.Get("namespace").Str())
}
