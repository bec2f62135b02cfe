package portaltest

import (
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

// described is /api/openapi.json, which is the same for every site but for its server.
var described struct {
	sync.Mutex
	document J
	compiler *jsonschema.Compiler
	patterns map[string]*regexp.Regexp
}

var pathParameter = regexp.MustCompile(`\{\w+\}`)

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
	if reply.J == nil || site.OtherRelease {
		return
	}
	described.Lock()
	defer described.Unlock()
	if described.compiler == nil {
		fetched := Fetch(t, http.MethodGet, site.URL+"/api/openapi.json", nil)
		if fetched.Status == 0 {
			return
		}
		described.document, described.compiler, described.patterns = fetched.Is(200).J, jsonschema.NewCompiler(), map[string]*regexp.Regexp{}
		forbidOtherFields(map[string]any(described.document))
		described.compiler.AssertFormat()
		Must(t, described.compiler.AddResource("api.json", map[string]any(described.document)))
		for template := range described.document["paths"].(map[string]any) {
			described.patterns[template] = regexp.MustCompile("^" + pathParameter.ReplaceAllString(template, "[^/]+") + `(\?|$)`)
		}
	}
	best := ""
	for template, pattern := range described.patterns {
		if pattern.MatchString(path) && (best == "" || strings.Count(template, "{") < strings.Count(best, "{")) {
			best = template
		}
	}
	pointer, status := "#/components/schemas/Failure", "default"
	if reply.Status < 300 {
		status = strconv.Itoa(reply.Status)
	}
	if reply.Status < 300 || reply.J["response_map"] != nil {
		pointer = "#/paths/" + strings.NewReplacer("/", "~1", "{", "%7B", "}", "%7D").Replace(best) + "/" + strings.ToLower(method) + "/responses/" + status + "/content/application~1json/schema"
	}
	schema, err := described.compiler.Compile("api.json" + pointer)
	if err == nil {
		err = schema.Validate(map[string]any(reply.J))
	}
	if err != nil {
		t.Errorf("%s does not answer as /api/openapi.json says: %v\n%.600s", reply.call, err, reply.Body)
	}
}
