package openapi

import (
	"cmp"
	"slices"

	"portico/internal/reference/document"
)

func (r *Reference) swaggerTypes(operation *node, key string) []string {
	return cmp.Or(operation.Get(key), r.root.Get(key)).Strings()
}

// swaggerContents gives each of the operation's types the one schema. The examples are by type.
func (w *walker) swaggerContents(operation *node, key string, schema, examples *node) []Content {
	mediaTypes := w.swaggerTypes(operation, key)
	if len(mediaTypes) == 0 {
		mediaTypes = []string{jsonType}
	}
	var all []media
	for _, mediaType := range jsonFirst(mediaTypes) {
		m := media{mediaType: mediaType, schema: schema}
		if example := examples.Get(essence(mediaType)); example != nil {
			m.examples = []Example{{Name: "Example", value: example}}
		}
		all = append(all, m)
	}
	if key == "consumes" {
		return w.contents(all, inRequests)
	}
	return w.contents(all, inResponses)
}

func (w *walker) swaggerForm(operation *node, parameters []*node) *Body {
	form, required := w.swaggerFormMedia(operation, parameters)
	return &Body{Required: required, Contents: w.contents([]media{form}, inRequests)}
}

// swaggerFormMedia makes one body of the form parameters, each of which is its own schema and encoding.
func (r *Reference) swaggerFormMedia(operation *node, parameters []*node) (form media, isRequired bool) {
	schema, properties, required := document.NewMap(), document.NewMap(), document.NewList()
	consumed := r.swaggerTypes(operation, "consumes")
	multipart := slices.ContainsFunc(consumed, isMultipart) && !slices.ContainsFunc(consumed, isForm)
	for _, parameter := range parameters {
		properties.Add(parameter.Get("name").Str(), parameter)
		if parameter.Get("required").True() {
			required.Add("", text(parameter.Get("name").Str()))
		}
		multipart = multipart || parameter.Get("type").Str() == "file"
	}
	schema.Add("properties", properties)
	schema.Add("required", required)
	form = media{mediaType: formType, schema: schema, encoding: properties}
	if multipart {
		form.mediaType = multipartType
	}
	return form, required.Len() > 0
}
