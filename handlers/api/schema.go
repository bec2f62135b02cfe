package api

import (
	"encoding/json"
	"path"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-jose/go-jose/v4/jwt"

	"portico/internal/access"
	"portico/internal/catalog"
	"portico/models"
)

// schema is the part of JSON Schema that the API's types need.
type schema struct {
	Ref         string    `json:"$ref,omitempty"`
	Type        []string  `json:"type,omitempty"`
	Format      string    `json:"format,omitempty"`
	Description string    `json:"description,omitempty"`
	Enum        []*string `json:"enum,omitempty"`
	AnyOf       []*schema `json:"anyOf,omitempty"`
	Items       *schema   `json:"items,omitempty"`
	Properties  schemas   `json:"properties,omitempty"`
	Required    []string  `json:"required,omitempty"`
	Values      *schema   `json:"additionalProperties,omitempty"`

	source reflect.Type
}

// schemas are by name.
type schemas map[string]*schema

func typed(name string) *schema { return &schema{Type: []string{name}} }

// use is what a type is described for, which decides what is required.
type use int

const (
	// answering requires the fields that are always there.
	answering use = iota
	// changing requires those tagged required:"always".
	changing
	// creating adds those tagged required:"create", and one of those tagged required:"either".
	creating
)

// of describes a type as encoding/json writes or reads it.
func (known schemas) of(t reflect.Type, u use) *schema {
	t, _ = models.OptValue(t)
	switch t {
	case reflect.TypeFor[json.RawMessage]():
		return &schema{}
	case reflect.TypeFor[time.Time]():
		return &schema{Type: []string{"string"}, Format: "date-time"}
	case reflect.TypeFor[jwt.Audience]():
		return &schema{AnyOf: []*schema{typed("string"), known.of(reflect.TypeFor[[]string](), u)}}
	case reflect.TypeFor[models.Answers]():
		t = reflect.TypeFor[models.AnswerValues]()
	case reflect.TypeFor[catalog.AuthInput]():
		t = reflect.TypeFor[models.Auth]()
	}
	switch t.Kind() {
	case reflect.Pointer:
		return nullable(known.of(t.Elem(), u))
	case reflect.String:
		return &schema{Type: []string{"string"}, Enum: enums[t]}
	case reflect.Bool:
		return typed("boolean")
	case reflect.Int, reflect.Int64:
		return typed("integer")
	case reflect.Slice:
		return &schema{Type: []string{"array"}, Items: known.of(t.Elem(), u)}
	case reflect.Map:
		return &schema{Type: []string{"object"}, Values: known.of(t.Elem(), u)}
	}
	return known.object(t, u)
}

func (known schemas) object(t reflect.Type, u use) *schema {
	object, suffix := &schema{Type: []string{"object"}, Properties: schemas{}}, ""
	var either []string
	for name, field := range models.TaggedFields(t, "json") {
		object.Properties[name] = known.field(field, u)
		switch required := field.Tag.Get("required"); {
		case u == answering && !omitted(field), u != answering && required == "always":
			object.Required = append(object.Required, name)
		case u == creating && required == "create":
			object.Required, suffix = append(object.Required, name), "Create"
		case u == creating && required == "either":
			either, suffix = append(either, name), "Create"
		}
	}
	if either != nil {
		object = &schema{AnyOf: models.Map(either, func(name string) *schema {
			return &schema{Type: object.Type, Properties: object.Properties, Required: append(slices.Clone(object.Required), name)}
		})}
	}
	if t.Name() == "" || strings.Contains(t.Name(), "[") {
		return object
	}
	if u != answering {
		suffix += "Input"
	}
	name := schemaName(t) + suffix
	if other := known[name]; other != nil && other.source != t {
		panic("the API's types " + other.source.String() + " and " + t.String() + " have one name in its description")
	}
	object.source, known[name] = t, object
	return &schema{Ref: "#/components/schemas/" + name}
}

func omitted(field reflect.StructField) bool { return strings.Contains(field.Tag.Get("json"), ",omit") }

func (known schemas) field(field reflect.StructField, u use) *schema {
	t, optional := models.OptValue(field.Type)
	required := field.Tag.Get("required") != ""
	if t.Kind() == reflect.Pointer && (omitted(field) || required) {
		t = t.Elem()
	}
	s := known.of(t, u)
	if values := field.Tag.Get("oneof"); values != "" {
		s = oneOf(strings.Split(values, ",")...)
	}
	if also := field.Tag.Get("also"); also != "" {
		s.Items.Enum = append(slices.Clone(s.Items.Enum), &also)
	}
	// Null empties a field. A switch, a choice and what is required cannot be empty.
	if optional && !required && s.Enum == nil && t.Kind() != reflect.Bool && t.Kind() != reflect.Pointer {
		s = nullable(s)
	}
	s.Description = field.Tag.Get("doc")
	return s
}

// exampleOf is made of the fields tagged example, whose value is JSON unless the field is text.
func exampleOf(t reflect.Type) map[string]json.RawMessage {
	example := map[string]json.RawMessage{}
	for name, field := range models.TaggedFields(t, "json") {
		value, tagged := field.Tag.Lookup("example")
		if inner, _ := models.OptValue(field.Type); inner.Kind() == reflect.String {
			value = strconv.Quote(value)
		}
		if tagged {
			example[name] = json.RawMessage(value)
		}
	}
	return example
}

func nullable(s *schema) *schema {
	if s.Ref != "" {
		return &schema{AnyOf: []*schema{s, typed("null")}}
	}
	s.Type = append(s.Type, "null")
	if s.Enum != nil {
		s.Enum = append(s.Enum[:len(s.Enum):len(s.Enum)], nil)
	}
	return s
}

// schemaName puts the package before the names that several have.
func schemaName(t reflect.Type) string {
	name := strings.TrimSuffix(capital(t.Name()), "Input")
	if name == "" || name == "Changes" || name == "Request" || path.Base(t.PkgPath()) == "pipeline" || t == reflect.TypeFor[access.Token]() {
		name = capital(path.Base(t.PkgPath())) + name
	}
	return name
}
