// Package openapi turns a Swagger 2.0 or OpenAPI 3.x document into a reference
// that can be shown. One tolerant reader serves all versions: a flaw that does
// not stop the reading is a warning, and no other file or URL is ever opened.
package openapi

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"portico/internal/reference/contract"
	"portico/internal/reference/document"
	"portico/models"
)

type node = document.Node

// Reference is a parsed document, without what it marks as internal. It is never changed, so any number of requests can read it.
type Reference struct {
	Title, Version, Description string
	// Spec is the format with its version: "OpenAPI 3.1.0".
	Spec string
	Docs Link
	// Operations are in the order of their first tags, with the webhooks last.
	Operations []Operation
	// Count is the number of operations under paths, of which Internal are not shown.
	Count, Internal int
	Models          []Model
	Sections        []*Section
	Warnings        []string
	// Trimmed says that the file holds more: something in it is internal.
	Trimmed bool

	root    *node
	swagger bool
	routes  models.Routes
	// secrets are the words, in lower case, that only the internal parts have.
	secrets   map[string]bool
	byAnchor  map[string]int
	byKey     map[string]*Section
	modelKeys map[*node]string
}

// Link leads to documentation elsewhere.
type Link struct{ Label, URL string }

func externalDocs(owner *node) Link {
	url := strings.TrimSpace(owner.Get("externalDocs", "url").Str())
	if models.CheckWebURL("", url) != nil {
		return Link{}
	}
	return Link{Label: cmp.Or(line(owner.Get("externalDocs", "description")), "More documentation"), URL: url}
}

// Parse reads a file as it was uploaded.
func Parse(data []byte) (*Reference, error) {
	r, err := read(data)
	if err != nil {
		return nil, err
	}
	// Anchors are given first, so that marking one operation as internal moves no other's URL.
	r.nameOperations()
	r.lint()
	routed := r.listRoutes()
	r.hideInternal()
	r.indexOperations()
	r.markRoutes(routed)
	r.listModels()
	r.arrange()
	return r, nil
}

// WholeContract is a file's with its internal parts. Nothing of it may be shown.
func WholeContract(data []byte) (contract.API, error) {
	r, err := read(data)
	if err != nil {
		return contract.API{}, err
	}
	r.nameOperations()
	return r.Contract(), nil
}

// read finds the operations, and hides nothing.
func read(data []byte) (*Reference, error) {
	file, err := document.Parse(data)
	if err != nil {
		return nil, err
	}
	root := file.Root
	r := &Reference{
		Title: line(root.Get("info", "title")), Version: line(root.Get("info", "version")), Description: root.Get("info", "description").Str(),
		Docs: externalDocs(root), root: root, Warnings: file.Warnings,
	}
	if err := r.identify(); err != nil {
		return nil, err
	}
	if paths := root.Get("paths"); paths != nil && !paths.Is(document.Map) && !paths.Is(document.Null) {
		return nil, document.Fault(root.LineOf("paths"), "paths must be a map from each path to its operations.")
	}
	r.relink()
	r.collect(root.Get("paths"), false)
	r.Count = len(r.Operations)
	r.collect(r.webhooks(), true)
	if len(r.Operations) > maxOperations {
		return nil, models.Invalid("", "The document has more than the limit of %s operations.", models.Number(maxOperations))
	}
	return r, nil
}

func (r *Reference) webhooks() *node { return cmp.Or(r.root.Get("webhooks"), r.root.Get("x-webhooks")) }

// JSON writes the document without what is internal.
func (r *Reference) JSON() ([]byte, error) {
	text := r.root.JSON(4 * models.MaxDocumentBytes)
	if text == "" {
		return nil, models.TooLarge("With its aliases written out, the document is larger than the limit of 80 MiB.")
	}
	return []byte(text + "\n"), nil
}

// line is a scalar made fit for one line of a page and for the database.
func line(n *node) string { return models.Shorten(models.OneLine(n.Str()), 300) }

var supported = regexp.MustCompile(`^3(\.[012](\.\d+.*)?)?$`)

// identify names other kinds of file for what they are.
func (r *Reference) identify() error {
	root := r.root
	other := func(what string) error { return models.Invalid("", "The file is %s.", what) }
	openapi, swagger := strings.TrimSpace(root.Get("openapi").Str()), strings.TrimSpace(root.Get("swagger").Str())
	switch {
	case supported.MatchString(openapi):
		r.Spec = "OpenAPI " + models.Excerpt(openapi, 20)
	case slices.Contains([]string{"2", "2.0", "2.0.0"}, swagger):
		r.Spec, r.swagger = "Swagger 2.0", true
	case openapi+swagger != "" || root.Get("swaggerVersion") != nil:
		key := map[bool]string{true: "openapi", false: "swagger"}[openapi != ""]
		version := cmp.Or(openapi, swagger, root.Get("swaggerVersion").Str())
		return document.Fault(root.LineOf(key), fmt.Sprintf("%s %q is not a version that Portico reads: those are Swagger 2.0 and OpenAPI 3.0, 3.1 and 3.2.", key, models.Excerpt(version, 20)))
	case root.Get("info", "_postman_id") != nil, root.Get("collection", "info") != nil, root.Get("item").Is(document.List), strings.Contains(root.Get("info", "schema").Str(), "postman"):
		return other("a Postman collection, not an OpenAPI document. Convert it to OpenAPI first")
	case root.Get("asyncapi") != nil:
		return other("an AsyncAPI document, not an OpenAPI document")
	case root.Get("__export_format") != nil:
		return other("an Insomnia export, not an OpenAPI document")
	case root.Get("log", "entries") != nil:
		return other("a HAR recording, not an OpenAPI document")
	default:
		return other(`not an OpenAPI document: it has no "openapi" or "swagger" key at its top`)
	}
	return nil
}
