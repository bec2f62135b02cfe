package twin

import (
	"slices"
	"strings"

	"portico/internal/reference/highlight"
	"portico/internal/reference/markdown"
	"portico/internal/reference/openapi"
	"portico/internal/reference/snippet"
	"portico/models"
)

// Sections lists every operation and model.
func (p *Page) Sections(level int, sections []*openapi.Section) {
	for _, section := range sections {
		p.Heading(min(level, 6), section.Label)
		p.Add(Text(markdown.Summary(section.Description, 300)))
		p.contents(level, section)
	}
}

// Section is a group's own page.
func (p *Page) Section(section *openapi.Section) {
	p.Heading(1, section.Label)
	p.Add(section.Description)
	p.Docs(section.Docs)
	p.contents(1, section)
}

func (p *Page) contents(level int, section *openapi.Section) {
	var items []string
	for _, o := range section.Operations {
		items = append(items, "- "+p.Link(o.Title(), "/operations/"+o.Anchor)+": "+Literal(o.Method+" "+o.Path))
	}
	for _, model := range section.Models {
		items = append(items, "- "+p.Link(model.Name, "/models/"+model.Key))
	}
	for _, path := range section.Unresolved {
		items = append(items, "- Not resolved: "+Literal(path))
	}
	p.Add(strings.Join(items, "\n"))
	p.Sections(level+1, section.Sections)
}

// Docs links to documentation elsewhere, if there is any.
func (p *Page) Docs(link openapi.Link) {
	if link.URL != "" {
		p.Add("[" + Text(link.Label) + "](<" + strings.NewReplacer("<", "%3C", ">", "%3E").Replace(link.URL) + ">)")
	}
}

// Model is a model's page.
func (p *Page) Model(model openapi.ModelDetail) {
	p.Heading(1, model.Name)
	p.schema(model.Schema)
	p.Code("json", model.Example)
}

// Operation is an operation's page. The call is the one of its snippets.
func (p *Page) Operation(d openapi.Detail, call snippet.Call, credentials [][]snippet.Credential) {
	p.Heading(1, d.Title())
	p.Add(Literal(d.Method + " " + d.Path))
	if d.Deprecated {
		p.Add("**Deprecated.**")
	}
	p.Add(d.Description)
	p.Docs(d.Docs)
	if d.Webhook {
		p.Add("This is a webhook: the API sends this request to you.")
	} else {
		p.Code("shell", call.Curl())
		p.List(2, "Authentication, by any one of", models.Map(credentials, func(needed []snippet.Credential) string {
			return strings.Join(models.Map(needed, credentialWords), " and ")
		}))
	}
	p.exchange(2, d)
	for _, callback := range d.Callbacks {
		p.Heading(2, "Callback: "+callback.Title())
		p.Add(Literal(callback.Method+" "+callback.Path), callback.Description)
		p.exchange(3, callback)
	}
}

func credentialWords(c snippet.Credential) string {
	words := Text(c.Label) + " in the " + Text(c.In) + " " + Literal(strings.TrimSuffix(c.Name+": "+c.Scheme, ": "))
	if c.Scopes != "" {
		words += " with " + Literal(c.Scopes)
	}
	return words
}

func (p *Page) exchange(level int, d openapi.Detail) {
	p.List(level, "Parameters", models.Map(d.Parameters, func(parameter openapi.Parameter) string { return p.field(parameter.Field, "in "+parameter.In, "") }))
	if d.Body != nil {
		p.Heading(level, "Request body")
		p.body(*d.Body, d.Webhook)
	}
	for _, response := range d.Responses {
		p.Heading(level, "Response "+response.Status)
		p.body(response.Body, true)
		p.List(level+1, "Headers", models.Map(response.Headers, func(header openapi.Field) string { return p.field(header, "", "") }))
	}
}

func (p *Page) body(body openapi.Body, withExample bool) {
	p.Add(body.Description)
	if body.Unresolved != "" {
		p.Add("Not resolved: " + Literal(body.Unresolved))
	}
	for _, form := range body.Forms() {
		p.Add(Literal(strings.Join(form.MediaTypes, ", ")))
		if form.Schema != nil {
			p.schema(*form.Schema)
		}
	}
	content := body.Content("")
	for _, example := range content.Examples {
		if len(content.Examples) > 1 {
			p.Add("Example: " + Text(example.Name))
		} else if !withExample {
			break
		}
		p.Code(highlight.LanguageOf(content.MediaType), example.Text)
	}
}

func (p *Page) schema(s openapi.Schema) { p.Add(p.typeOf(s), s.Description, p.inside(s, "")) }

func (p *Page) typeOf(s openapi.Schema, more ...string) string {
	words := []string{Text(s.Type)}
	if s.Model != "" {
		words = append(words, p.Link(s.Name, "/models/"+s.Model))
	}
	if s.Unresolved != "" {
		words = append(words, "not resolved: "+Literal(s.Unresolved))
	}
	words = append(append(words, more...), models.Map(s.Facts, Text)...)
	if len(s.Enum) > 0 {
		words = append(words, "one of "+strings.Join(models.Map(s.Enum, Literal), " "))
	}
	return strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), ", ")
}

// field is a list's item without its dash.
func (p *Page) field(f openapi.Field, note, indent string) string {
	notes := []string{Text(note)}
	if f.Required {
		notes = append(notes, "required")
	}
	item := Literal(f.Name) + " (" + p.typeOf(f.Schema, notes...) + ")"
	if f.Description != "" {
		item += ": " + strings.ReplaceAll(strings.TrimSpace(f.Description), "\n", "\n  "+indent)
	}
	return item + p.inside(f.Schema, indent+"  ")
}

func (p *Page) inside(s openapi.Schema, indent string) string {
	var lines strings.Builder
	for _, f := range s.Shared() {
		lines.WriteString("\n" + indent + "- " + p.field(f, "", indent))
	}
	for i, variant := range s.Variants {
		note := ""
		if variant.Name != "" {
			note = s.Discriminator + ": " + variant.Name
		}
		variant.Name = s.VariantTitle(i)
		lines.WriteString("\n" + indent + "- " + s.Choice + ": " + p.field(variant, note, indent))
	}
	return lines.String()
}
