package openapi

import (
	"cmp"
	"slices"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

// Model is a named schema, which has a page of its own.
type Model struct {
	// Key is unique in the document and safe in a URL.
	Key, Name string
	ref       string
}

func (r *Reference) listModels() {
	shelf := document.Pointer("components", "schemas")
	if r.swagger {
		shelf = document.Pointer("definitions")
	}
	r.modelKeys = map[*node]string{}
	taken := anchors{}
	for name, schema := range r.root.At(shelf).Pairs() {
		if schema.Is(document.Map) && !markedInternal(schema) && len(r.Models) < maxOperations {
			model := Model{Key: taken.take(cmp.Or(anchorOf(name), "model")), Name: models.Excerpt(name, 200), ref: "#" + shelf + document.Pointer(name)}
			r.Models, r.modelKeys[schema] = append(r.Models, model), model.Key
		}
	}
	slices.SortStableFunc(r.Models, func(a, b Model) int { return strings.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)) })
}

// ModelDetail is all that is shown of a model.
type ModelDetail struct {
	Model
	Schema  Schema
	Example string
}

// Model builds one model's page.
func (r *Reference) Model(key string) (ModelDetail, error) {
	for _, model := range r.Models {
		if model.Key == key {
			schema := refTo(model.ref)
			return ModelDetail{Model: model, Schema: r.walker().schema(schema, 0), Example: r.sample(schema, "", "").JSON(maxExampleBytes)}, nil
		}
	}
	return ModelDetail{}, models.NotFound("Model")
}
