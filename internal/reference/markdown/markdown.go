// Package markdown renders people's Markdown to HTML that is safe to show.
package markdown

import (
	"html"
	"regexp"
	"strings"
	"sync"

	"github.com/microcosm-cc/bluemonday"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	goldmarkhtml "github.com/yuin/goldmark/renderer/html"
	"github.com/yuin/goldmark/text"

	"portico/models"
)

// Raw HTML passes the renderer, because OpenAPI descriptions are full of it; the policy then decides what stays.
var renderer = sync.OnceValue(func() goldmark.Markdown {
	return goldmark.New(goldmark.WithExtensions(extension.Table, extension.Strikethrough, extension.Linkify), goldmark.WithRendererOptions(goldmarkhtml.WithUnsafe()))
})

// The policy allows no image, style, class or id: nothing loads from another host, and nothing can pose as part of the page.
var policy = sync.OnceValue(func() *bluemonday.Policy {
	p := bluemonday.NewPolicy()
	p.AllowElements("p", "br", "hr", "h2", "h3", "h4", "h5", "h6", "strong", "b", "em", "i", "del", "sub", "sup", "code", "pre", "kbd",
		"blockquote", "ul", "ol", "li", "table", "thead", "tbody", "tr", "th", "td")
	p.AllowAttrs("href").OnElements("a")
	p.AllowAttrs("start").Matching(bluemonday.Integer).OnElements("ol")
	p.AllowStandardURLs()
	p.RequireNoReferrerOnLinks(true)
	return p
})

var emptyLink = regexp.MustCompile(`<a [^>]*>\s*</a>`)

// HTML renders Markdown. Headings move one level down, and images become links.
func HTML(source string) string {
	if source == "" {
		return ""
	}
	data := []byte(models.Excerpt(source, models.MaxDescription))
	root := renderer().Parser().Parse(text.NewReader(data))
	var images []*ast.Image
	// The walker fails only if its callback does.
	_ = ast.Walk(root, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if heading, ok := node.(*ast.Heading); ok && entering {
			heading.Level = min(heading.Level+1, 6)
		} else if image, ok := node.(*ast.Image); ok && entering {
			images = append(images, image)
		}
		return ast.WalkContinue, nil
	})
	for _, image := range images {
		var label ast.Node = ast.NewString([]byte("image"))
		if image.HasChildren() {
			label = image.FirstChild()
		}
		if image.Parent().Kind() != ast.KindLink {
			link := ast.NewLink()
			link.Destination = image.Destination
			link.AppendChild(link, label)
			label = link
		}
		image.Parent().ReplaceChild(image.Parent(), image, label)
	}
	var out strings.Builder
	if err := renderer().Renderer().Render(&out, data, root); err != nil {
		return html.EscapeString(source)
	}
	return emptyLink.ReplaceAllString(policy().Sanitize(out.String()), "")
}

var (
	tag       = regexp.MustCompile(`<[^>]*>`)
	paragraph = regexp.MustCompile(`(?s)<p>(.*?)</p>`)
)

// Summary is the start of the first paragraph as plain text.
func Summary(source string, limit int) string {
	rendered := HTML(models.Excerpt(source, 4*limit))
	if first := paragraph.FindStringSubmatch(rendered); first != nil {
		rendered = first[1]
	}
	return models.Excerpt(models.OneLine(html.UnescapeString(tag.ReplaceAllString(rendered, ""))), limit)
}

// Sanitize makes any HTML safe to show.
func Sanitize(page string) string { return policy().Sanitize(page) }
