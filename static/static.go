// Package static embeds the stylesheet, the script, the icon and the typeface.
package static

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"sync"
)

//go:embed assets
var assets embed.FS

// File is served under a URL that changes with its content, so it can be cached for good.
type File struct {
	Name, ContentType, URL string
	Content                []byte
}

// Set is all that pages load.
type Set struct {
	Styles, Script, Icon File
	// HTMX has no content in a binary that was built without make.
	HTMX File
	// Fonts are missing there too, and pages then take the system's typeface.
	Fonts []File
}

// Files joins the parts of the stylesheet and of the script, in the order of their names.
var Files = sync.OnceValue(func() Set {
	const script = "text/javascript; charset=utf-8"
	fonts, faces := typeface()
	return Set{
		Fonts:  fonts,
		Styles: newFile("portico.css", "text/css; charset=utf-8", append([]byte(faces), read("assets/css/*.css")...)),
		Script: join("portico.js", script, "assets/js/*.js"),
		Icon:   join("icon.svg", "image/svg+xml", "assets/icon.svg"),
		HTMX:   join("htmx.js", script, "assets/lib/htmx.min.js"),
	}
})

// scripts are the parts of Inter, each of which a browser loads only for a page that has its letters.
var scripts = []struct{ name, letters string }{
	{"cyrillic", "U+0400-045F, U+0490-0491"}, {"greek", "U+0370-03FF"}, {"latin-ext", "U+0100-02FF, U+1E00-1EFF"}, {"latin", "U+0000-00FF, U+0131, U+0152-0153, U+2000-206F, U+20AC, U+2122, U+2191, U+2193"},
}

func typeface() (fonts []File, faces string) {
	for _, script := range scripts {
		name := "inter-" + script.name + "-wght-normal.woff2"
		if font := join(name, "font/woff2", "assets/lib/"+name); len(font.Content) > 0 {
			fonts = append(fonts, font)
			faces += fmt.Sprintf("@font-face { font-family: \"Inter Variable\"; font-weight: 100 900; font-display: swap; src: url(%s); unicode-range: %s; }\n", font.URL, script.letters)
		}
	}
	return fonts, faces
}

func join(name, contentType, pattern string) File { return newFile(name, contentType, read(pattern)) }

func read(pattern string) []byte {
	// Neither a constant pattern nor reading an embedded file can fail.
	paths, _ := fs.Glob(assets, pattern)
	var parts [][]byte
	for _, path := range paths {
		part, _ := assets.ReadFile(path)
		parts = append(parts, part)
	}
	return bytes.Join(parts, []byte("\n"))
}

func newFile(name, contentType string, content []byte) File {
	return File{Name: name, ContentType: contentType, Content: content, URL: fmt.Sprintf("/static/%s?v=%.6x", name, sha256.Sum256(content))}
}
