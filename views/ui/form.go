package ui

import (
	"context"
	"slices"
	"strings"

	"github.com/a-h/templ"
)

// Field describes one control. Name is the API's name for it, by which errors find it.
type Field struct {
	Name, Label, Value, Hint, Placeholder string
	// Type is an input's; Rows makes it a text area.
	Type     string
	Rows     int
	Code     bool
	Required bool
	// Fractions lets a number have any.
	Fractions    bool
	Autocomplete string
	// Unticked clears a box whatever was posted.
	Unticked bool
}

// Option is one of several choices.
type Option struct{ Value, Label, Hint string }

// Options labels values with their own words.
func Options[T ~string](values ...T) []Option {
	options := make([]Option, len(values))
	for i, value := range values {
		options[i] = Option{Value: string(value), Label: Words(value)}
	}
	return options
}

// control is a field as it is rendered: with what was typed, and its error.
type control struct {
	Field
	id, problem string
}

func newControl(ctx context.Context, field Field) control {
	f, c := In(ctx), control{Field: field, id: NewID(ctx, field.Name)}
	if !f.inPostedForm {
		return c
	}
	if field.Type != "password" && f.Posted.Has(field.Name) {
		c.Value = f.Posted.Get(field.Name)
	}
	if f.Problem != nil && f.Problem.Field == field.Name {
		c.problem, f.problemShown = Sentence(f.Problem.Message), true
		if rest, ok := strings.CutPrefix(f.Problem.Message, field.Name+" "); ok && field.Label != "" {
			c.problem = field.Label + " " + rest
		}
	}
	return c
}

func (c control) attributes() templ.OrderedAttributes {
	attributes := templ.OrderedAttributes{{Key: "id", Value: c.id}, {Key: "name", Value: c.Name}, {Key: "required", Value: c.Required}}
	set := func(key, value string, when bool) {
		if when {
			attributes = append(attributes, templ.KeyValue[string, any]{Key: key, Value: value})
		}
	}
	set("placeholder", c.Placeholder, c.Placeholder != "")
	set("step", "any", c.Fractions)
	set("autocomplete", c.Autocomplete, c.Autocomplete != "")
	set("aria-describedby", c.id+"-notes", c.Hint+c.problem != "")
	set("aria-invalid", "true", c.problem != "")
	return attributes
}

// chosen is the posted selection if this form was posted, and else the stored one.
func chosen(ctx context.Context, name, value string, stored []string) bool {
	if f := In(ctx); f.inPostedForm {
		stored = f.Posted[name]
	}
	return slices.Contains(stored, value)
}

// Confirmation is a button that asks before it acts.
type Confirmation struct {
	Action, Label, Title, Text string
	Danger, Compact            bool
	// Verb is the label of the button that acts, by default Label.
	Verb string
}
