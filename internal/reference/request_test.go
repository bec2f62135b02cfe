package reference_test

import (
	"net/url"
	"os"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
	"portico/internal/reference/openapi"
	"portico/models"
)

func parse(t *testing.T, path string) *openapi.Reference {
	t.Helper()
	content, err := os.ReadFile(path)
	pt.Must(t, err)
	reference, err := openapi.Parse(content)
	pt.Must(t, err)
	return reference
}

func operation(t *testing.T, name string) (*openapi.Reference, openapi.Detail) {
	t.Helper()
	file, anchor, _ := strings.Cut(name, " ")
	reference := parse(t, "testdata/"+file+".yaml")
	detail, err := reference.Detail(anchor)
	pt.Must(t, err)
	return reference, detail
}

func oneLine(curl string) string { return models.OneLine(strings.ReplaceAll(curl, "\\\n", "")) }

func TestEachKindOfRequestIsWrittenAsItsDocumentSays(t *testing.T) {
	for name, want := range map[string]string{
		"explode default":              "/books?genre=crime&genre=poetry'",
		"explode pipes":                "/pipes?id=3%7C4'",
		"explode commas":               "/commas?id=3,4'",
		"deep-object deep":             "/books?filter%5Byear%5D=1999&filter%5Blang%5D=sv'",
		"deep-object pageable":         "/shelves?page=2&size=25'",
		"file-upload multipart":        "/covers --form-string caption=Front -F file=@file.bin",
		"file-upload raw":              "-H 'Content-Type: application/octet-stream' --data-binary @file.bin",
		"xml-body xml":                 "--data-raw '<loan><isbn>9780000000002</isbn></loan>'",
		"accept-and-pdf accept":        "-H 'Accept: application/vnd.library.v2+json'",
		"accept-and-pdf pdf":           "-H 'Accept: application/pdf'",
		"readonly-example withExample": `'{ "label": "Attic", "pin": "never-returned" }'`,
		"readonly-example nested":      `'{ "pin": "string", "cards": [ { "label": "string" } ] }'`,
		"discriminator add":            `'{ "kind": "paper" }'`,
		"server-variables list":        "https://api.example.com/north/v1/books",
		"relative-server list":         "https://api.example.com/library/v2/books",
		"security-scheme list":         "/books?access_key=YOUR_API_KEY'",
		"security-scheme hdr":          "-H 'X-Library-Key: YOUR_API_KEY'",
		"styles simple":                "/simple/a,b%20c/x,1,y,2/x=1,y=2'",
		"styles label":                 "/label/.1/.a,b%20c/.x=1.y=2'",
		"styles matrix":                "/matrix/;list=a,b%20c/;many=a;many=b%20c/;x=1;y=2'",
		"styles query":                 "?spaced=1%202&point=x,1,y,2&next=/a?b%26c&near=%7B%22x%22%3A1%2C%22y%22%3A2%7D'",
		"styles carried":               "-H 'X-List: a,b c' -H 'X-Point: x=1,y=2' -H 'Cookie: theme=dark; ids=1,2'",
		"styles letters":               "/b%C3%B6cker%20och%20mer/AB-3456'",
		"styles form":                  "--data-raw 'tags=a&tags=b%20c&joined=a,b%20c&note=a%26b%3Dc'",
		"styles parts":                 `-F 'at="{\"x\":1,\"y\":2}";type=application/json' --form-string tags=a --form-string 'tags=b c' --form-string 'note=@not-a-file;type=x' -F 'scans=@file.png;type=image/png'`,
		"styles order":                 `'<o:order xmlns:o="urn:o" id="1"><notes><n>a&lt;b</n></notes></o:order>'`,
		"swagger-styles lists":         "/lists/1,2?multi=1&multi=2&pipes=a%7Cb&csv=a,b'",
		"swagger-styles form":          "--data-raw 'tags=a&tags=b'",
	} {
		reference, d := operation(t, name)
		call := d.Call(openapi.Request{Server: reference.Servers(d.Operation, nil)[0].URL}).WithPlaceholders(d.Security)
		if got := oneLine(call.Curl()); !strings.HasSuffix(got, want) {
			t.Errorf("%s\n got %s\nwant … %s", name, got, want)
		}
	}
}

func TestAReaderCanChooseTheServerAndTheType(t *testing.T) {
	reference, d := operation(t, "server-variables list")
	pt.Equal(t, "variables", reference.ServersFor(d.Operation, nil), []string{"https://api.example.com/north/v1", "https://api.example.com/south/v1"})
	reference, d = operation(t, "relative-server list")
	pt.Equal(t, "relative", reference.ServersFor(d.Operation, []string{"https://a.example.com/", "https://b.example.com/lib"}), []string{"https://a.example.com/library/v2", "https://b.example.com/lib"})
	_, d = operation(t, "accept-and-pdf accept")
	pt.Equal(t, "accept", d.Call(openapi.Request{Accept: "text/csv"}).Header("Accept"), "text/csv")
	_, d = operation(t, "readonly-example withExample")
	pt.Equal(t, "response", models.OneLine(d.Responses[0].Contents[0].Examples[0].Text), `{ "id": "made-by-server", "label": "Attic" }`)
}

// What "Try it" shows in its controls, sent back as it is, gives the call of the snippets.
func TestTypedValuesGoTheWayOfTheExamples(t *testing.T) {
	for _, path := range fixtures(t) {
		reference := parse(t, path)
		for _, o := range reference.Operations {
			d, err := reference.Detail(o.Anchor)
			pt.Must(t, err)
			values := url.Values{}
			for _, p := range d.Inputs(openapi.Request{}) {
				if p.Sent {
					values[p.Key()] = p.Example()
				}
			}
			typed, err := d.Typed(openapi.Request{}, values)
			pt.Must(t, err)
			pt.Equal(t, path+" "+o.Anchor, typed, d.Call(openapi.Request{}))
		}
	}
	_, d := operation(t, "deep-object deep")
	_, err := d.Typed(openapi.Request{}, url.Values{"query.filter": {"{year"}})
	pt.Has(t, err.Error(), "filter must be a JSON object")
}
