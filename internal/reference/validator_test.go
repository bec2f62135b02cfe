package reference_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi2"
	"github.com/getkin/kin-openapi/openapi2conv"
	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	pt "portico/internal/portaltest"
	"portico/internal/reference/document"
	"portico/internal/reference/openapi"
)

// validator is kin-openapi on loopback. A call's path starts with its operation's position, so no router has to guess.
type validator struct {
	URL        string
	spec       *openapi3.T
	operations []openapi.Operation

	mu sync.Mutex
	// verdicts are by position; an empty one is a call that passed.
	verdicts map[int]string
}

func loadSpec(path string) (*openapi3.T, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	file, err := document.Parse(content)
	if err != nil {
		return nil, err
	}
	if file.Root.Get("swagger") == nil {
		return openapi3.NewLoader().LoadFromData(content)
	}
	var swagger openapi2.T
	if err := json.Unmarshal([]byte(file.Root.Compact(1<<30)), &swagger); err != nil {
		return nil, err
	}
	spec, err := openapi2conv.ToV3(&swagger)
	if err == nil {
		keepCollectionFormats(&swagger, spec)
	}
	return spec, err
}

// keepCollectionFormats restores what the converter drops.
func keepCollectionFormats(swagger *openapi2.T, spec *openapi3.T) {
	styles := map[string]string{"pipes": "pipeDelimited", "ssv": "spaceDelimited"}
	for path, item := range swagger.Paths {
		for method, operation := range item.Operations() {
			for _, p := range operation.Parameters {
				if converted := spec.Paths.Value(path).GetOperation(method).Parameters.GetByInAndName("query", p.Name); converted != nil && p.In == "query" {
					converted.Style, converted.Explode = styles[p.CollectionFormat], new(p.CollectionFormat == "multi")
				}
			}
		}
	}
}

func newValidator(t *testing.T, path string, operations []openapi.Operation) *validator {
	spec, err := loadSpec(path)
	pt.Must(t, err)
	v := &validator{spec: spec, operations: operations, verdicts: map[int]string{}}
	server := httptest.NewServer(v)
	t.Cleanup(server.Close)
	v.URL = server.URL
	return v
}

func (v *validator) ServeHTTP(_ http.ResponseWriter, r *http.Request) {
	v.mu.Lock()
	defer v.mu.Unlock()
	first, path, _ := strings.Cut(r.URL.EscapedPath()[1:], "/")
	position, _ := strconv.Atoi(first)
	v.verdicts[position] = ""
	if err := v.validate(v.operations[position], "/"+path, r); err != nil {
		v.verdicts[position], _, _ = strings.Cut(err.Error(), "\n")
	}
}

var place = regexp.MustCompile(`\\\{([^{}]*)\\\}`)

func (v *validator) validate(o openapi.Operation, path string, r *http.Request) error {
	template, _, _ := strings.Cut(o.Path, "#")
	template, _, _ = strings.Cut(template, "?")
	template = regexp.QuoteMeta(template)
	decoded, err := url.PathUnescape(strings.ReplaceAll(path, "%2F", "%252F"))
	if err != nil {
		return err
	}
	values := regexp.MustCompile("^" + place.ReplaceAllString(template, "([^/]+)") + "$").FindStringSubmatch(decoded)
	item := v.spec.Paths.Value(o.Path)
	if values == nil || r.Method != o.Method || item.GetOperation(o.Method) == nil {
		return fmt.Errorf("%s %s is not this operation", r.Method, path)
	}
	inPath := map[string]string{}
	for i, name := range place.FindAllStringSubmatch(template, -1) {
		inPath[strings.ReplaceAll(name[1], `\`, "")] = strings.ReplaceAll(values[i+1], "%2F", "/")
	}
	return openapi3filter.ValidateRequest(r.Context(), &openapi3filter.RequestValidationInput{
		Request: r, PathParams: inPath,
		Route:   &routers.Route{Spec: v.spec, Path: o.Path, PathItem: item, Method: o.Method, Operation: item.GetOperation(o.Method)},
		Options: &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, SkipSettingDefaults: true},
	})
}

// take returns why each call was refused, by anchor, and starts afresh.
func (v *validator) take() map[string]string {
	v.mu.Lock()
	defer v.mu.Unlock()
	refused := map[string]string{}
	for position, o := range v.operations {
		if verdict, called := v.verdicts[position]; !called {
			refused[o.Anchor] = "never called"
		} else if verdict != "" {
			refused[o.Anchor] = verdict
		}
	}
	clear(v.verdicts)
	return refused
}
