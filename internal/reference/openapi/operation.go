package openapi

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"portico/internal/reference/document"
	"portico/internal/reference/markdown"
	"portico/models"
)

// Operation is a line of the reference. Detail gives the rest.
type Operation struct {
	// Anchor is unique in the document and safe in a URL.
	Anchor                    string
	Method, Path, Summary, ID string
	Tags                      []string
	Deprecated                bool
	// Webhook is a call that the API makes, not one that it takes.
	Webhook bool

	node, item *node
}

// Title is the summary, or else the call.
func (o Operation) Title() string { return cmp.Or(o.Summary, o.Method+" "+o.Path) }

// Words is what a search for the operation looks through, in lower case.
func (o Operation) Words() string {
	return strings.ToLower(strings.Join(append([]string{o.Method, o.Path, o.Summary, o.ID}, o.Tags...), " "))
}

const (
	maxOperations = 20_000
	maxTags       = 20
	untagged      = "Operations"
	webhookTag    = "Webhooks"
)

func (o Operation) firstTag() string {
	if o.Webhook {
		return webhookTag
	}
	return cmp.Or(cmp.Or(o.Tags...), untagged)
}

var methods = []string{"get", "put", "post", "delete", "options", "head", "patch", "trace", "query"}

// operationsOf returns a path item's operations, in the file's order.
func (r *Reference) operationsOf(path string, item *node) (operations []Operation) {
	target := r.resolve(item)
	add := func(method string, n *node) {
		n = r.resolve(n)
		if !n.Is(document.Map) {
			return
		}
		summary := cmp.Or(line(n.Get("summary")), line(target.Get("summary")))
		if summary == "" {
			summary = firstSentence(n.Get("description").Str())
		}
		operations = append(operations, Operation{
			Method: strings.ToUpper(models.Excerpt(method, 20)), Path: models.Excerpt(path, models.MaxURL), Summary: summary, ID: line(n.Get("operationId")),
			Tags: tagsOf(n), Deprecated: n.Get("deprecated").True(), node: n, item: target,
		})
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

func tagName(name string) string { return models.Excerpt(name, models.MaxName) }

func tagsOf(operation *node) []string {
	tags := operation.Get("tags").Strings()
	return models.Unique(models.Map(tags[:min(len(tags), maxTags)], tagName))
}

func firstSentence(description string) string {
	first, _, _ := strings.Cut(markdown.Summary(description, 300), ". ")
	return models.Shorten(first, 120)
}

func (r *Reference) collect(items *node, webhooks bool) {
	for path, item := range items.Pairs() {
		if strings.HasPrefix(path, "x-") || len(r.Operations) > maxOperations {
			continue
		}
		for _, operation := range r.operationsOf(path, item) {
			operation.Webhook = webhooks
			r.Operations = append(r.Operations, operation)
		}
	}
}

var notInAnchor = regexp.MustCompile(`[^A-Za-z0-9_]+`)

func anchorOf(text string) string {
	return strings.Trim(notInAnchor.ReplaceAllString(models.Excerpt(text, 120), "-"), "-")
}

// anchors hands out names for URLs, each once.
type anchors map[string]bool

func (taken anchors) take(anchor string) string {
	for taken[anchor] {
		anchor += fmt.Sprintf("-%d", len(taken)+1)
	}
	taken[anchor] = true
	return anchor
}

// nameOperations orders them by tag, the declared tags first. Links to operations rest on that order, so it must not change.
func (r *Reference) nameOperations() {
	rank := map[string]int{webhookTag: 1 << 30}
	note := func(name string) {
		if _, seen := rank[name]; !seen {
			rank[name] = len(rank)
		}
	}
	for _, tag := range r.root.Get("tags").Items() {
		note(tag.Get("name").Str())
	}
	for _, operation := range r.Operations {
		note(operation.firstTag())
	}
	slices.SortStableFunc(r.Operations, func(a, b Operation) int { return cmp.Compare(rank[a.firstTag()], rank[b.firstTag()]) })
	taken := anchors{}
	for i, o := range r.Operations {
		r.Operations[i].Anchor = taken.take(cmp.Or(anchorOf(o.ID), anchorOf(strings.ToLower(o.Method)+" "+o.Path), "operation"))
	}
}

func (r *Reference) indexOperations() {
	r.byAnchor, r.Internal = map[string]int{}, r.Count
	for i, operation := range r.Operations {
		r.byAnchor[operation.Anchor] = i
		if !operation.Webhook {
			r.Internal--
		}
	}
}
