package compare

import (
	"slices"
	"strings"

	"portico/internal/reference/contract"
	"portico/models"
)

// body is a request's.
func (c *comparer) body(old, present contract.Body, at models.ChangePlace, s side) {
	had, has := len(old.Contents) > 0, len(present.Contents) > 0
	switch {
	case c.unreadable(old.Unreadable, present.Unreadable):
	case had && has:
		if f, differs := requirement(old.Required, present.Required, s); differs {
			c.tell(f.breaking, at, f.rule)
		}
		c.contents(old.Contents, present.Contents, at, s)
	case had:
		c.tell(true, at, removed)
	case has:
		f := arrival(present.Required, s)
		c.tell(f.breaking, at, f.rule)
	}
}

func (c *comparer) contents(old, present []contract.Content, at models.ChangePlace, s side) {
	kept := map[string]bool{}
	for _, was := range old {
		now, found := sameContent(was, present, s)
		if !found {
			c.tell(true, at, mediaRemoved, was.MediaType)
			continue
		}
		kept[now.MediaType] = true
		if !c.unreadable(was.Unreadable, now.Unreadable) && !c.doubt(c.exhausted()) {
			c.content(was, now, at, s)
		}
	}
	for _, now := range present {
		if !kept[now.MediaType] {
			c.tell(false, at, mediaAdded, now.MediaType)
		}
	}
}

// sameContent takes a range for its types. An answer may also be described more closely than it was.
func sameContent(old contract.Content, present []contract.Content, s side) (contract.Content, bool) {
	for _, fits := range []func(contract.Content) bool{
		func(now contract.Content) bool { return now.MediaType == old.MediaType },
		func(now contract.Content) bool { return within(old.MediaType, now.MediaType) },
		func(now contract.Content) bool {
			return s == received && within(now.MediaType, old.MediaType) && (old.Schema.Unconstrained() || strings.Contains(now.MediaType, "json"))
		},
	} {
		if i := slices.IndexFunc(present, fits); i >= 0 {
			return present[i], true
		}
	}
	return contract.Content{}, false
}

func within(mediaType, mediaRange string) bool {
	start, end, isRange := strings.Cut(mediaRange, "*")
	return mediaRange == "*/*" || (isRange && strings.HasPrefix(mediaType, start) && strings.HasSuffix(mediaType, end))
}

func (c *comparer) content(old, present contract.Content, at models.ChangePlace, s side) {
	how := mode{side: s, text: old.Form, xml: old.XML}
	if old.Item.Unconstrained() && present.Item.Unconstrained() {
		c.schemas(old.Schema, present.Schema, how, at)
	} else {
		c.schemas(message(old), message(present), how, at)
		if !old.Item.Unconstrained() && !present.Item.Unconstrained() {
			c.schemas(old.Schema, present.Schema, how, at)
		}
	}
	if old.Parts != present.Parts {
		c.tell(true, at, opaqueChanged, "encoding")
	}
	if old.Form && present.Form {
		c.formStyles(old, present, at, s)
	}
}

// message is the schema of one in a stream. Before itemSchema, documents gave a list of them, or just the one.
func message(content contract.Content) *contract.Schema {
	if !content.Item.Unconstrained() {
		return content.Item
	}
	if shapes := content.Schema.Meaning().Shapes; len(shapes) == 1 && shapes[0].Kind == contract.Array {
		return shapes[0].Items
	}
	return content.Schema
}

func (c *comparer) formStyles(old, present contract.Content, at models.ChangePlace, s side) {
	styleIn := func(content contract.Content, field string) contract.Style {
		if style, found := content.Styles[field]; found {
			return style
		}
		return content.Style
	}
	kept := map[string]bool{}
	for _, shape := range present.Schema.Meaning().Shapes {
		for _, field := range shape.Fields {
			kept[field.Name] = true
		}
	}
	for _, shape := range old.Schema.Meaning().Shapes {
		for _, field := range shape.Fields {
			was, now := styleIn(old, field.Name), styleIn(present, field.Name)
			// Naming the type of a part only says what was sent anyway.
			if at.Field = short(field.Name); kept[field.Name] && strings.Contains(was.Name, "/") == strings.Contains(now.Name, "/") {
				c.style(was, now, field.Schema, at, s)
			}
		}
	}
}
