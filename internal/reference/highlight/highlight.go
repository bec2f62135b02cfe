// Package highlight colours code with classes, which the stylesheet knows.
package highlight

import (
	"html"
	"strings"

	"github.com/alecthomas/chroma/v2"
	"github.com/alecthomas/chroma/v2/lexers"
)

// lexerNames keeps to the languages of API documentation. A lexer is compiled when it is first used.
// Chroma has no way to import only some: its one package registers the names of all.
var lexerNames = map[string]string{
	"shell": "bash", "sh": "bash", "bash": "bash", "curl": "bash", "console": "bash", "json": "json", "yaml": "yaml", "yml": "yaml", "xml": "xml", "html": "xml",
	"go": "go", "golang": "go", "python": "python", "py": "python", "javascript": "javascript", "js": "javascript", "node": "javascript",
	"typescript": "typescript", "ts": "typescript", "ruby": "ruby", "java": "java", "kotlin": "kotlin", "php": "php", "c#": "c#", "csharp": "c#",
	"rust": "rust", "swift": "swift",
}

// maxBytes bounds the time that one block takes. A longer one stays plain.
const maxBytes = 20_000

// HTML escapes the code and marks its words. Its text stays exactly as it was.
func HTML(language, code string) string {
	name, known := lexerNames[strings.ToLower(language)]
	if !known || len(code) > maxBytes {
		return html.EscapeString(code)
	}
	tokens, err := chroma.Coalesce(lexers.Get(name)).Tokenise(&chroma.TokeniseOptions{State: "root"}, code)
	if err != nil {
		return html.EscapeString(code)
	}
	var out strings.Builder
	for token := range tokens.Stdlib() {
		// Some lexers add a line feed at the end.
		text := token.Value[:min(len(token.Value), len(code))]
		if !strings.HasPrefix(code, text) {
			break
		}
		code = code[len(text):]
		if class := classOf(token.Type); class != "" {
			out.WriteString(`<span class="` + class + `">` + html.EscapeString(text) + "</span>")
		} else {
			out.WriteString(html.EscapeString(text))
		}
	}
	return out.String() + html.EscapeString(code)
}

func classOf(token chroma.TokenType) string {
	switch {
	case token.InCategory(chroma.Comment), token == chroma.LiteralStringEscape:
		return "hl-comment"
	case token.InSubCategory(chroma.LiteralNumber), token == chroma.KeywordConstant:
		return "hl-number"
	case token.InCategory(chroma.Keyword):
		return "hl-keyword"
	case token.InCategory(chroma.Literal):
		return "hl-string"
	case token == chroma.NameTag, token == chroma.NameAttribute, token == chroma.NameFunction, token == chroma.NameBuiltin:
		return "hl-name"
	}
	return ""
}

// LanguageOf is that of a body in a media type.
func LanguageOf(mediaType string) string {
	for _, language := range []string{"json", "xml", "yaml", "html"} {
		if strings.Contains(mediaType, language) {
			return language
		}
	}
	return ""
}
