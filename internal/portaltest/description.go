package portaltest

import (
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

// described is /api/openapi.json, which is the same for every site but for its server.
var described struct {
	sync.Mutex
	compiler *jsonschema.Compiler
	paths    []string
	schemas  map[string]*jsonschema.Schema
}

// forbidOtherFields makes a field that the description lacks a failure. The
// published description stays open, so that clients accept fields added later.
func forbidOtherFields(node any) {
	if object, ok := node.(map[string]any); ok {
		for _, child := range object {
			forbidOtherFields(child)
		}
		if object["properties"] != nil {
			object["additionalProperties"] = false
		}
	}
}

func checkAgainstDescription(site *Site, method, path string, reply Reply) {
	t := site.T
	t.Helper()
	if reply.J == nil || site.OtherRelease || !loadDescription(site) {
		return
	}
	pointer := "#/components/schemas/Failure"
	if reply.Status < 300 || reply.J["response_map"] != nil {
		status := "default"
		if reply.Status < 300 {
			status = strconv.Itoa(reply.Status)
		}
		pointer = "#/paths/" + pointerEscapes.Replace(describedPath(path)) + "/" + strings.ToLower(method) + "/responses/" + status + "/content/application~1json/schema"
	}
	schema, err := describedSchema(pointer)
	if err == nil {
		err = schema.Validate(map[string]any(reply.J))
	}
	if err != nil {
		t.Errorf("%s does not answer as /api/openapi.json says: %v\n%.600s", reply.call, err, reply.Body)
	}
}

var pointerEscapes = strings.NewReplacer("/", "~1", "{", "%7B", "}", "%7D")

// loadDescription reports false if the site has gone away before any has given it.
func loadDescription(site *Site) bool {
	described.Lock()
	defer described.Unlock()
	if described.compiler != nil {
		return true
	}
	fetched := Fetch(site.T, http.MethodGet, site.URL+"/api/openapi.json", nil)
	if fetched.Status == 0 {
		return false
	}
	document := map[string]any(fetched.Is(200).J)
	forbidOtherFields(document)
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	Must(site.T, compiler.AddResource("api.json", document))
	described.compiler = compiler
	described.schemas = map[string]*jsonschema.Schema{}
	described.paths = slices.SortedFunc(maps.Keys(document["paths"].(map[string]any)), func(a, b string) int {
		return strings.Count(a, "{") - strings.Count(b, "{")
	})
	return true
}

// describedPath is the one with the fewest parameters that fits.
func describedPath(path string) string {
	path, _, _ = strings.Cut(path, "?")
	segments := strings.Split(path, "/")
	fits := func(described, given string) bool {
		return described == given || (strings.HasPrefix(described, "{") && given != "")
	}
	for _, template := range described.paths {
		if strings.Count(template, "/") == len(segments)-1 && slices.EqualFunc(strings.Split(template, "/"), segments, fits) {
			return template
		}
	}
	return ""
}

func describedSchema(pointer string) (_ *jsonschema.Schema, err error) {
	described.Lock()
	defer described.Unlock()
	if described.schemas[pointer] == nil {
		described.schemas[pointer], err = described.compiler.Compile("api.json" + pointer)
	}
	return described.schemas[pointer], err
}
