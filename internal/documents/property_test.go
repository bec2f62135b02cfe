package documents_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	pt "portico/internal/portaltest"
)

// An API is drawn as what it means. property_style_test.go writes it in any of the ways that mean the same.
type drawnAPI struct {
	base       string
	operations []*drawnOperation
}

type drawnOperation struct {
	path              string
	query             *drawnField
	explode           bool
	request, response *drawnValue
	mediaType         string
}

type drawnValue struct {
	kind             string
	nullable, closed bool
	values           []string
	minimum          int
	items            *drawnValue
	fields           []*drawnField
}

type drawnField struct {
	name     string
	required bool
	value    *drawnValue
}

func drawValue(t *rapid.T, depth int) *drawnValue {
	kinds := []string{"string", "integer", "boolean", "array", "object"}
	if depth == 0 {
		kinds = kinds[:3]
	}
	v := &drawnValue{kind: rapid.SampledFrom(kinds).Draw(t, "kind"), nullable: rapid.Bool().Draw(t, "nullable")}
	switch v.kind {
	case "string":
		v.values = []string{"a", "b", "c"}[:rapid.SampledFrom([]int{0, 2, 3}).Draw(t, "values")]
	case "integer":
		v.minimum = rapid.IntRange(0, 3).Draw(t, "minimum")
	case "array":
		v.items = drawValue(t, depth-1)
	case "object":
		v.fields = drawObject(t, depth).fields
	}
	return v
}

func drawObject(t *rapid.T, depth int) *drawnValue {
	v := &drawnValue{kind: "object"}
	for i := range rapid.IntRange(1, 3).Draw(t, "fields") {
		v.fields = append(v.fields, &drawnField{fmt.Sprint("f", i), rapid.Bool().Draw(t, "required"), drawValue(t, depth-1)})
	}
	return v
}

var drawnPaths = []string{"/a", "/b/{id}", "/c/{rest+}"}

func drawAPI(t *rapid.T) *drawnAPI {
	api := &drawnAPI{base: "/v1"}
	for _, path := range drawnPaths {
		api.operations = append(api.operations, &drawnOperation{
			path: path, request: drawObject(t, 3), response: drawObject(t, 3), mediaType: "application/json",
			query: &drawnField{name: "q"}, explode: rapid.Bool().Draw(t, "explode"),
		})
	}
	return api
}

// within lists a value and all below it.
func (v *drawnValue) within() []*drawnValue {
	all := []*drawnValue{v}
	if v.items != nil {
		all = append(all, v.items.within()...)
	}
	for _, field := range v.fields {
		all = append(all, field.value.within()...)
	}
	return all
}

// breakingEdits are all that can be made to one operation, each of which is known to break its caller.
func breakingEdits(api *drawnAPI, o *drawnOperation) (names []string, edits []func()) {
	add := func(name string, possible bool, edit func()) {
		if possible {
			names = append(names, name)
			edits = append(edits, edit)
		}
	}
	add("remove it", true, func() {
		api.operations = slices.DeleteFunc(api.operations, func(other *drawnOperation) bool { return other == o })
	})
	add("move the API", true, func() { api.base = "/v2" })
	add("drop the base", true, func() { api.base = "" })
	add("require the parameter", true, func() { o.query.required = true })
	add("write it otherwise", true, func() { o.explode = !o.explode })
	add("another media type", true, func() { o.mediaType = "application/xml" })
	for _, v := range slices.Concat(o.request.within(), o.response.within()) {
		sent := slices.Contains(o.request.within(), v)
		add("another type", v.kind == "boolean", func() { v.kind = "integer" })
		add("null", v.nullable == sent, func() { v.nullable = !v.nullable })
		add("a value goes", sent && len(v.values) > 0, func() { v.values = v.values[1:] })
		add("a value comes", !sent && len(v.values) > 0, func() { v.values = append(v.values, "z") })
		add("a higher minimum", sent && v.kind == "integer", func() { v.minimum++ })
		add("close it", sent && v.kind == "object", func() { v.closed = true })
		add("a required field", sent && v.kind == "object", func() { v.fields = append(v.fields, &drawnField{"z", true, &drawnValue{kind: "string"}}) })
		for i, field := range v.fields {
			add("a field goes", true, func() { v.fields = slices.Delete(v.fields, i, i+1) })
			add("required", field.required != sent, func() { field.required = !field.required })
		}
	}
	return names, edits
}

func TestABreakingEditFindsItsCallerAndARewriteFindsNothing(t *testing.T) {
	chosen := map[string]bool{}
	flag.Visit(func(f *flag.Flag) { chosen[f.Name] = true })
	for name, value := range map[string]string{"rapid.seed": "20300314", "rapid.checks": "150", "rapid.nofailfile": "true"} {
		if !chosen[name] {
			pt.Must(t, flag.Set(name, value))
		}
	}
	t.Parallel()
	e := pt.NewWithoutWorker(t, pt.SQLite)
	e.Product("shop", pt.J{"mail_breaking_changes": false})
	callers := []pt.Subscriber{e.Subscriber("a", "shop"), e.Subscriber("b", "shop"), e.Subscriber("c", "shop")}
	rapid.Check(t, func(t *rapid.T) {
		api := drawAPI(t)
		upload := func(query string) pt.J {
			text, err := json.Marshal(drawStyle(t).document(api))
			pt.Must(e.T, err)
			t.Log(string(text))
			return e.Admin.Do("PUT", shopPath+query, string(text)).Is(200, `"compared":true`).J
		}
		upload("")
		which := rapid.IntRange(0, 2).Draw(t, "operation")
		e.Call("shop", callers[which].APIKey, "POST /v1"+[]string{"/a", "/b/7", "/c/d/e"}[which]).Is(200)

		if changes := listed(upload("?dry_run=true"), "changes", "text"); len(changes) > 0 {
			t.Fatalf("a rewrite has changes: %q", changes)
		}
		names, edits := breakingEdits(api, api.operations[which])
		edit := rapid.IntRange(0, len(edits)-1).Draw(t, "edit")
		edits[len(edits)-1-edit]()
		if affected := listed(upload("?dry_run=true"), "affected", "subscription_id"); !slices.Contains(affected, pt.IDOf(callers[which].Sub)) {
			t.Fatalf("the caller is not affected by %q", names[len(edits)-1-edit])
		}
	})
}
