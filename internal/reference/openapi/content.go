package openapi

import (
	"cmp"
	"slices"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

// Body is a request's or a response's content.
type Body struct {
	Description string
	Required    bool
	Contents    []Content
	// Unresolved is a reference that leads nowhere.
	Unresolved string
}

// Content is a body in one media type. Types with the same schema share the pointer.
type Content struct {
	MediaType string
	Schema    *Schema
	Examples  []Example
	// File says that the body is a file's bytes.
	File bool
	// declared may be a range, of which MediaType is one.
	declared string
	// fields are those of a form, without values.
	fields []Parameter
}

// media is a body as either version declares it.
type media struct {
	mediaType        string
	schema, encoding *node
	examples         []Example
}

func (w *walker) body(declared *node, hidden string) Body {
	n := w.resolve(declared)
	var mediaTypes []string
	for mediaType := range n.Get("content").Pairs() {
		mediaTypes = append(mediaTypes, mediaType)
	}
	var all []media
	for _, mediaType := range jsonFirst(mediaTypes) {
		m := w.resolve(n.Get("content", mediaType))
		all = append(all, media{mediaType, cmp.Or(m.Get("schema"), m.Get("itemSchema")), m.Get("encoding"), w.givenExamples(m)})
	}
	return Body{
		Description: cmp.Or(w.describe(declared), n.Get("summary").Str()), Required: n.Get("required").True(),
		Contents: w.contents(all, hidden), Unresolved: w.unresolved(declared),
	}
}

func (w *walker) contents(all []media, hidden string) (contents []Content) {
	samples := make([]*node, len(all))
	for i, m := range all {
		c := Content{File: isFile(m.mediaType, w.merge(m.schema)), declared: models.Excerpt(m.mediaType, 200)}
		c.MediaType = concrete(c.declared, c.File)
		earlier := slices.IndexFunc(all[:i], func(other media) bool { return other.schema == m.schema || same(other.schema, m.schema) })
		switch {
		case earlier >= 0:
			c.Schema, samples[i] = contents[earlier].Schema, samples[earlier]
		case m.schema != nil && (w.budget > -schemaBudget || hidden == inRequests):
			w.hidden = hidden
			c.Schema, w.hidden = new(w.schema(m.schema, 0)), ""
			samples[i] = w.sample(m.schema, hidden, "")
		}
		if !c.File {
			c.Examples = w.examples(c.MediaType, m, samples[i], hidden)
		}
		if hidden == inRequests && (isForm(c.MediaType) || isMultipart(c.MediaType)) {
			c.fields = w.formFields(m, c.Examples)
		}
		contents = append(contents, c)
	}
	return contents
}

// examples are the document's own, or else the sample.
func (w *walker) examples(mediaType string, m media, sample *node, hidden string) (examples []Example) {
	add := func(name string, value *node) {
		if w.written > maxWritten {
			return
		}
		if text := w.serialise(mediaType, value, m.schema); text != "" {
			w.written += len(text)
			examples = append(examples, Example{Name: name, Text: text, value: value})
		}
	}
	for _, example := range m.examples {
		if c := w.checker(hidden); isJSON(mediaType) || !example.value.Is(document.String) {
			example.value = c.mend(example.value, w.merge(m.schema))
			if hidden == inRequests {
				example.value = w.repaired(example.value, m.schema)
			}
		}
		add(example.Name, example.value)
	}
	if len(examples) == 0 {
		add("Example", sample)
	}
	if len(examples) == 0 && hidden == inRequests && m.schema == nil {
		add("Example", emptyBody(mediaType))
	}
	return examples
}

// emptyBody stands for a body of which the document says nothing but its type.
func emptyBody(mediaType string) *node {
	if strings.HasPrefix(mediaType, "text/") && !isXML(mediaType) {
		return text("string")
	}
	return document.NewMap()
}

// Form is a schema with the media types that share it.
type Form struct {
	MediaTypes []string
	Schema     *Schema
}

// Forms lists each of the body's schemas once.
func (b *Body) Forms() (forms []Form) {
	for _, content := range b.Contents {
		i := slices.IndexFunc(forms, func(form Form) bool { return form.Schema == content.Schema })
		if i < 0 {
			i, forms = len(forms), append(forms, Form{Schema: content.Schema})
		}
		forms[i].MediaTypes = append(forms[i].MediaTypes, content.declared)
	}
	return forms
}

// Content returns the one of that type, or else the first, or none.
func (b *Body) Content(mediaType string) Content {
	if b == nil || len(b.Contents) == 0 {
		return Content{}
	}
	return b.Contents[max(slices.IndexFunc(b.Contents, func(c Content) bool { return c.MediaType == mediaType }), 0)]
}

// Example returns the one at a position, or else the first, or none.
func (c Content) Example(position int) Example {
	if position < 0 || position >= len(c.Examples) {
		return cmp.Or(c.Examples...)
	}
	return c.Examples[position]
}
