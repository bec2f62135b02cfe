package openapi

import (
	"cmp"
	"slices"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

// Control is how a value is entered.
type Control string

const (
	TextControl Control = "text"
	// ChoiceControl is one of the options, and ChoicesControl any of them.
	ChoiceControl  Control = "choice"
	ChoicesControl Control = "choices"
	// ListControl has a value on each line.
	ListControl  Control = "list"
	JSONControl  Control = "json"
	FileControl  Control = "file"
	FilesControl Control = "files"
)

func (c Control) takesFiles() bool { return c == FileControl || c == FilesControl }

func (r *Reference) controlFor(m merged, value *node) (Control, []string) {
	options := func(m merged) []string {
		if m.kind() == "boolean" {
			return []string{"true", "false"}
		}
		values := m.get("enum").Strings()
		// OpenAPI 3.1 gives each value a title by making it a variant.
		_, variants := r.variants(m)
		if constants := models.Map(variants, func(variant *node) string { return r.merge(variant).get("const").Str() }); len(values) == 0 && !slices.Contains(constants, "") {
			values = constants
		}
		return values[:min(len(values), maxFields)]
	}
	item := r.merge(m.get("items"))
	isList := m.kind() == "array" || value.Is(document.List)
	switch {
	case m.binary():
		return FileControl, nil
	case isList && item.binary():
		return FilesControl, nil
	case m.kind() == "object", value.Is(document.Map), isList && (item.kind() == "object" || item.kind() == "array" || first(value).Len() > 0):
		return JSONControl, nil
	case isList && len(options(item)) > 0:
		return ChoicesControl, options(item)
	case isList:
		return ListControl, nil
	case len(options(m)) > 0:
		return ChoiceControl, options(m)
	}
	return TextControl, nil
}

// Example is the value as its control shows it.
func (p Parameter) Example() []string {
	switch {
	case p.value == nil:
		return nil
	case p.Control == JSONControl:
		return []string{p.value.JSON(maxExampleBytes)}
	case p.value.Is(document.List):
		return models.Map(p.value.Items(), scalar)
	}
	return []string{scalar(p.value)}
}

// typed gives the parameter what was entered in its control. With nothing it is not sent.
func (p Parameter) typed(values []string) (Parameter, error) {
	if p.Control == ListControl {
		values = strings.FieldsFunc(strings.Join(values, "\n"), func(r rune) bool { return r == '\n' || r == '\r' })
	}
	p.Sent = cmp.Or(values...) != ""
	switch {
	case !p.Sent && p.In == InPath:
		return p, models.Invalid(p.Key(), "The path needs a value for %s.", p.Name)
	case !p.Sent && p.Required && p.Control == ChoicesControl:
		return p, models.Invalid(p.Key(), "%s is required: tick at least one of its values.", p.Name)
	case !p.Sent:
	case p.Control == ListControl, p.Control == ChoicesControl, p.Control == FilesControl:
		p.value = document.NewList(models.Map(values, text)...)
	case p.Control == JSONControl:
		p.value = parseJSON(values[0])
		if p.value == nil || p.value.Compact(maxExampleBytes) == "" {
			return p, models.Invalid(p.Key(), "The value of %s must be a JSON object or array of at most 100 KB.", p.Name)
		}
	default:
		p.value = text(values[0])
	}
	return p, nil
}
