package openapi

import (
	"regexp"
	"slices"
	"strings"

	"portico/models"
)

// subject is what a change is about. Each of its in… methods looks at one kind of part, and reports that the change names a cut one.
type subject struct {
	*Reference
	route     models.Route
	operation Operation
	// rule is the id of oasdiff's check, or a sentence without its arguments. Both name the kind of part.
	rule string
	args []string
	// anyCut counts a cut part even if another argument names a public one. That one is then a value, or the part's owner.
	anyCut bool
}

var quoted = regexp.MustCompile("`[^`]*`")

func (r *Reference) subjectOf(fact models.ChangeFact) subject {
	return subject{
		Reference: r, route: fact.Route(), operation: r.cuts.operations[fact.Route().Key()],
		rule: strings.ToLower(fact.Rule + quoted.ReplaceAllString(fact.Text, "")), args: slices.Concat(fact.Args, backticked(fact.Text)),
	}
}

func (s subject) speaksOfCutParts() bool {
	s.anyCut = true
	return s.inParameters() || s.inProperties()
}

func (s subject) about(word string) bool { return strings.Contains(s.rule, word) }

// namesCut reports that an argument is the name of something that was cut from one of the owners.
func (s subject) namesCut(owners ...*node) bool {
	return slices.ContainsFunc(owners, func(owner *node) bool {
		return slices.ContainsFunc(s.cuts.from[owner], func(name string) bool { return containsFold(s.args, name) })
	})
}

func containsFold(texts []string, text string) bool {
	return slices.ContainsFunc(texts, func(other string) bool { return strings.EqualFold(other, text) })
}

func (s subject) inSchemas() bool { return slices.ContainsFunc(s.args, s.namesInternalSchema) }

func (s subject) inWebhooks() bool {
	name, isWebhook := strings.CutPrefix(s.route.Path, webhookPrefix)
	if isWebhook {
		return slices.Contains(s.cuts.from[s.webhooks()], s.route.Method+" "+name)
	}
	return s.about("webhook") && s.namesCut(s.webhooks())
}

// inNames is for what is declared once for the whole document.
func (s subject) inNames() bool {
	s.args = strings.Split(strings.Join(s.args, " AND "), " AND ")
	return (s.about("security") && s.namesCut(s.securitySchemes())) || (s.about("tag") && s.namesCut(s.root.Get("tags")))
}

func (s subject) parameterLists() []*node {
	return []*node{s.operation.node.Get("parameters"), s.operation.item.Get("parameters")}
}

func (s subject) inParameters() bool {
	named := func(key string) bool {
		in, name, _ := strings.Cut(key, "\x00")
		// Swagger's form parameters are compared as the fields of a body.
		if in == "formData" {
			return s.about("property") && slices.Contains(s.args, name)
		}
		at := slices.Index(s.args, in)
		return s.about("parameter") && at >= 0 && at+1 < len(s.args) && strings.EqualFold(s.args[at+1], name)
	}
	return slices.ContainsFunc(s.parameterLists(), func(list *node) bool { return slices.ContainsFunc(s.cuts.from[list], named) })
}

// bodies are the responses or the request's body and parameters, whichever the rule is about.
func (s subject) bodies() (bodies []*node) {
	if s.about("response") {
		for _, response := range s.operation.node.Get("responses").Pairs() {
			bodies = append(bodies, s.resolve(response))
		}
		return bodies
	}
	for _, list := range s.parameterLists() {
		bodies = append(bodies, models.Map(list.Items(), s.resolve)...)
	}
	return append(bodies, s.resolve(s.operation.node.Get("requestBody")))
}

func (s subject) inResponses() bool {
	if !s.about("response") {
		return false
	}
	// The status comes last, and a limit before it may be the same number.
	status := s
	status.args = s.args[max(len(s.args)-1, 0):]
	headers := models.Map(s.bodies(), func(response *node) *node { return response.Get("headers") })
	return status.namesCut(s.operation.node.Get("responses")) || (s.about("header") && s.namesCut(headers...))
}

func (s subject) inMediaTypes() bool {
	return s.about("media") && s.namesCut(models.Map(s.bodies(), func(body *node) *node { return body.Get("content") })...)
}

// variantStep is a part of a property's path that names no field, such as oneOf[subschema #1].
var variantStep = regexp.MustCompile(`\w+\[[^\]]*\]`)

func (s subject) inProperties() bool {
	if !s.about("property") {
		return false
	}
	var schemas []*node
	for _, body := range s.bodies() {
		schemas = append(schemas, body.Get("schema"))
		for _, media := range body.Get("content").Pairs() {
			schemas = append(schemas, media.Get("schema"))
		}
	}
	var anyCut, anyPublic bool
	for _, arg := range s.args {
		path := strings.FieldsFunc(variantStep.ReplaceAllString(arg, ""), func(c rune) bool { return c == '/' })
		cut, public := s.follow(schemas, path)
		anyCut = anyCut || (cut && !public)
		anyPublic = anyPublic || public
	}
	return anyCut && (s.anyCut || !anyPublic)
}

// follow reports whether a path of fields meets a cut one, and whether it leads to a public one.
func (s subject) follow(schemas []*node, path []string) (cut, public bool) {
	for _, field := range path {
		var next []*node
		for _, schema := range s.unfold(schemas) {
			cut = cut || slices.Contains(s.cuts.from[schema.Get("properties")], field)
			if property := schema.Get("properties", field); property != nil {
				next = append(next, property)
			}
		}
		if next == nil && (field == "items" || field == "additionalProperties") {
			continue
		}
		schemas = next
		public = next != nil
	}
	return cut, public
}

// unfold adds all schemas that give a value its fields: its parts, its variants and its items.
func (s subject) unfold(schemas []*node) (all []*node) {
	seen := map[*node]bool{nil: true}
	for queue := slices.Clone(schemas); len(queue) > 0; queue = queue[1:] {
		schema := queue[0]
		if seen[schema] {
			continue
		}
		seen[schema] = true
		all = append(all, schema)
		queue = append(queue, s.lookup(refOf(schema)), schema.Get("items"), schema.Get("additionalProperties"))
		for _, list := range []string{"allOf", "oneOf", "anyOf", "prefixItems"} {
			queue = append(queue, schema.Get(list).Items()...)
		}
	}
	return all
}
