// Package markdown renders people's Markdown to HTML that is safe to show.
package markdown

import (
	"html"
	"regexp"
	"strings"
	"sync"

	"portico/models"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	goldmarkhtml "github.com/yuin/goldmark/renderer/html"
)

// Raw HTML passes the renderer, because OpenAPI descriptions are full of it; the policy then decides what stays.
var renderer = sync.OnceValue(func() goldmark.Markdown {
	tables := extension.NewTable(extension.WithTableCellAlignMethod(extension.TableCellAlignAttribute))
	return goldmark.New(goldmark.WithExtensions(tables, extension.Strikethrough, extension.Linkify), goldmark.WithRendererOptions(goldmarkhtml.WithUnsafe()))
})

// Options say what a text may refer to. Each may be nil.
type Options struct {
	// Link returns where a link leads in the Hub, or what it was given.
	Link func(target string) string
	// Image returns the address of an image of this site's. Any other becomes a link, so that nothing loads from another host.
	Image func(source string) (address string, found bool)
	// HeadingID makes a name unique in the page. With it, each heading gets a link.
	HeadingID func(name string) string
}

// HTML renders Markdown that refers to nothing in the Hub.
func HTML(source string) string { return Options{}.HTML(source) }

// HTML renders Markdown. Its highest heading becomes a second-level one.
func (o Options) HTML(source string) string {
	if source == "" {
		return ""
	}
	return o.finish(render(source))
}

func render(source string) string {
	var out strings.Builder
	if err := renderer().Convert([]byte(models.Shorten(source, 2*models.MaxDescription)), &out); err != nil {
		return html.EscapeString(source)
	}
	return policy().Sanitize(strangeTagsAsText(out.String()))
}

var (
	blockTag  = regexp.MustCompile(`</?(br|p|div|li|t[dh]|d[dt]|h\d)\b[^>]*>`)
	tag       = regexp.MustCompile(`<[^>]*>`)
	blockEnd  = regexp.MustCompile(`</(p|div|li|dl|details)>`)
	notProse  = regexp.MustCompile(`(?s)<table.*?(</table>|$)|<pre.*?(</pre>|$)|<h\d.*?</h\d>`)
	plainText = regexp.MustCompile(`^\p{L}[\p{L}\p{N} ,.'/()-]*$`)
)

// Summary is the start of the first paragraph as plain text.
func Summary(source string, limit int) string {
	source = strings.TrimSpace(source)
	if source == "" || plainText.MatchString(source) {
		return models.Shorten(models.OneLine(source), limit)
	}
	rendered := notProse.ReplaceAllString(render(models.Shorten(source, 2000+4*limit)), "")
	for _, block := range blockEnd.Split(rendered, -1) {
		words := tag.ReplaceAllString(blockTag.ReplaceAllString(block, " "), "")
		if words = models.OneLine(html.UnescapeString(words)); words != "" {
			return models.Shorten(words, limit)
		}
	}
	return ""
}

// Sanitize makes any HTML safe to show.
func Sanitize(page string) string { return Options{}.finish(policy().Sanitize(page)) }

// EachLink calls visit with the target of every link and image.
func EachLink(source string, visit func(target string)) {
	Options{
		Link: func(target string) string {
			visit(target)
			return target
		},
		Image: func(source string) (string, bool) {
			visit(source)
			return "", false
		},
	}.HTML(source)
}
