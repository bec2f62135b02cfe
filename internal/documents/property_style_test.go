package documents_test

import (
	"fmt"
	"maps"

	"pgregory.net/rapid"

	pt "portico/internal/portaltest"
)

// style writes a drawn API, and draws a way to say each part.
type style struct {
	t       *rapid.T
	version string
	models  pt.J
	prefix  string
}

const swagger = "2.0"

func drawStyle(t *rapid.T) *style {
	return &style{
		t: t, models: pt.J{}, version: rapid.SampledFrom([]string{swagger, "3.0.3", "3.1.0", "3.2.0"}).Draw(t, "version"),
		prefix: rapid.SampledFrom([]string{"Model", "Type"}).Draw(t, "names"),
	}
}

func (s *style) maybe() bool  { return rapid.Bool().Draw(s.t, "way") }
func (s *style) modern() bool { return s.version >= "3.1" }

func (s *style) document(api *drawnAPI) pt.J {
	base, inPaths := api.base, ""
	if s.maybe() {
		base, inPaths = "", api.base
	}
	paths := pt.J{}
	for _, o := range api.operations {
		paths[inPaths+o.path] = s.pathItem(o)
	}
	if s.version == swagger {
		return pt.J{"swagger": swagger, "host": "api.example.com", "schemes": []string{"https"}, "basePath": base, "paths": paths, "definitions": s.models}
	}
	return pt.J{"openapi": s.version, "servers": []pt.J{{"url": "https://api.example.com" + base}}, "paths": paths, "components": pt.J{"schemas": s.models}}
}

func (s *style) pathItem(o *drawnOperation) pt.J {
	query := pt.J{"name": o.query.name, "in": "query", "required": o.query.required}
	list := pt.J{"type": "array", "items": pt.J{"type": "string"}}
	request, response := s.schema(o.request), s.schema(o.response)
	if s.version == swagger {
		maps.Copy(query, list)
		query["collectionFormat"] = map[bool]string{true: "multi", false: "csv"}[o.explode]
		return pt.J{"parameters": []pt.J{query}, "post": pt.J{
			"produces": []string{o.mediaType}, "parameters": []pt.J{{"in": "body", "name": "body", "schema": request}}, "responses": pt.J{"200": pt.J{"schema": response}},
		}}
	}
	if query["schema"] = list; !o.explode || s.maybe() {
		query["explode"] = o.explode
	}
	return pt.J{"post": pt.J{
		"parameters":  []pt.J{query},
		"requestBody": pt.J{"content": pt.J{"application/json": pt.J{"schema": request}}},
		"responses":   pt.J{"200": pt.J{"content": pt.J{o.mediaType: pt.J{"schema": response}}}},
	}}
}

// shelved may put a schema among the models, and may wrap it.
func (s *style) shelved(schema pt.J) pt.J {
	if s.maybe() {
		name := fmt.Sprint(s.prefix, len(s.models))
		s.models[name] = schema
		schema = pt.J{"$ref": map[bool]string{true: "#/definitions/", false: "#/components/schemas/"}[s.version == swagger] + name}
	}
	if wrapper := rapid.SampledFrom([]string{"", "", "", "allOf", "oneOf", "anyOf"}).Draw(s.t, "wrapper"); wrapper != "" {
		return pt.J{wrapper: []pt.J{schema}, "description": "Wrapped."}
	}
	return schema
}

func (s *style) schema(v *drawnValue) pt.J {
	schema := s.notNull(v)
	flag := map[bool]string{true: "x-nullable", false: "nullable"}[s.version == swagger]
	switch inPlace := schema["type"] != nil && s.maybe(); {
	case !v.nullable:
	case s.modern() && inPlace:
		schema["type"] = []string{"null", v.kind}
	case s.modern():
		schema = pt.J{"anyOf": []pt.J{s.shelved(schema), {"type": "null"}}}
	case inPlace:
		schema[flag] = true
	default:
		schema = pt.J{"allOf": []pt.J{s.shelved(schema)}, flag: true}
	}
	return s.shelved(schema)
}

func (s *style) notNull(v *drawnValue) pt.J {
	schema := pt.J{"type": v.kind}
	switch {
	case len(v.values) > 0 && s.maybe():
		var variants []pt.J
		for _, value := range rapid.Permutation(v.values).Draw(s.t, "order") {
			variants = append(variants, map[bool]pt.J{true: {"const": value}, false: {"type": "string", "enum": []string{value}}}[s.modern()])
		}
		return pt.J{"oneOf": variants}
	case len(v.values) > 0:
		schema["enum"] = v.values
	case v.kind == "integer" && s.maybe():
		schema["minimum"] = v.minimum
	case v.kind == "integer" && s.modern():
		schema["exclusiveMinimum"] = v.minimum - 1
	case v.kind == "integer":
		schema["minimum"] = v.minimum - 1
		schema["exclusiveMinimum"] = true
	case v.kind == "array":
		schema["items"] = s.schema(v.items)
	case v.kind == "object" && !v.closed && s.maybe():
		cut := rapid.IntRange(0, len(v.fields)).Draw(s.t, "cut")
		return pt.J{"allOf": []pt.J{s.shelved(s.object(v.fields[:cut])), s.shelved(s.object(v.fields[cut:]))}}
	case v.kind == "object":
		schema = s.object(v.fields)
		if v.closed || s.maybe() {
			schema["additionalProperties"] = !v.closed
		}
	}
	return schema
}

func (s *style) object(fields []*drawnField) pt.J {
	properties, required := pt.J{}, []string{}
	for _, field := range fields {
		properties[field.name] = s.schema(field.value)
		if field.required {
			required = append(required, field.name)
		}
	}
	return pt.J{"type": "object", "properties": properties, "required": required}
}
