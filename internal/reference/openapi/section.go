package openapi

import (
	"cmp"
	"slices"
	"strings"

	"portico/models"
)

// Section is a tag, a group of tags, the webhooks or the models.
type Section struct {
	// Key is unique in the document and safe in a URL.
	Key, Label, Description string
	Docs                    Link
	// Heading is set on one of x-tagGroups, which only orders its sections.
	Heading    bool
	Operations []Operation
	Models     []Model
	// Unresolved names the paths whose operations are in a file that is missing.
	Unresolved []string
	Sections   []*Section
	Parent     *Section
}

// Size counts what is directly in the section.
func (s *Section) Size() int { return len(s.Operations) + len(s.Models) + len(s.Sections) }

// Holds reports whether the other section is this one or lies within it.
func (s *Section) Holds(other *Section) bool {
	for ; other != nil; other = other.Parent {
		if other == s {
			return true
		}
	}
	return false
}

func (s *Section) adopt(child *Section) {
	depth := 0
	for above := s; above != nil; above = above.Parent {
		depth++
	}
	if child != nil && child.Parent == nil && !child.Holds(s) && depth < maxNesting {
		child.Parent, s.Sections = s, append(s.Sections, child)
	}
}

const (
	// maxSection is how many lines one section adds to a page. A longer one is divided.
	maxSection = 300
	// manyUntagged operations are grouped by their paths.
	manyUntagged = 40
)

// arranger builds the sections. A tag's key is taken before any other's, so that it stays as the document grows.
type arranger struct {
	taken anchors
	byTag map[string]*Section
	all   []*Section
}

func (a *arranger) add(label string) *Section {
	section := &Section{Key: a.taken.take(cmp.Or(anchorOf(strings.ToLower(label)), "group")), Label: label}
	a.all = append(a.all, section)
	return section
}

func (a *arranger) tag(name string) *Section {
	if a.byTag[name] == nil {
		a.byTag[name] = a.add(name)
	}
	return a.byTag[name]
}

func (r *Reference) arrange() {
	a := arranger{taken: anchors{}, byTag: map[string]*Section{}}
	declared := slices.DeleteFunc(r.root.Get("tags").Items(), func(tag *node) bool { return tag.Get("name").Str() == "" })
	declared = declared[:min(len(declared), maxOperations)]
	for _, tag := range declared {
		section := a.tag(tagName(tag.Get("name").Str()))
		section.Label = cmp.Or(line(tag.Get("x-displayName")), line(tag.Get("summary")), section.Label)
		section.Description, section.Docs = tag.Get("description").Str(), externalDocs(tag)
	}
	a.placeOperations(r.Operations)
	for path, item := range r.root.Get("paths").Pairs() {
		if ref := r.unresolvedIn(item); ref != "" && len(a.tag(untagged).Unresolved) < maxSection {
			a.tag(untagged).Unresolved = append(a.tag(untagged).Unresolved, models.Excerpt(path, 300)+" → "+ref)
		}
	}
	for _, tag := range declared {
		if parent := a.byTag[tagName(tag.Get("parent").Str())]; parent != nil {
			parent.adopt(a.byTag[tagName(tag.Get("name").Str())])
		}
	}
	tags := slices.Clone(a.all)
	for _, group := range r.root.Get("x-tagGroups").Items() {
		heading := a.add(line(group.Get("name")))
		heading.Heading = true
		for _, name := range group.Get("tags").Strings() {
			heading.adopt(a.byTag[tagName(name)])
		}
		r.Sections = append(r.Sections, heading)
	}
	r.Sections = append(r.Sections, slices.DeleteFunc(tags, func(s *Section) bool { return s.Parent != nil })...)
	if len(r.Models) > 0 {
		section := a.add("Models")
		section.Models, r.Sections = r.Models, append(r.Sections, section)
	}
	r.byKey = map[string]*Section{}
	r.Sections = a.finish(r.Sections, r.byKey)
}

// unresolvedIn looks at a path item and its operations.
func (r *Reference) unresolvedIn(item *node) string {
	ref := r.unresolved(item)
	for _, method := range methods {
		ref = cmp.Or(ref, r.unresolved(r.resolve(item).Get(method)))
	}
	return ref
}

func (a *arranger) placeOperations(operations []Operation) {
	loose := 0
	for _, o := range operations {
		if len(o.Tags) == 0 && !o.Webhook {
			loose++
		}
	}
	for _, o := range operations {
		names := o.Tags
		switch {
		case o.Webhook, len(names) == 0 && loose <= manyUntagged:
			names = []string{o.firstTag()}
		case len(names) == 0:
			names = []string{resourceOf(o.Path)}
		}
		for _, name := range names {
			section := a.tag(name)
			section.Operations = append(section.Operations, o)
		}
	}
}

// resourceOf is the first segment of a path that says what it is about.
func resourceOf(path string) string {
	for segment := range strings.SplitSeq(path, "/") {
		if strings.Trim(segment, "v0123456789.") != "" && segment != "api" && !strings.Contains(segment, "{") {
			return tagName(segment)
		}
	}
	return untagged
}

// finish leaves out the sections with nothing to show, divides the long ones and indexes all.
func (a *arranger) finish(sections []*Section, byKey map[string]*Section) (kept []*Section) {
	for _, section := range sections {
		a.divide(section)
		section.Sections = a.finish(section.Sections, byKey)
		if section.Size()+len(section.Unresolved) > 0 || section.Description != "" {
			kept, byKey[section.Key] = append(kept, section), section
		}
	}
	return kept
}

func (a *arranger) divide(section *Section) {
	size := len(section.Operations) + len(section.Models)
	if size <= maxSection {
		return
	}
	for start := 0; start < size; start += maxSection {
		end := min(start+maxSection, size)
		var part *Section
		if len(section.Models) > 0 {
			part = a.add(section.Models[start].Name + " to " + section.Models[end-1].Name)
			part.Models = section.Models[start:end]
		} else {
			part = a.add(section.Label + " " + models.Number(start+1) + "–" + models.Number(end))
			part.Operations = section.Operations[start:end]
		}
		part.Parent, section.Sections = section, append(section.Sections, part)
	}
	section.Operations, section.Models = nil, nil
}

// Section finds one by its key.
func (r *Reference) Section(key string) (*Section, error) {
	if section := r.byKey[key]; section != nil {
		return section, nil
	}
	return nil, models.NotFound("Group")
}

// SectionOf returns the first section that lists an operation's anchor or a model's key, or nil.
func (r *Reference) SectionOf(anchor, modelKey string) *Section {
	return sectionOf(r.Sections, anchor, modelKey)
}

func sectionOf(sections []*Section, anchor, modelKey string) *Section {
	for _, s := range sections {
		if slices.ContainsFunc(s.Operations, func(o Operation) bool { return o.Anchor == anchor }) || slices.ContainsFunc(s.Models, func(m Model) bool { return m.Key == modelKey }) {
			return s
		}
		if found := sectionOf(s.Sections, anchor, modelKey); found != nil {
			return found
		}
	}
	return nil
}
