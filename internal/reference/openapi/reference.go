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

	"portico/internal/reference/document"
	"portico/models"
)

type node = document.Node

// Reference is a parsed document. It is never changed, so any number of requests can read it.
type Reference struct {
	Title, Version, Description string
	// Spec is the format with its version: "OpenAPI 3.1.0".
	Spec    string
	Servers []string
	// Operations are grouped by tag, with the webhooks last.
	Operations []Operation
	// Count is the number of operations under paths.
	Count    int
	Tags     []Tag
	Warnings []string

	root     *node
	swagger  bool
	byAnchor map[string]int
}

// Tag is a group of operations.
type Tag struct {
	Name, Description string
}

// Operation is a line of the reference. Detail gives the rest.
type Operation struct {
	// Anchor is unique in the document and safe in a URL.
	Anchor                         string
	Method, Path, Summary, ID, Tag string
	Deprecated                     bool
	// Webhook is a call that the API makes, not one that it takes.
	Webhook bool

	node, item *node
}

// Words is what a search for the operation looks through, in lower case.
func (o Operation) Words() string {
	return strings.ToLower(strings.Join([]string{o.Method, o.Path, o.Summary, o.ID, o.Tag}, " "))
}

const (
	maxOperations = 20_000
	untagged      = "Operations"
	webhookTag    = "Webhooks"
)

// Parse reads a file as it was uploaded.
func Parse(data []byte) (*Reference, error) {
	file, err := document.Parse(data)
	if err != nil {
		return nil, err
	}
	root := file.Root
	r := &Reference{
		Title: line(root.Get("info", "title")), Version: line(root.Get("info", "version")), Description: root.Get("info", "description").Str(),
		root: root, Warnings: file.Warnings, byAnchor: map[string]int{},
	}
	if err := r.identify(); err != nil {
		return nil, err
	}
	if paths := root.Get("paths"); paths != nil && !paths.Is(document.Map) && !paths.Is(document.Null) {
		return nil, document.Fault(root.LineOf("paths"), "paths must be a map from each path to its operations.")
	}
	r.Servers = r.rootServers()
	r.collect(root.Get("paths"), false)
	r.Count = len(r.Operations)
	r.collect(cmp.Or(root.Get("webhooks"), root.Get("x-webhooks")), true)
	if len(r.Operations) > maxOperations {
		return nil, models.Invalid("", "The document has more than the limit of %s operations.", models.Number(maxOperations))
	}
	r.group()
	r.lint()
	return r, nil
}

// line is a scalar made fit for one line of a page and for the database.
func line(n *node) string { return models.Excerpt(models.OneLine(n.Str()), 300) }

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

var methods = []string{"get", "put", "post", "delete", "options", "head", "patch", "trace", "query"}

// operationsOf returns a path item's operations, in the file's order.
func (r *Reference) operationsOf(path string, item *node) (operations []Operation) {
	target := r.resolve(item)
	add := func(method string, n *node) {
		n = r.resolve(n)
		if n.Is(document.Map) {
			summary := cmp.Or(line(n.Get("summary")), line(target.Get("summary")), firstSentence(n.Get("description").Str()))
			operations = append(operations, Operation{
				Method: strings.ToUpper(models.Excerpt(method, 20)), Path: models.Excerpt(path, models.MaxURL), Summary: summary, ID: line(n.Get("operationId")),
				Tag: models.Excerpt(cmp.Or(append(n.Get("tags").Strings(), untagged)...), models.MaxName), Deprecated: n.Get("deprecated").True(), node: n, item: target,
			})
		}
	}
	for _, source := range models.Unique([]*node{target, item}) {
		for key, n := range source.Pairs() {
			if slices.Contains(methods, strings.ToLower(key)) && (source == item || item.Get(key) == nil) {
				add(key, n)
			}
		}
	}
	for method, n := range target.Get("additionalOperations").Pairs() {
		add(method, n)
	}
	return operations
}

func firstSentence(text string) string {
	first, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	first, _, _ = strings.Cut(first, ". ")
	return models.Excerpt(first, 120)
}

func (r *Reference) collect(items *node, webhooks bool) {
	for path, item := range items.Pairs() {
		if strings.HasPrefix(path, "x-") || len(r.Operations) > maxOperations {
			continue
		}
		for _, operation := range r.operationsOf(path, item) {
			operation.Webhook = webhooks
			if webhooks {
				operation.Tag = webhookTag
			}
			r.Operations = append(r.Operations, operation)
		}
	}
}

var notInAnchor = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// group orders the operations by tag, the declared tags first, and names them.
func (r *Reference) group() {
	rank, descriptions := map[string]int{webhookTag: 1 << 30}, map[string]string{}
	note := func(name string) {
		if _, seen := rank[name]; !seen {
			rank[name] = len(rank)
		}
	}
	for _, tag := range r.root.Get("tags").Items() {
		note(tag.Get("name").Str())
		descriptions[tag.Get("name").Str()] = tag.Get("description").Str()
	}
	for _, operation := range r.Operations {
		note(operation.Tag)
	}
	slices.SortStableFunc(r.Operations, func(a, b Operation) int { return cmp.Compare(rank[a.Tag], rank[b.Tag]) })
	for i := range r.Operations {
		operation := &r.Operations[i]
		if i == 0 || operation.Tag != r.Operations[i-1].Tag {
			r.Tags = append(r.Tags, Tag{Name: operation.Tag, Description: descriptions[operation.Tag]})
		}
		anchor := func(text string) string {
			return strings.Trim(notInAnchor.ReplaceAllString(models.Excerpt(text, 120), "-"), "-")
		}
		operation.Anchor = cmp.Or(anchor(operation.ID), anchor(strings.ToLower(operation.Method)+" "+operation.Path), "operation")
		for _, taken := r.byAnchor[operation.Anchor]; taken; _, taken = r.byAnchor[operation.Anchor] {
			operation.Anchor += fmt.Sprintf("-%d", i+1)
		}
		r.byAnchor[operation.Anchor] = i
	}
}

// Search returns the operations with the tag, if one is given, that hold every word.
func (r *Reference) Search(tag, text string) (found []Operation) {
	words := strings.Fields(strings.ToLower(text))
	for _, operation := range r.Operations {
		lacks := func(word string) bool { return !strings.Contains(operation.Words(), word) }
		if (tag == "" || operation.Tag == tag) && !slices.ContainsFunc(words, lacks) {
			found = append(found, operation)
		}
	}
	return found
}
