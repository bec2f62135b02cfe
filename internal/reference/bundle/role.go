package bundle

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// kind is what a node means in the document, which decides where a reference's target goes.
type kind string

const (
	top        kind = "top"
	components kind = "components"
	// shelved is a map of components, which is filled last.
	shelved kind = "shelved"
	other   kind = "other"
	// data is an example or an extension, in which no key has a meaning.
	data          kind = "data"
	discriminator kind = "discriminator"
	mapping       kind = "mapping"

	schema      kind = "schemas"
	parameter   kind = "parameters"
	response    kind = "responses"
	requestBody kind = "requestBodies"
	header      kind = "headers"
	example     kind = "examples"
)

// role is a node's kind, or with many that of each value in a map. A list's items have the list's role.
type role struct {
	kind kind
	many bool
}

var (
	inSchema = map[string]role{
		"properties": {schema, true}, "patternProperties": {schema, true}, "dependentSchemas": {schema, true}, "$defs": {schema, true}, "definitions": {schema, true},
		"allOf": {kind: schema}, "anyOf": {kind: schema}, "oneOf": {kind: schema}, "not": {kind: schema}, "if": {kind: schema}, "then": {kind: schema}, "else": {kind: schema},
		"items": {kind: schema}, "prefixItems": {kind: schema}, "contains": {kind: schema}, "unevaluatedItems": {kind: schema}, "contentSchema": {kind: schema},
		"additionalProperties": {kind: schema}, "unevaluatedProperties": {kind: schema}, "propertyNames": {kind: schema}, "discriminator": {kind: discriminator},
	}
	elsewhere = map[string]role{
		"schema": {kind: schema}, "itemSchema": {kind: schema}, "parameters": {kind: parameter}, "requestBody": {kind: requestBody},
		"responses": {response, true}, "headers": {header, true}, "examples": {example, true}, "example": {kind: data}, "value": {kind: data},
	}
)

func (b *bundler) roleOf(key string, parent role) role {
	isShelf := func(s *shelf) bool { return s.keys[len(s.keys)-1] == key && (len(s.keys) == 1) == (parent.kind == top) }
	switch {
	case parent.many, parent.kind == data:
		return role{kind: parent.kind}
	case parent.kind == top && key == "components":
		return role{kind: components}
	case (parent.kind == top || parent.kind == components) && slices.ContainsFunc(slices.Collect(maps.Values(b.shelves)), isShelf):
		return role{kind: shelved}
	case parent.kind == discriminator && key == "mapping":
		return role{mapping, true}
	case parent.kind == schema:
		return cmp.Or(inSchema[key], role{kind: data})
	case strings.HasPrefix(key, "x-") && key != "x-webhooks":
		return role{kind: data}
	}
	return cmp.Or(elsewhere[key], role{kind: other})
}
