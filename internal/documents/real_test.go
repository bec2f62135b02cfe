package documents_test

import (
	"compress/gzip"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/PuerkitoBio/goquery"

	pt "portico/internal/portaltest"
	"portico/internal/reference/openapi"
	"portico/static"
)

// Every operation's page has the curl line that the validator's test runs, and stays small on the wire.
func TestRealDocuments(t *testing.T) {
	t.Parallel()
	documents, e := pt.RealDocuments(t), pt.New(t, pt.SQLite)
	onTheWire := func(path string) int {
		return len(pt.Fetch(t, "GET", e.URL+path, nil, "Accept-Encoding", "gzip").Is(200).Body)
	}
	files := static.Files()
	assets := onTheWire(files.Styles.URL) + onTheWire(files.Script.URL) + onTheWire(files.Icon.URL) + onTheWire(files.HTMX.URL)
	for i, real := range documents {
		id, content := e.Product(fmt.Sprint("real", i), pt.J{"type": "external"}), pt.Read(t, real.Path)
		pt.Equal(t, real.Path, e.Admin.Do("PUT", "/api_products/"+id+"/openapi", content).Is(200).S("api_count"), real.Operations)
		reference, err := openapi.Parse([]byte(content))
		pt.Must(t, err)
		largest, anchors := 0, e.Admin.Get("/api_products/"+id+"/operations").Pluck("anchor")
		pt.Equal(t, "operations listed", len(anchors), reference.Count-reference.Internal)
		for _, anchor := range anchors {
			packed := pt.Fetch(t, "GET", e.URL+"/products/"+id+"/operations/"+anchor, nil, "Accept-Encoding", "gzip").Is(200).Body
			largest = max(largest, len(packed)+assets)
			unpacked, err := gzip.NewReader(strings.NewReader(packed))
			pt.Must(t, err)
			page, err := goquery.NewDocumentFromReader(unpacked)
			pt.Must(t, err)
			d, err := reference.Detail(anchor)
			pt.Must(t, err)
			call := d.Call(openapi.Request{Server: reference.Servers(d.Operation, nil)[0].URL}).WithPlaceholders(d.Security)
			pt.Equal(t, anchor, page.Find("pre").First().Text(), call.Curl())
		}
		t.Logf("%s: the largest operation takes %d KB with styles and scripts", filepath.Base(real.Path), largest/1000)
		pt.Equal(t, real.Path+" stays under 100 KB", largest < 100_000, true)
	}
}
