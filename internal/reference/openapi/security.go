package openapi

import (
	"cmp"
	"strings"

	"portico/internal/reference/snippet"
	"portico/models"
)

const maxSchemes = 10

// security returns the alternatives that the document names. Each needs all of its credentials.
func (r *Reference) security(operation *node) (alternatives [][]snippet.Credential) {
	schemes := r.securitySchemes()
	for _, requirement := range cmp.Or(operation.Get("security"), r.root.Get("security")).Items() {
		var needed []snippet.Credential
		for name, scopes := range requirement.Pairs() {
			if credential, sent := credentialOf(r.resolve(schemes.Get(name))); sent && len(needed) < maxSchemes {
				credential.Scopes = models.Shorten(strings.Join(scopes.Strings(), ", "), 500)
				needed = append(needed, credential)
			}
		}
		if len(needed) > 0 && len(alternatives) < maxSchemes {
			alternatives = append(alternatives, needed)
		}
	}
	return alternatives
}

// credentialOf is false for a scheme that is not part of the request, such as mutual TLS.
func credentialOf(scheme *node) (_ snippet.Credential, sent bool) {
	name := line(scheme.Get("scheme"))
	switch kind := scheme.Get("type").Str(); {
	case kind == "apiKey":
		return snippet.Key(cmp.Or(line(scheme.Get("in")), InHeader), line(scheme.Get("name"))), true
	case kind == "basic", kind == "http" && strings.EqualFold(name, "basic"):
		return snippet.Basic(), true
	case kind == "oauth2", kind == "openIdConnect":
		return snippet.Token("OAuth access token", "Bearer"), true
	case kind == "http" && (name == "" || strings.EqualFold(name, "bearer")):
		return snippet.Token("Bearer token", "Bearer"), true
	case kind == "http":
		return snippet.Token(name+" token", name), true
	}
	return snippet.Credential{}, false
}
