package documents_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	pt "portico/internal/portaltest"
)

func TestMain(m *testing.M) { pt.Main(m) }

func named(title string) string {
	return "openapi: 3.0.3\ninfo: {title: T}\npaths: {/" + title + ": {get: {operationId: " + title + "}}}"
}

func TestAZipIsUploadedAndDownloadedAsOneDocument(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		path := "/api_products/" + e.Product("books")
		files := []string{"a.yaml", "openapi: 3.0.3\npaths: {/books: {$ref: books.yaml}, /gone: {$ref: gone.yaml}}", "b.yaml", named("other"),
			"books.yaml", "get: {summary: List, tags: [Shelf], parameters: [{$ref: 'lost.yaml#/Branch'}]}"}
		e.Admin.Do("PUT", path+"/openapi", pt.Zip(t, files...)).Is(400, "a.yaml, b.yaml")
		e.Admin.Do("PUT", path+"/openapi?root=a.yaml", pt.Zip(t, files...)).Is(200, "books.yaml, line 1", "is missing")
		pt.Lacks(t, e.SignIn(pt.AdminEmail).Get("/provider/products/books/openapi").Says("gone.yaml", "its file is missing").Body, "Line ")
		e.Admin.Do("GET", path+"/operations", nil).Is(200, `{"list":[{"anchor":"get-books","method":"GET","path":"/books","summary":"List","tags":["Shelf"],"deprecated":false}],"total":1}`)
		pt.Equal(t, "the download", e.Visitor().Get("/products/books/openapi").S("paths./books.get.summary"), "List")
		e.Visitor().Get("/products/books/operations/get-books").Says("lost.yaml#/Branch")
		e.Visitor().Get("/products/books").Says("/gone → gone.yaml")

		admin := e.SignIn(pt.AdminEmail)
		pt.Equal(t, "a tie asks for the root", admin.Upload("/provider/products/books/openapi", "file", pt.Zip(t, files...)).Answers(400).Find("[name=root]").Length(), 1)
		admin.Upload("/provider/products/books/openapi", "file", pt.Zip(t, files[2:]...)).Says("Review the new document").Submit("/review").Says("published")
		pt.Equal(t, "from the page", e.Admin.Get(path+"/operations").Pluck("anchor"), []string{"other"})
	})
}

func TestADocumentFollowsItsURLAndSurvivesItsFailures(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		source, dev := pt.NewReceiver(t), e.Developer("dev")
		serve := func(status int, body string) { source.Answer(func(pt.Hook) (int, string) { return status, body }) }
		moved := httptest.NewServer(http.RedirectHandler(source.URL, http.StatusFound))
		defer moved.Close()
		serve(200, named("first"))
		path := "/api_products/" + e.Product("books", pt.J{"openapi_url": moved.URL + "/?token=hush"})
		expect := func(what, anchor, problem string) {
			t.Helper()
			pt.Equal(t, what, dev.Get(path+"/operations").Pluck("anchor"), []string{anchor})
			pt.Equal(t, what, e.Admin.Get(path).S("openapi_error"), problem)
		}
		later := func(by time.Duration) {
			e.Advance(by)
			e.Settle()
		}
		expect("at once", "first", "")
		later(0)
		serve(200, named("second"))
		later(59 * time.Minute)
		expect("within the hour", "first", "")
		later(2 * time.Minute)
		expect("after the hour", "second", "")

		serve(503, "")
		later(time.Hour)
		expect("a failure", "second", "the server answered 503 Service Unavailable")
		serve(200, "<html>")
		page := e.SignIn(pt.AdminEmail).Get("/provider/products/books/openapi").Says("503").Submit("/refresh")
		page.Says("The file is an HTML page", "last good document")
		serve(200, string(pt.Zip(t, "openapi.yaml", named("third"))))
		e.Admin.Post(path+"/openapi/refresh", nil)
		expect("on demand", "third", "")

		pt.Lacks(t, dev.Do("GET", path, nil).Body, moved.URL)
		pt.Lacks(t, e.Admin.Do("GET", "/audit", nil).Body, "hush")
		e.Admin.Do("PUT", path+"/openapi", named("uploaded")).Is(409, "openapi_url")
		e.Admin.Do("PATCH", path, pt.J{"openapi_url": "file:///openapi.yaml"}).Is(400, "openapi_url")
		e.Admin.Patch(path, pt.J{"openapi_url": ""})
		serve(200, named("fourth"))
		later(2 * time.Hour)
		expect("without a URL", "third", "")
		e.Admin.Do("POST", path+"/openapi/refresh", nil).Is(409, "no openapi_url")
	})
}

func TestOnlyApproversGetWhatIsInternal(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		original, path := pt.Read(t, "../reference/testdata/x-internal.yaml"), "/api_products/"+e.Product("books")
		pt.Equal(t, "count", e.Admin.Do("PUT", path+"/openapi", original).Is(200, "purge").S("api_count"), "2")
		e.Visitor().Get("/").Says("1 operation")
		pt.Equal(t, "the original", e.SignIn(pt.AdminEmail).Get("/provider/products/books/openapi/original").Body, original)
		dev := e.Developer("dev")
		hidden := func() {
			for _, page := range []string{"/products/books", "/products/books/openapi", "/?search=staff"} {
				pt.Lacks(t, e.Visitor().Get(page).Is(200).Body, "purge")
			}
			pt.Lacks(t, dev.Do("GET", path, nil).Is(200, "/books").Body+dev.Do("GET", path+"/operations", nil).Is(200, "/books").Body, "purge")
			e.Visitor().Get("/products/books/operations/purge").Answers(404)
		}
		hidden()

		// An earlier release has stored the operation for search.
		e.Exec("UPDATE products SET indexed = FALSE, sort_key = '', internal_count = 0")
		e.Exec("INSERT INTO operations VALUES ('books', 9, 'purge', 'POST', '/staff/purge', '', 'staff purge')")
		hidden()
		pt.Must(t, e.App.Documents.Reindex(t.Context()))
		hidden()
		pt.Equal(t, "derived again", []int{e.Count("operations"), e.Count("products WHERE indexed AND sort_key <> '' AND internal_count = 1")}, []int{1, 1})
	})
}

// OpenAPI: then a broken file.
func TestABrokenFileLeavesTheStoredOneAlone(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		good, path := "\uFEFF"+pt.Read(t, "../reference/openapi/testdata/shapes.yaml"), "/api_products/"+e.Product("shapes")
		e.Admin.Do("PUT", path+"/openapi", good).Is(200, `"api_count":5`, "is not followed")
		e.Admin.Do("PUT", path+"/openapi", "openapi: 3.0.0\ninfo:\n  title: a: b\n").Is(400, "line 3")
		e.Admin.Do("PUT", path+"/openapi", strings.Repeat(" ", 20<<20+1)).Is(413, "20 MiB")
		admin := e.SignIn(pt.AdminEmail)
		pt.Has(t, admin.Upload("/provider/products/shapes/openapi", "file", []byte(`{"info": {"_postman_id": "1"}}`)).Answers(400).Words(".field-error"), "Postman")
		admin.Upload("/provider/products/shapes/openapi", "file", make([]byte, 20<<20+1)).Answers(413, "20 MiB")

		e = e.Restart()
		pt.Equal(t, "the download", e.Visitor().Get("/products/shapes/openapi").Body, good)
		e.Visitor().Get("/products/shapes").Says("/shapes/{id}")
		e.Admin.Delete(path + "/openapi")
		pt.Equal(t, "removed", e.Count("documents")+e.Count("operations"), 0)
	})
}

func TestAnOperationThatBecomesInternalLeavesTheTeamsReports(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		const before = "openapi: 3.0.0\npaths: {/books: {get: {}}, '/purge/{id}': {post: {}}}"
		path := "/api_products/" + e.Product("books")
		e.Admin.Do("PUT", path+"/openapi", before).Is(200)
		dev := e.Subscriber("dev", "books")
		e.Call("books", dev.APIKey, "GET /books").Is(200)
		e.Call("books", dev.APIKey, "POST /purge/7").Is(200)
		e.Settle()
		usage := "/applications/" + dev.App + "/usage"
		dev.Do("GET", usage, nil).Is(200, "POST /purge/{id}")

		e.Admin.Do("PUT", path+"/openapi", strings.Replace(before, "{id}': {post: {}", "{book}': {post: {x-internal: true}", 1)).Is(200)
		browser := e.SignIn(dev.Email)
		for _, report := range []pt.Reply{dev.Do("GET", usage, nil), browser.Get(usage).Reply, browser.Get(usage + ".csv").Reply} {
			pt.Lacks(t, report.Is(200, "GET /books").Body, "purge")
		}
		e.Admin.Do("GET", path+"/usage", nil).Is(200, "POST /purge/{id}")
	})
}
