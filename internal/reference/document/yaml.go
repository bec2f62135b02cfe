package document

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"go.yaml.in/yaml/v4"
	"go.yaml.in/yaml/v4/plugin/loaderlimits"
)

var errDepth = errors.New("too deep")

func (f *File) parseYAML(text string) error {
	// The parser builds its whole tree before it can be counted, so the count is bounded from the text first.
	separators := 0
	for _, separator := range []string{"\n", ",", "[", "{", "- -", "? "} {
		separators += strings.Count(text, separator)
	}
	if separators > MaxValues {
		return tooMany(0)
	}
	text = f.dropControls(text)
	deep := false
	limits := loaderlimits.New(loaderlimits.DepthFunc(func(depth int, _ *loaderlimits.DepthContext) error {
		deep = depth > MaxDepth
		if deep {
			return errDepth
		}
		return nil
	}))
	loader, err := yaml.NewLoader(strings.NewReader(text), yaml.WithPlugin(limits))
	if err != nil {
		return err
	}
	for {
		var parsed yaml.Node
		if err := loader.Load(&parsed); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return yamlError(text, err, deep)
		}
		c := converter{File: f, anchors: map[*yaml.Node]converted{}}
		root, err := c.convert(&parsed, 1)
		switch {
		case err != nil:
			return err
		case root.node.Kind == Null:
		case f.Root != nil:
			return fault(root.node.Line, "A second YAML document starts here. Keep one in a file.")
		default:
			f.Root = root.node
		}
	}
}

// dropControls takes out characters that YAML forbids and that reach descriptions by pasting.
func (f *File) dropControls(text string) string {
	forbidden := func(r rune) bool {
		return (r < ' ' && r != '\n' && r != '\t') || (r >= 0x7f && r <= 0x9f) || r == 0xfffe || r == 0xffff
	}
	first := strings.IndexFunc(text, forbidden)
	if first < 0 {
		return text
	}
	f.Warnings = append(f.Warnings, fmt.Sprintf("Line %d: control characters, which YAML does not allow, were left out.", lineAt(text, first)))
	return strings.Join(strings.FieldsFunc(text, forbidden), "")
}

func yamlError(text string, err error, deep bool) error {
	failure, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return fault(0, "The YAML is not valid: %v.", err)
	}
	line := int32(failure.Mark.Line)
	if deep {
		return tooDeep(line)
	}
	message := "The YAML is not valid: " + failure.Message
	if start := failure.ContextMark.Line; start > 0 && start != failure.Mark.Line && failure.ContextMsg != "" {
		message += fmt.Sprintf(" (%s that starts on line %d)", failure.ContextMsg, start)
	}
	if lines := strings.SplitN(text, "\n", int(line)+1); line > 0 && int(line) <= len(lines) {
		switch indented := strings.TrimLeft(lines[line-1], " "); {
		case strings.HasPrefix(indented, "\t"):
			message += ". Indent with spaces, not tabs"
		case strings.HasPrefix(indented, "```"):
			message += ". Remove the Markdown code fence around the text"
		default:
			// YAML takes one for part of a word, and fails only on the next line.
			for n := max(line-1, 1); n <= line; n++ {
				if strings.Contains(lines[n-1], "\u00a0") {
					message += fmt.Sprintf(". Line %d has a no-break space; use plain spaces", n)
				}
			}
		}
	}
	return fault(line, "%s.", message)
}

// converted is a node with what it would weigh and how deep it would reach if its aliases were written out.
type converted struct {
	node           *Node
	values, height int
}

type converter struct {
	*File
	anchors map[*yaml.Node]converted
}

// bytesPerValue makes a long text count as several values, so that aliases cannot multiply it either.
const bytesPerValue = 64

func (c converter) convert(from *yaml.Node, depth int) (out converted, err error) {
	line := int32(from.Line)
	out = converted{node: &Node{Line: line}, values: 1 + len(from.Value)/bytesPerValue}
	switch from.Kind {
	case yaml.DocumentNode:
		if len(from.Content) > 0 {
			return c.convert(from.Content[0], depth)
		}
	case yaml.AliasNode:
		var done bool
		out, done = c.anchors[from.Alias]
		if !done {
			return out, fault(line, "The alias *%s stands inside its own anchor.", from.Value)
		}
	case yaml.ScalarNode:
		out.node.Kind, out.node.Text = scalarKind(from), from.Value
	default:
		if depth > MaxDepth {
			return out, tooDeep(line)
		}
		err = c.children(from, &out, depth)
	}
	if err == nil && depth+out.height-1 > MaxDepth {
		err = tooDeep(line)
	}
	if from.Anchor != "" {
		c.anchors[from] = out
	}
	return out, err
}

func scalarKind(from *yaml.Node) Kind {
	switch from.ShortTag() {
	case "!!null":
		return Null
	case "!!int", "!!float":
		return Number
	case "!!bool":
		return Bool
	}
	return String
}

func (c converter) children(from *yaml.Node, out *converted, depth int) error {
	n := out.node
	n.Kind, out.height = List, 1
	if from.Kind == yaml.MappingNode {
		n.Kind = Map
	}
	var key *Node
	var merged []*Node
	for i, content := range from.Content {
		child, err := c.convert(content, depth+1)
		if err != nil {
			return err
		}
		switch {
		case n.Kind == List:
			n.entries = append(n.entries, entry{value: child.node})
		case i%2 == 0:
			key, child.values = child.node, child.values-1
		case from.Content[i-1].ShortTag() == "!!merge":
			merged = append(append(merged, child.node), child.node.Items()...)
		default:
			c.set(n, entry{key: key.Text, line: int32(from.Content[i-1].Line), value: child.node})
		}
		out.values, out.height = out.values+child.values, max(out.height, child.height+1)
		if out.values > MaxValues {
			return tooMany(int32(content.Line))
		}
	}
	for _, source := range merged {
		for _, e := range source.entries {
			if source.Kind == Map && n.find(e.key) < 0 {
				n.set(e)
			}
		}
	}
	return nil
}
