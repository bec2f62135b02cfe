package markdown

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/microcosm-cc/bluemonday"
	"golang.org/x/net/html"
)

var (
	kept = []string{
		"p", "div", "br", "hr", "h1", "h2", "h3", "h4", "h5", "h6", "strong", "b", "em", "i", "u", "s", "del", "ins", "mark", "small", "sub", "sup",
		"code", "pre", "kbd", "samp", "var", "blockquote", "ul", "ol", "li", "dl", "dt", "dd", "details", "summary", "figure", "figcaption",
		"table", "caption", "thead", "tbody", "tfoot", "tr", "th", "td",
	}
	// understood are markup too, though of most the policy keeps only the content.
	understood = []string{"a", "img", "span", "font", "center", "tt", "abbr", "nobr", "wbr", "section", "aside", "picture", "colgroup", "col"}
)

// The policy allows no style or id, and no class but a language's: nothing can pose as part of the page. Images are dealt with after it.
var policy = sync.OnceValue(func() *bluemonday.Policy {
	p := bluemonday.NewPolicy()
	p.AllowElements(kept...)
	p.AllowAttrs("href").OnElements("a")
	p.AllowAttrs("src", "alt").OnElements("img")
	p.AllowAttrs("start").Matching(bluemonday.Integer).OnElements("ol")
	p.AllowAttrs("colspan", "rowspan").Matching(bluemonday.Integer).OnElements("th", "td")
	p.AllowAttrs("align").Matching(bluemonday.CellAlign).OnElements("th", "td")
	p.AllowAttrs("class").Matching(regexp.MustCompile(`^language-[\w+#-]{1,30}$`)).OnElements("code")
	p.AllowStandardURLs()
	p.RequireNoReferrerOnLinks(true)
	return p
})

// strangeTagsAsText keeps the <Book> of List<Book>, which its author did not mean as markup.
func strangeTagsAsText(page string) string {
	// The policy drops these with their content. One that is only mentioned, and so never closed, would swallow all that follows.
	dropped := map[string]bool{"script": strings.Contains(page, "</script"), "style": strings.Contains(page, "</style")}
	var out strings.Builder
	tokens := html.NewTokenizer(strings.NewReader(page))
	for kind := tokens.Next(); kind != html.ErrorToken; kind = tokens.Next() {
		raw := string(tokens.Raw())
		name, _ := tokens.TagName()
		if len(name) > 0 && !dropped[string(name)] && !slices.Contains(kept, string(name)) && !slices.Contains(understood, string(name)) {
			raw = html.EscapeString(raw)
			tokens.NextIsNotRawText()
		}
		out.WriteString(raw)
	}
	return out.String()
}
