package openapi

import (
	"cmp"
	"slices"
	"strings"

	"portico/internal/reference/document"
	"portico/internal/reference/snippet"
	"portico/models"
)

// formFields are the schema's, and whichever others the examples have.
func (w *walker) formFields(m media, examples []Example) (fields []Parameter) {
	whole := w.merge(m.schema)
	if _, variants := w.variants(whole); len(variants) > 0 {
		whole = whole.with(w.merge(variants[0]))
	}
	add := func(p property, value *node) {
		schema, encoding := w.merge(p.schema), m.encoding.Get(p.name)
		if len(fields) >= maxFields || schema.get(inRequests).True() || slices.ContainsFunc(fields, func(f Parameter) bool { return f.Name == p.name }) {
			return
		}
		field := Parameter{In: InForm, Field: Field{Name: p.name, Required: p.required}, style: w.styleOf(encoding, InForm)}
		field.Control, field.Options = w.controlFor(schema, value)
		declared, _, _ := strings.Cut(cmp.Or(encoding.Get("contentType").Str(), schema.get("contentMediaType").Str()), ",")
		field.mediaType = concrete(models.OneLine(declared), true)
		styled := encoding.Get("style") != nil || encoding.Get("explode") != nil
		if field.mediaType == "" && field.Control == JSONControl && isMultipart(m.mediaType) && !styled {
			field.mediaType = jsonType
		}
		fields = append(fields, field)
	}
	for _, p := range whole.properties() {
		add(p, cmp.Or(examples...).value.Get(p.name))
	}
	for _, example := range examples {
		for name, value := range example.value.Pairs() {
			add(property{name: name}, value)
		}
	}
	return fields
}

// HasFields reports whether the body is made of fields. A form whose example is given as text is not.
func (c Content) HasFields(position int) bool {
	return isMultipart(c.MediaType) || (isForm(c.MediaType) && !c.Example(position).value.Is(document.String))
}

// Fields returns a form's, with the values of an example.
func (c Content) Fields(position int) []Parameter {
	if !c.HasFields(position) {
		return nil
	}
	fields := slices.Clone(c.fields)
	for i := range fields {
		f := &fields[i]
		f.value = c.Example(position).value.Get(f.Name)
		f.Sent = f.value != nil && f.value.Kind != document.Null
		if f.Control.takesFiles() && (f.Sent || f.Required) {
			f.value, f.Sent = text(fileName(f.mediaType)), true
		}
	}
	return fields
}

var extensions = map[string]string{"png": "png", "jpeg": "jpg", "gif": "gif", "pdf": "pdf", "zip": "zip", "csv": "csv", "json": "json", "xml": "xml", "plain": "txt"}

func fileName(mediaType string) string {
	_, subtype, _ := strings.Cut(essence(mediaType), "/")
	return "file." + cmp.Or(extensions[subtype], "bin")
}

// parts makes a part of each item of a list, as multipart bodies have it.
func (p Parameter) parts() (parts []snippet.Part) {
	if !p.Control.takesFiles() && p.mediaType == "" {
		return models.Map(p.style.pairs(p.Name, p.value, asItIs), func(field pair) snippet.Part { return snippet.Part{Name: field.name, Value: field.value} })
	}
	items := p.value.Items()
	if !p.value.Is(document.List) {
		items = []*node{p.value}
	}
	for _, item := range items {
		part := snippet.Part{Name: p.Name, ContentType: p.mediaType}
		switch {
		case p.Control.takesFiles():
			part.File = item.Str()
		case isJSON(p.mediaType) && parseJSON(item.Str()) == nil:
			part.Value = item.Compact(maxExampleBytes)
		default:
			part.Value = scalar(item)
		}
		parts = append(parts, part)
	}
	return parts
}
