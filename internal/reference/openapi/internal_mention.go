package openapi

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"portico/internal/reference/document"
)

// namesIn collects the names of every schema's properties, and of every parameter.
func namesIn(root *node) (fields, parameters map[string]bool) {
	fields = map[string]bool{}
	parameters = map[string]bool{}
	walk(root, func(n *node) {
		for name := range n.Get("properties").Pairs() {
			fields[name] = true
		}
		if n.Get("in") != nil {
			parameters[n.Get("name").Str()] = true
		}
	})
	return fields, parameters
}

// mentions removes what repeats the name of a hidden field or parameter.
// It goes by name alone, and so is for names that no public part has.
type mentions struct {
	fields, parameters map[string]bool
	swagger            bool
}

func (m mentions) remove(n *node) {
	isField := func(name string, _ *node) bool { return m.fields[name] }
	n.Remove(func(key string, child *node) bool {
		switch key {
		case "example", "x-example", "default", "const", "enum":
			// A default response is no value.
			isResponse := key == "default" && cmp.Or(child.Get("description"), child.Get("content"), child.Get("schema")) != nil
			return !isResponse && m.spoil(child)
		case "examples", "x-examples":
			m.removeFromExamples(child, key)
		case "required":
			child.Remove(func(_ string, name *node) bool { return m.fields[name.Str()] })
		case "encoding", "dependentRequired", "dependentSchemas":
			child.Remove(isField)
			for _, needed := range child.Pairs() {
				needed.Remove(func(key string, name *node) bool { return key == "" && m.fields[name.Str()] })
			}
		case "callbacks":
			for _, callback := range child.Pairs() {
				callback.Remove(func(expression string, _ *node) bool { return m.inExpression(expression) })
			}
		case "links":
			for _, link := range child.Pairs() {
				link.Get("parameters").Remove(func(name string, value *node) bool {
					_, unqualified, _ := strings.Cut(name, ".")
					return m.parameters[name] || m.parameters[unqualified] || m.inExpression(value.Str())
				})
				link.Get("requestBody").Remove(isField)
			}
		}
		return false
	})
	for key, child := range n.Children() {
		if key != "properties" {
			m.remove(child)
			continue
		}
		// A field may itself be named example.
		for _, field := range child.Pairs() {
			m.remove(field)
		}
	}
}

var expressionSeparators = regexp.MustCompile(`[{}#/.]`)

// inExpression is for a runtime expression, such as $response.body#/id.
func (m mentions) inExpression(text string) bool {
	_, expression, _ := strings.Cut(text, "$")
	steps := expressionSeparators.Split(expression, -1)
	// The first two say where to look: request.body, or request.query.
	return slices.ContainsFunc(steps[min(len(steps), 2):], func(name string) bool { return m.fields[name] || m.parameters[name] })
}

// removeFromExamples knows that OpenAPI 3 wraps each named example, and that Swagger does not.
func (m mentions) removeFromExamples(examples *node, key string) {
	wrapped := !m.swagger && key == "examples" && examples.Is(document.Map)
	examples.Remove(func(_ string, example *node) bool {
		if !wrapped {
			return m.spoil(example)
		}
		example.Remove(func(key string, value *node) bool {
			return strings.HasSuffix(strings.ToLower(key), "value") && m.spoil(value)
		})
		return false
	})
}

// quotedName is a key in JSON, an element or attribute in XML, or a form's field.
var quotedName = regexp.MustCompile(`"([^"\\]{1,200})"\s*:|<([\w.:-]{1,200})|([\w.-]{1,200})=`)

// spoil takes the hidden fields out of a value. It reports a text that has one, which cannot be mended and must go whole.
func (m mentions) spoil(value *node) bool {
	value.Remove(func(name string, child *node) bool { return m.fields[name] || m.spoil(child) })
	return slices.ContainsFunc(quotedName.FindAllStringSubmatch(value.Str(), -1), func(match []string) bool {
		return m.fields[match[1]+match[2]+match[3]]
	})
}
