package openapi

import (
	"maps"
	"regexp"
	"slices"
	"strings"
)

const maxWordBytes = 200

// words are the document's keys and short values, and its servers as a change names them. All are in lower case.
func (r *Reference) words() map[string]bool {
	words := map[string]bool{}
	add := func(word string) {
		if word != "" && len(word) <= maxWordBytes {
			words[strings.ToLower(word)] = true
		}
	}
	walk(r.root, func(n *node) {
		for key, child := range n.Pairs() {
			add(key)
			add(child.Str())
		}
		for _, item := range n.Items() {
			add(item.Str())
		}
		for _, declared := range declaredServers(n) {
			server := splitServer(declared.URL)
			add(strings.TrimRight(declared.URL, "/"))
			add(server.Host)
			add(server.Base + "/")
		}
	})
	return words
}

// noteSecrets takes the words from before anything was hidden.
func (r *Reference) noteSecrets(before map[string]bool) {
	public := r.words()
	maps.DeleteFunc(before, func(word string, _ bool) bool { return public[word] || word == "/" })
	r.secrets = before
}

var separators = regexp.MustCompile(`[/\[\].,:=|]\s*| AND `)

// NamesSecret reports that a name, or a step in it, stands in the file's internal parts and nowhere else.
func (r *Reference) NamesSecret(name string) bool {
	return slices.ContainsFunc(append(separators.Split(name, -1), name), func(word string) bool { return r.secrets[strings.ToLower(word)] })
}
