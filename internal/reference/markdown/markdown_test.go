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
		`<p id="toast" hx-post="/x" style="a">a<img src="b"></p>`: `<p>a<a href="b" rel="nofollow noreferrer">image</a></p>`,
	} {
		if got := strings.TrimSpace(markdown.HTML(source)); got != want {
			t.Errorf("%s\n got %s\nwant %s", source, got, want)
		}
	}
	if got := markdown.Summary("# Title\n\nFish & *chips* < 5\n\nMore", 50); got != "Fish & chips < 5" {
		t.Errorf("summary: %q", got)
	}
}

func TestMarkupThatDocumentsUseIsKeptAndStrangeTagsAreText(t *testing.T) {
	for source, want := range map[string]string{
		"Returns List<Book> for /<shelf-id>.":               "<p>Returns List&lt;Book&gt; for /&lt;shelf-id&gt;.</p>",
		"Set <title> and **this**, never <script>":          "<p>Set &lt;title&gt; and <strong>this</strong>, never &lt;script&gt;</p>",
		"<div>a</div><div>b</div></div></main>":             "<div>a</div><div>b</div>&lt;/main&gt;",
		"<dl><dt>a</dt><dd>b":                               "<dl><dt>a</dt><dd>b</dd></dl>",
		"<details><summary>a</summary>b</details>":          "<details><summary>a</summary>b</details>",
		`<table><tr><th colspan="2">a</th></tr></table>`:    `<table tabindex="0"><tbody><tr><th colspan="2">a</th></tr></tbody></table>`,
		`<img src="https://example.com/a.png" alt="Chart">`: `<a href="https://example.com/a.png" rel="nofollow noreferrer">Chart</a>`,
		"```json\n{\"a\": \"<b>\"}\n```":                    `<pre tabindex="0"><code class="language-json">{<span class="hl-name">&#34;a&#34;</span>: <span class="hl-string">&#34;&lt;b&gt;&#34;</span>}` + "\n</code></pre>",
	} {
		if got := strings.TrimSpace(markdown.HTML(source)); got != want {
			t.Errorf("%s\n got %s\nwant %s", source, got, want)
		}
	}
	if got := markdown.Summary("| a |\n|---|\n| b |\n\nLends some extraordinary books", 20); got != "Lends some…" {
		t.Errorf("summary: %q", got)
	}
}
