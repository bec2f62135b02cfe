package markdown_test

import (
	"strings"
	"testing"

	"portico/internal/reference/markdown"
)

func TestOnlyHarmlessHTMLStays(t *testing.T) {
	for source, want := range map[string]string{
		"# Title": "<h2>Title</h2>",
		"**a** <script>alert(1)</script><b onclick=x>b</b>":       "<p><strong>a</strong> <b>b</b></p>",
		"[a](javascript:alert(1))":                                "<p>a</p>",
		"![logo](https://example.com/a.png)":                      `<p><a href="https://example.com/a.png" rel="nofollow noreferrer">logo</a></p>`,
		`<p id="toast" hx-post="/x" style="a">a<img src="b"></p>`: "<p>a</p>",
	} {
		if got := strings.TrimSpace(markdown.HTML(source)); got != want {
			t.Errorf("%s\n got %s\nwant %s", source, got, want)
		}
	}
	if got := markdown.Summary("# Title\n\nFish & *chips* < 5\n\nMore", 50); got != "Fish & chips < 5" {
		t.Errorf("summary: %q", got)
	}
}
