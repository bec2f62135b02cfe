// Package static embeds the stylesheet, the script and the icon.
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
}

// Files joins the parts of the stylesheet and of the script, in the order of their names.
var Files = sync.OnceValue(func() Set {
	const script = "text/javascript; charset=utf-8"
	return Set{
		Styles: join("portico.css", "text/css; charset=utf-8", "assets/css/*.css"),
		Script: join("portico.js", script, "assets/js/*.js"),
		Icon:   join("icon.svg", "image/svg+xml", "assets/icon.svg"),
		HTMX:   join("htmx.js", script, "assets/lib/htmx.min.js"),
	}
})

func join(name, contentType, pattern string) File {
	// Neither a constant pattern nor reading an embedded file can fail.
	paths, _ := fs.Glob(assets, pattern)
	var parts [][]byte
	for _, path := range paths {
		part, _ := assets.ReadFile(path)
		parts = append(parts, part)
	}
	content := bytes.Join(parts, []byte("\n"))
	return File{Name: name, ContentType: contentType, Content: content, URL: fmt.Sprintf("/static/%s?v=%.6x", name, sha256.Sum256(content))}
}
