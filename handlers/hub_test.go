package handlers_test

import (
	"encoding/xml"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"portico/internal/portal/demo"
	pt "portico/internal/portaltest"
)

// withDocument publishes a product with one of the reference's fixtures, under that name.
func withDocument(e *pt.Env, name string, fields ...pt.J) string {
	e.Admin.Do("PUT", "/api_products/"+e.Product(name, fields...)+"/openapi", pt.Read(e.T, "../internal/reference/testdata/"+name+".yaml")).Is(200)
	return "/products/" + name
}

func TestTheHubShowsWhatADocumentSays(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	get := func(path string) pt.Page { return e.Visitor().Get(path).Says() }

	tags := get(withDocument(e, "tags") + "/operations/listBooks")
	pt.Equal(t, "sidebar", tags.Words(".docs-links p, .docs-links summary, .docs-links > a"), "Overview Lending desk guide Book catalogue loans favourites")
	pt.Equal(t, "under each tag", tags.Find(".docs-links [aria-current]").Length(), 3)
	pt.Equal(t, "sample and link", tags.Words(`[data-language=Ruby] pre, a[href="https://docs.example.com/books"]`), "Library.books.all Longer guide ↗")
	get("/products/tags/groups/guide").Says("Paging uses the cursor header.")

	markup := get(withDocument(e, "markup") + "/operations/md").Says("List<Book> for /shelves/<shelf-id>")
	pt.Equal(t, "markup", markup.Words(`.prose [colspan], .prose > div, .prose dt, .prose summary, .prose a[href^="https://img."]`), "Both First line Second line soft More Flow of a loan State chart")
	pt.Equal(t, "no table row as the heading", markup.Words("h1"), "First line")

	servers := withDocument(e, "server-variables") + "/operations/list"
	pt.Has(t, get(servers+"?server=https://api.example.com/south/v1").Words("#examples pre"), "curl https://api.example.com/south/v1/books")
	foreign := get(servers + "?server=https://elsewhere.example.com")
	pt.Lacks(t, foreign.Words("#examples")+foreign.Header.Get("Content-Security-Policy"), "elsewhere")
	pt.Has(t, get(withDocument(e, "security-scheme", pt.J{"type": "external"})+"/operations/hdr").Words("pre"), "X-Library-Key: YOUR_API_KEY")
	pt.Equal(t, "a choice of type", get(withDocument(e, "accept-and-pdf")+"/operations/accept").Words(".choices option"), "application/vnd.library.v2+json text/csv")
}

func TestTheOverviewOffersTheNextStep(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	dev, path := e.Developer("dev"), withDocument(e, "tags")
	visitor, app := e.SignIn(dev.Email), dev.Application("app")
	step := func(want string) {
		t.Helper()
		pt.Equal(t, "the one primary button", visitor.Get(path).Words("main .primary"), want)
	}
	step("Subscribe")
	approval := dev.Request(app, "tags").S("approval_id")
	step("Waiting for approval")
	e.Admin.Post("/approvals/"+approval+"/accept", nil)
	step("Create a key")
	dev.Key(app)
	step("Make a call")
}

func TestAgentsAndCrawlersCanFollowEveryLink(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	pt.Must(t, demo.Seed(t.Context(), e.App))
	e.Product("notes.md", pt.J{"name": "Notes [1]"})
	e.Visitor().Get("/products/notes.md").Says("Notes [1]")
	link := regexp.MustCompile(regexp.QuoteMeta(e.URL) + `(/[^)\s]*\.md)\)`)
	queue := []string{"/llms.txt"}
	for i := 0; i < len(queue); i++ {
		page := e.Visitor().Get(queue[i]).Is(200)
		pt.Equal(t, queue[i], strings.HasPrefix(page.Body, "# ") && !strings.Contains(page.Header.Get("Content-Type"), "html"), true)
		for _, match := range link.FindAllStringSubmatch(page.Body, -1) {
			if !slices.Contains(queue, match[1]) {
				queue = append(queue, match[1])
			}
		}
	}
	pt.Has(t, strings.Join(queue, " "), "/notes.md.md", "/payments/guides/retries.md", "/payments/models/Card.md", "/api-reference/operations/")
	e.Visitor().Get("/products/payments/operations/createPayment.md").Is(200, "```shell\ncurl -X POST", "- `amount` (integer, required, at least 1)", "## Response 402",
		"API key in the header `apikey`", "Example: By bank transfer", "[how to retry]("+e.URL+"/products/payments/guides/retries.md)")

	var sitemap struct {
		Locations []string `xml:"url>loc"`
	}
	pt.Must(t, xml.Unmarshal([]byte(e.Visitor().Get(pt.Find(t, e.Visitor().Get("/robots.txt").Body, `Sitemap: (\S+)`)).Body), &sitemap))
	pt.Has(t, strings.Join(sitemap.Locations, " "), "/guides/getting-started", "/weather/operations/getCurrent")
	for _, location := range sitemap.Locations {
		e.Visitor().Get(e.Visitor().Get(location).Says().Find("link[rel=alternate]").AttrOr("href", "/none")).Is(200, "# ")
	}

	head := pt.Fetch(t, "HEAD", e.URL+"/.well-known/api-catalog", nil).Is(200)
	pt.Has(t, head.Header.Get("Link")+head.Header.Get("Content-Type"), `rel="api-catalog"`, "application/linkset+json", "rfc9727")
	e.Visitor().Get("/.well-known/api-catalog").Is(200, `{"anchor":"`+e.URL+`/products/weather","service-desc":[{"href":"`+e.URL+`/products/weather/openapi"}]`)
}

func TestOnlyPagesWithoutSecretsAreCompressed(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	path := withDocument(e, "tags")
	dev := e.Subscriber("dev", "tags")
	visitor, credentials := e.SignIn(dev.Email), "/applications/"+dev.App+"/credentials"
	encoding := func(page pt.Page) string { return page.Header.Get("Content-Encoding") }
	for page, want := range map[string]string{"/": "gzip", path + "/operations/listBooks": "gzip", "/static/portico.css": "gzip", credentials: "", "/account/security": ""} {
		pt.Equal(t, page, encoding(visitor.Get(page, "Accept-Encoding", "gzip")), want)
	}
	created := visitor.Post(credentials, url.Values{"name": {"Key"}, "type": {"key-auth"}}, "Accept-Encoding", "gzip").Says("ptk_")
	pt.Equal(t, "a new key", encoding(created), "")
	visitor.Get("/products/missing", "Accept-Encoding", "gzip").Answers(404, "Product not found")
}
