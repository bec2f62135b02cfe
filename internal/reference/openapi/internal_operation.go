package openapi

import (
	"net/url"
	"slices"
	"strings"

	"portico/internal/reference/document"
)

func (r *trimmer) hideOperations() {
	internalTags, hiddenTags, shownTags := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, tag := range r.root.Get("tags").Items() {
		internalTags[tagName(tag.Get("name").Str())] = markedInternal(tag)
	}
	isPublic := func(tag string) bool { return !internalTags[tag] }
	var shown []Operation
	hidden := map[*node]bool{}
	for _, o := range r.Operations {
		item := r.root.Get("paths", o.Path)
		if o.Webhook {
			item = r.webhooks().Get(o.Path)
		}
		tags := shownTags
		// The mark may stand on a path's reference as well as on what it refers to.
		pathMarked := markedInternal(item) || markedInternal(o.item)
		onlyInternalTags := len(o.Tags) > 0 && !slices.ContainsFunc(o.Tags, isPublic)
		if markedInternal(o.node) || pathMarked || onlyInternalTags {
			hidden[o.node] = true
			tags = hiddenTags
		} else {
			o.node.Get("tags").Remove(func(_ string, tag *node) bool { return internalTags[tagName(tag.Str())] })
			o.Tags = tagsOf(o.node)
			shown = append(shown, o)
		}
		for _, tag := range o.Tags {
			tags[tag] = true
		}
	}
	gone := slices.DeleteFunc(slices.Clone(r.Operations), func(o Operation) bool { return !hidden[o.node] })
	r.Operations = slices.DeleteFunc(shown, func(o Operation) bool { return hidden[o.node] })
	r.markLinksTo(gone)
	r.removeOperations(hidden)

	unwanted := func(name *node) bool {
		tag := tagName(name.Str())
		return internalTags[tag] || (hiddenTags[tag] && !shownTags[tag])
	}
	r.root.Get("tags").Remove(func(_ string, tag *node) bool { return unwanted(tag.Get("name")) })
	r.root.Get("x-tagGroups").Remove(func(_ string, group *node) bool {
		group.Get("tags").Remove(func(_ string, name *node) bool { return unwanted(name) })
		return group.Get("tags").Len() == 0 || markedInternal(group)
	})
}

// removeOperations also removes the paths that it leaves empty.
func (r *Reference) removeOperations(hidden map[*node]bool) {
	isHidden := func(_ string, n *node) bool { return hidden[r.resolve(n)] }
	for _, items := range []*node{r.root.Get("paths"), r.webhooks()} {
		items.Remove(func(path string, item *node) bool {
			operations := r.operationsOf(path, item)
			return len(operations) > 0 && !slices.ContainsFunc(operations, func(o Operation) bool { return !hidden[o.node] })
		})
		for _, item := range items.Pairs() {
			r.resolve(item).Get("additionalOperations").Remove(isHidden)
			r.resolve(item).Remove(isHidden)
			item.Remove(isHidden)
		}
	}
}

// markLinksTo marks the links that lead to the operations, so that they go as all else that is marked does.
func (r *trimmer) markLinksTo(gone []Operation) {
	targets := map[string]bool{}
	for _, o := range gone {
		targets["id "+o.ID] = o.ID != ""
		for _, owner := range []string{"paths", "webhooks"} {
			targets[document.Pointer(owner, o.Path, strings.ToLower(o.Method))] = true
		}
	}
	for _, o := range r.Operations {
		delete(targets, "id "+o.ID)
	}
	walk(r.root, func(n *node) {
		for _, link := range n.Get("links").Pairs() {
			_, pointer, _ := strings.Cut(link.Get("operationRef").Str(), "#")
			if decoded, err := url.PathUnescape(pointer); err == nil {
				pointer = decoded
			}
			if targets[pointer] || targets["id "+line(link.Get("operationId"))] {
				link.Add("x-internal", document.Scalar(document.Bool, "true"))
			}
		}
	})
}
