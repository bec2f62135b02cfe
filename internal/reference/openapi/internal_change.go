package openapi

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"portico/models"
)

// Two public documents differ also where a part has only become internal, and earlier changes name parts that are internal now.
// Sift tells both by what hideInternal has cut, and where.

// cuts are the names of what was marked, by the map or list of the public tree that held it.
type cuts struct {
	from map[*node][]string
	// secret are those, in lower case, that stand nowhere in the public document.
	secret     map[string]bool
	operations map[models.OperationKey]Operation
}

func (c *cuts) note(owner *node, name string) {
	if name != "" {
		c.from[owner] = append(c.from[owner], name)
	}
}

// parameterKey is a parameter's place and name. It is empty for anything else.
func parameterKey(parameter *node) string {
	if parameter.Get("in") == nil {
		return ""
	}
	return parameter.Get("in").Str() + "\x00" + parameter.Get("name").Str()
}

// webhookPrefix is what oasdiff puts before a webhook's name to make a path of it.
const webhookPrefix = "webhook:"

func (r *Reference) listSecrets() {
	if !r.Trimmed {
		return
	}
	r.cuts.operations = map[models.OperationKey]Operation{}
	for _, o := range r.Operations {
		route := models.Route{Method: o.Method, Path: o.Path}
		if o.Webhook {
			route.Path = webhookPrefix + o.Path
		}
		r.cuts.operations[route.Key()] = o
	}
	secret := map[string]bool{}
	for _, names := range r.cuts.from {
		for _, name := range names {
			secret[strings.ToLower(name[strings.IndexByte(name, 0)+1:])] = true
		}
	}
	walk(r.root, func(n *node) {
		for key, child := range n.Children() {
			delete(secret, strings.ToLower(key))
			delete(secret, strings.ToLower(child.Str()))
		}
	})
	for _, base := range r.routes.Bases {
		if base != "" && !slices.Contains(r.publicBases, base) {
			secret[strings.ToLower(base)+"/"] = true
		}
	}
	r.cuts.secret = secret
}

// Sift returns a change to this document as readers may have it, or false if it is about an internal part.
// It goes by the place, so that an internal part hides no change to a public one of the same name.
// That operations are internal is for permit.ConcernsInternal to say.
func (r *Reference) Sift(fact models.ChangeFact) (_ models.ChangeFact, public bool) {
	if !r.Trimmed {
		return fact, true
	}
	if r.namesSecret(backticked(fact.Remark)) {
		fact.Remark = ""
	}
	fact.Args = models.Map(fact.Args, r.withoutInternalSchemas)
	s := r.subjectOf(fact)
	hidden := s.inSchemas() || s.inParameters() || s.inProperties() || s.inResponses() || s.inMediaTypes() || s.inNames() || s.inWebhooks()
	return fact, !hidden
}

// Mentions is stricter than Sift, for a change from an earlier revision, whose place may have moved or gone since.
func (r *Reference) Mentions(fact models.ChangeFact) bool {
	if !r.Trimmed {
		return false
	}
	s := r.subjectOf(fact)
	return r.namesSecret(s.args) || s.speaksOfCutParts()
}

var separators = regexp.MustCompile(`[/\[\],:]\s*| AND `)

func (r *Reference) namesSecret(args []string) bool {
	return slices.ContainsFunc(args, func(arg string) bool {
		return slices.ContainsFunc(append(separators.Split(arg, -1), arg), func(name string) bool { return r.cuts.secret[strings.ToLower(name)] })
	})
}

func backticked(text string) (args []string) {
	for i, part := range strings.Split(text, "`") {
		if i%2 == 1 {
			args = append(args, part)
		}
	}
	return args
}

var schemaRef = regexp.MustCompile(`#/(?:components/schemas|definitions)/([^\],]+)`)

func (r *Reference) namesInternalSchema(arg string) bool {
	shelf := cmp.Or(r.root.Get("components", "schemas"), r.root.Get("definitions"))
	return slices.ContainsFunc(schemaRef.FindAllStringSubmatch(arg, -1), func(match []string) bool {
		return slices.Contains(r.cuts.from[shelf], match[1])
	})
}

// withoutInternalSchemas shortens a list of variants that has public ones too.
func (r *Reference) withoutInternalSchemas(arg string) string {
	return cmp.Or(strings.Join(slices.DeleteFunc(strings.Split(arg, ", "), r.namesInternalSchema), ", "), arg)
}
