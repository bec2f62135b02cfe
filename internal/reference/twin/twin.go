// Package twin writes the Hub's pages as Markdown, for coding agents and anybody else who wants the text alone.
package twin

import (
	"net/url"
	"regexp"
	"slices"
	"strings"

	"portico/models"
)

// Page collects blocks. What is given as a name or a label stays text; descriptions are Markdown already.
type Page struct {
	// Base is the absolute address of the product, or of the portal.
	Base string
	// Query is added to each link.
	Query string
	// Notice is Markdown that follows the page's title.
	Notice string
	// Resolve makes a text's link absolute if it leads into the Hub, and leaves any other.
	Resolve func(target string) string
	blocks  []string
}

func (p *Page) String() string {
	blocks := p.blocks
	if notice := strings.TrimSpace(p.Notice); notice != "" {
		blocks = slices.Insert(slices.Clone(blocks), min(len(blocks), 1), notice)
	}
	return strings.Join(blocks, "\n\n") + "\n"
}

// Add takes Markdown.
func (p *Page) Add(blocks ...string) {
	for _, block := range blocks {
		if block = strings.TrimSpace(block); block != "" {
			p.blocks = append(p.blocks, linkTarget.ReplaceAllStringFunc(block, func(link string) string { return "](" + p.Resolve(link[len("]("):]) }))
		}
	}
}

// Heading starts a part.
func (p *Page) Heading(level int, title string) {
	p.Add(strings.Repeat("#", level) + " " + Text(title))
}

// List adds its heading only if there are items.
func (p *Page) List(level int, title string, items []string) {
	if len(items) > 0 {
		p.Heading(level, title)
		p.Add("- " + strings.Join(items, "\n- "))
	}
}

var (
	marks      = strings.NewReplacer(`\`, `\\`, "`", "\\`", "*", `\*`, "[", `\[`, "]", `\]`, "<", `\<`)
	linkTarget = regexp.MustCompile(`\]\([^()\s]+`)
	backticks  = regexp.MustCompile("`+")
)

// Text keeps a name from being read as markup.
func Text(text string) string { return marks.Replace(models.OneLine(text)) }

// WithNames is Text for a sentence whose names stand between backticks.
func WithNames(sentence string) string {
	parts := strings.Split(models.OneLine(sentence), "`")
	for i, part := range parts {
		// An empty name, or one that is not closed, would not be code.
		if i%2 == 1 && part != "" && i < len(parts)-1 {
			parts[i] = Literal(part)
		} else {
			parts[i] = marks.Replace(part)
		}
	}
	return strings.Join(parts, "")
}

// fence is a run of backticks longer than any in the text.
func fence(text string, least int) string {
	for _, run := range backticks.FindAllString(text, -1) {
		least = max(least, len(run)+1)
	}
	return strings.Repeat("`", least)
}

// Literal is code within a line.
func Literal(text string) string {
	text = models.OneLine(text)
	if strings.Contains(text, "`") {
		text = " " + text + " "
	}
	return fence(text, 1) + text + fence(text, 1)
}

// Code adds a block of it.
func (p *Page) Code(language, code string) {
	if code != "" {
		p.blocks = append(p.blocks, fence(code, 3)+language+"\n"+strings.TrimSuffix(code, "\n")+"\n"+fence(code, 3))
	}
}

// Link leads to the twin of a page below the base.
func (p *Page) Link(label, path string) string {
	return "[" + Text(label) + "](" + p.Base + path + ".md" + p.Query + ")"
}

// Guides lists them, if there are any.
func (p *Page) Guides(guides []models.Guide) {
	p.List(2, "Guides", models.Map(guides, func(g models.Guide) string { return p.Link(g.Title, "/guides/"+url.PathEscape(g.Slug)) }))
}
