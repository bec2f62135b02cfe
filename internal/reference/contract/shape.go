package contract

import (
	"cmp"
	"slices"

	"portico/internal/reference/document"
	"portico/models"
)

// Kind is a JSON type, in the words of a sentence.
type Kind string

const (
	Any     Kind = "any value"
	Null    Kind = "null"
	Boolean Kind = "a boolean"
	Integer Kind = "an integer"
	Number  Kind = "a number"
	String  Kind = "a string"
	Array   Kind = "an array"
	Object  Kind = "an object"
)

var kindsByType = map[string]Kind{
	"null": Null, "boolean": Boolean, "integer": Integer, "number": Number, "string": String, "file": String, "array": Array, "object": Object,
}

// Scalar reports that a value of this kind is plain text in a URL.
func (k Kind) Scalar() bool { return k == Boolean || k == Integer || k == Number || k == String }

// Shape is one form of a value, of one kind.
type Shape struct {
	Kind Kind
	// Model is the name of the one that it amounts to, and Tag what a discriminator calls it. Either may be empty.
	Model, Tag string
	// Values are all that are allowed, or nil for any.
	Values []string
	// Min and Max bound a number, or the size of anything else.
	Min, Max Bound
	Rules    []Rule
	// Items is an array's after those of Prefix. For a string it is the JSON that it holds, or nil.
	Items  *Schema
	Prefix []*Schema
	Fields []Field
	// Others is for an object's further fields. It is nil if the object is closed.
	Others *Schema
}

// Field is an object's.
type Field struct {
	Name string
	// Model is the one that declares it, or empty.
	Model    string
	Required bool
	// Declared is false for a name that only stands in required.
	Declared bool
	Schema   *Schema
}

// shapesOf gives one for each kind that the variant allows.
func (r *Reader) shapesOf(v variant) (shapes []*Shape) {
	if slices.ContainsFunc(v.parts, forbidsAll) {
		return nil
	}
	values := r.allowedValues(v)
	kinds := kindsOf(v, values)
	if v.orNull || slices.Contains(kinds, Null) || slices.ContainsFunc(values, isNull) {
		shapes = append(shapes, &Shape{Kind: Null})
	}
	kinds = slices.DeleteFunc(kinds, func(kind Kind) bool { return kind == Null })
	values = slices.DeleteFunc(values, isNull)
	for _, kind := range kinds {
		shape := &Shape{Kind: kind, Model: v.name, Tag: v.tag, Rules: r.rulesOf(v, kind)}
		shape.Min, shape.Max = boundsOf(v, kind)
		for _, value := range values {
			// In a list for one type, 1 and "1" are a slip of the pen.
			if of := kindOfValue(value); len(kinds) == 1 || of == kind || (of == Integer && kind == Number) {
				shape.Values = append(shape.Values, valueText(value))
			}
		}
		if values != nil && shape.Values == nil {
			continue
		}
		shape.Values = r.passing(shape, v)
		r.addChildren(shape, v)
		shapes = append(shapes, shape)
	}
	return shapes
}

func isNull(value *node) bool { return value.Is(document.Null) }

// allowedValues is nil if no part has a list.
func (r *Reader) allowedValues(v variant) (values []*node) {
	for _, part := range v.parts {
		listed := part.Get("enum").Items()
		if only := part.Get("const"); only != nil {
			listed = []*node{only}
		}
		if listed == nil || !r.spend(len(listed)) {
			continue
		}
		earlier := models.Index(values, valueText)
		common := slices.DeleteFunc(slices.Clone(listed), func(value *node) bool { return earlier[valueText(value)] == nil })
		// Lists with nothing in common are meant to replace each other.
		if values = listed; len(common) > 0 {
			values = common
		}
	}
	return values
}

// kindsOf is what all parts allow. Where they contradict each other, the innermost counts.
func kindsOf(v variant, values []*node) (kinds []Kind) {
	for _, part := range v.parts {
		declared := declaredKinds(part)
		if len(declared) == 0 {
			continue
		}
		var common []Kind
		for _, kind := range declared {
			if slices.Contains(kinds, kind) {
				common = append(common, kind)
			} else if numeric(kind) && slices.ContainsFunc(kinds, numeric) {
				common = append(common, Integer)
			}
		}
		if kinds = declared; len(common) > 0 {
			kinds = common
		}
	}
	switch {
	case len(kinds) > 0:
		return models.Unique(kinds)
	case values != nil:
		return models.Unique(models.Map(values, kindOfValue))
	}
	return []Kind{impliedKind(v)}
}

func numeric(kind Kind) bool { return kind == Integer || kind == Number }

func declaredKinds(part *node) (kinds []Kind) {
	declared := part.Get("type")
	for _, name := range append(declared.Items(), declared) {
		if kind := kindsByType[name.Str()]; kind != "" {
			kinds = append(kinds, kind)
		} else if isNull(name) {
			kinds = append(kinds, Null)
		}
	}
	if len(kinds) > 0 && nullable(part) {
		kinds = append(kinds, Null)
	}
	return kinds
}

var implied = []struct {
	kind     Kind
	keywords []string
}{
	{Object, []string{"properties", "additionalProperties", "unevaluatedProperties", "patternProperties", "minProperties", "maxProperties"}},
	{Array, []string{"items", "prefixItems", "minItems", "maxItems"}},
	{String, []string{"pattern", "minLength", "maxLength", "contentMediaType", "contentEncoding"}},
	{Number, []string{"minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"}},
}

// impliedKind is what the author of a schema without a type has in mind.
func impliedKind(v variant) Kind {
	for _, candidate := range implied {
		if slices.ContainsFunc(candidate.keywords, func(keyword string) bool { return v.first(keyword) != nil }) {
			return candidate.kind
		}
	}
	if v.first("required").Is(document.List) {
		return Object
	}
	return Any
}

func (r *Reader) addChildren(shape *Shape, v variant) {
	all := func(keywords ...string) (sites []*node) {
		for _, keyword := range keywords {
			for _, part := range v.parts {
				if site := part.Get(keyword); site != nil && !site.Is(document.List) {
					sites = append(sites, site)
				}
			}
		}
		return sites
	}
	switch shape.Kind {
	case String:
		if sites := all("contentSchema"); sites != nil {
			shape.Items = r.Schema(sites...)
		}
	case Array:
		shape.Items = r.Schema(all("items", "additionalItems", "unevaluatedItems")...)
		for _, site := range cmp.Or(v.first("prefixItems"), v.first("items")).Items() {
			shape.Prefix = append(shape.Prefix, r.Schema(site))
		}
		r.spend(len(shape.Prefix))
	case Object:
		shape.Fields = r.fieldsOf(v)
		if pattern := anyName(v.first("patternProperties")); pattern != nil {
			shape.Others = r.Schema(pattern)
		} else if sites := all("additionalProperties", "unevaluatedProperties"); !slices.ContainsFunc(sites, forbidsAll) {
			shape.Others = r.Schema(sites...)
		}
	}
}

// fieldsOf sorts them by name.
func (r *Reader) fieldsOf(v variant) (fields []Field) {
	found := map[string]Field{}
	sites := map[string][]*node{}
	for _, part := range v.parts {
		for name, site := range part.Get("properties").Pairs() {
			r.budget--
			sites[name] = append(sites[name], site)
			found[name] = Field{Name: name, Model: cmp.Or(found[name].Model, r.owners[part]), Declared: true}
		}
	}
	for _, part := range v.parts {
		for _, name := range part.Get("required").Items() {
			r.budget--
			field := found[name.Str()]
			found[name.Str()] = Field{Name: name.Str(), Model: field.Model, Declared: field.Declared, Required: true}
		}
	}
	for name, field := range found {
		if !slices.ContainsFunc(sites[name], forbidsAll) {
			fields = append(fields, field)
		}
	}
	slices.SortFunc(fields, func(a, b Field) int { return cmp.Compare(a.Name, b.Name) })
	for i := range fields {
		fields[i].Schema = r.Schema(sites[fields[i].Name]...)
	}
	return fields
}

// simplified has one shape for all the listed values of a kind, and none that another includes for certain.
func simplified(shapes []*Shape) (kept []*Shape) {
	whole := map[Kind]*Shape{}
	for _, shape := range shapes {
		plain := shape.Values == nil && len(shape.Rules) == 0 && !shape.Min.Set && !shape.Max.Set && shape.Items == nil
		if plain && shape.Kind != Object && whole[shape.Kind] == nil {
			whole[shape.Kind] = shape
		}
	}
	listed := map[Kind]*Shape{}
	for _, shape := range models.Unique(shapes) {
		switch {
		case whole[shape.Kind] != nil && whole[shape.Kind] != shape:
		case shape.Kind == Integer && whole[Number] != nil, shape.Kind == Null && whole[Any] != nil:
		case shape.Values == nil || !shape.Kind.Scalar():
			kept = append(kept, shape)
		case listed[shape.Kind] == nil:
			own := *shape
			own.Values = slices.Clone(shape.Values)
			listed[shape.Kind] = &own
			kept = append(kept, &own)
		default:
			listed[shape.Kind].Values = append(listed[shape.Kind].Values, shape.Values...)
		}
	}
	for _, shape := range listed {
		shape.Values = models.Unique(shape.Values)
	}
	if both := listed[Boolean]; both != nil && len(both.Values) == 2 {
		both.Values = nil
	}
	return kept
}
