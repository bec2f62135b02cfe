package compare

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi2"
	"github.com/getkin/kin-openapi/openapi2conv"
	"github.com/getkin/kin-openapi/openapi3"
	"github.com/oasdiff/oasdiff/checker"
	"github.com/oasdiff/oasdiff/diff"
	"github.com/oasdiff/oasdiff/flatten/allof"
	"github.com/oasdiff/oasdiff/flatten/commonparams"
	"github.com/oasdiff/oasdiff/flatten/headers"
	"github.com/oasdiff/oasdiff/load"

	"portico/models"
)

// foundByRoutes begin the ids of the checks whose work Routes does.
var foundByRoutes = []string{"api-path-removed", "api-removed", "endpoint-added"}

func diffDocuments(before, after []byte) (facts []models.ChangeFact, err error) {
	old, err := read(before)
	if err != nil {
		return nil, fmt.Errorf("oasdiff cannot read the earlier document: %w", err)
	}
	present, err := read(after)
	if err != nil {
		return nil, fmt.Errorf("oasdiff cannot read the new document: %w", err)
	}
	config := diff.NewConfig(diff.WithExcludeElements([]string{"examples", "description", "title", "summary"}))
	report, sources, err := diff.GetWithOperationsSourcesMap(config, &load.SpecInfo{Spec: old}, &load.SpecInfo{Spec: present})
	if err != nil {
		return nil, err
	}
	// Callers rely on fields that a document leaves optional, and most documents mark none as required.
	stricter := checker.WithSeverityLevels(map[string]checker.Level{checker.ResponseOptionalPropertyRemovedId: checker.WARN})
	english := checker.NewDefaultLocalizer()
	for _, change := range checker.CheckBackwardCompatibilityUntilLevel(checker.NewConfig(checker.GetAllChecks(), stricter, checker.WithStabilityLevel("draft")), report, sources, checker.INFO) {
		known := slices.ContainsFunc(foundByRoutes, func(prefix string) bool { return strings.HasPrefix(change.GetId(), prefix) })
		// What happens to a component shows at the operations that use it.
		if known || (change.GetPath() == "" && !change.IsBreaking()) {
			continue
		}
		facts = append(facts, factOf(change, english))
	}
	Sort(facts)
	return slices.CompactFunc(facts, func(a, b models.ChangeFact) bool { return reflect.DeepEqual(a, b) }), nil
}

const maxArgument = 500

// factOf takes the arguments as oasdiff itself writes them into its sentence.
func factOf(change checker.Change, english checker.Localizer) models.ChangeFact {
	fact := models.ChangeFact{
		Breaking: change.IsBreaking(), Method: change.GetOperation(), Path: models.Excerpt(change.GetPath(), models.MaxURL), Rule: change.GetId(),
	}
	text := change.Text(english, func(arg string) string {
		if len(fact.Args) < len(change.GetArgs()) {
			fact.Args = append(fact.Args, arg)
		}
		return checker.Quoted(arg)
	})
	fact.Remark = models.Shorten(models.OneLine(strings.TrimPrefix(text, sentence(fact, english))), maxArgument)
	fact.Args = models.Map(fact.Args, func(arg string) string { return models.Excerpt(models.OneLine(arg), maxArgument) })
	return fact
}

// read opens no other file or URL. Moving a parameter to its path, or a field into an allOf, makes no difference afterwards.
func read(content []byte) (*openapi3.T, error) {
	content, swagger, err := tidyTop(content)
	if err != nil {
		return nil, err
	}
	var spec *openapi3.T
	if swagger {
		spec, err = readSwagger(content)
	} else {
		spec, err = openapi3.NewLoader().LoadFromData(content)
	}
	if err != nil {
		return nil, err
	}
	commonparams.Move(spec)
	headers.Lowercase(spec)
	if merged, err := allof.MergeSpec(spec); err == nil {
		spec = merged
	}
	return spec, nil
}

func readSwagger(content []byte) (*openapi3.T, error) {
	var spec openapi2.T
	if err := json.Unmarshal(content, &spec); err != nil {
		return nil, err
	}
	return openapi2conv.ToV3(&spec)
}

// tidyTop mends the commonest flaw, a version that YAML has read as a number, and drops what says nothing of calls.
func tidyTop(content []byte) (tidied []byte, swagger bool, err error) {
	var top map[string]json.RawMessage
	if err := json.Unmarshal(content, &top); err != nil {
		return nil, false, err
	}
	top["info"] = json.RawMessage(`{"title": "", "version": ""}`)
	delete(top, "tags")
	switch version := string(top["openapi"]); {
	case version == "":
		top["swagger"], swagger = json.RawMessage(`"2.0"`), true
	case !strings.HasPrefix(version, `"`):
		top["openapi"] = json.RawMessage(`"` + version + `.0"`)
	}
	tidied, err = json.Marshal(top)
	return tidied, swagger, err
}
