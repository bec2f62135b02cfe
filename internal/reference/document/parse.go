package document

import (
	"fmt"
	"regexp"
	"strings"

	"portico/models"
)

// Limits of one file, besides its size.
const (
	MaxDepth = 200
	// MaxValues counts an alias as all that it stands for.
	MaxValues = 1_000_000
)

// File is a parsed file.
type File struct {
	Root     *Node
	Warnings []string
	// Repeated is the first key that stands twice in one map. Its last value counts.
	Repeated error
}

func fault(line int32, format string, args ...any) error {
	message := fmt.Sprintf(format, args...)
	if line > 0 {
		message = fmt.Sprintf("Error on line %d: %s", line, message)
	}
	return models.Invalid("", "%s", message)
}

// Fault is an error about a line of the file.
func Fault(line int32, message string) error { return fault(line, "%s", message) }

func tooDeep(line int32) error {
	return fault(line, "The nesting is deeper than the limit of %d levels.", MaxDepth)
}

func tooMany(line int32) error {
	return fault(line, "The file has more than the limit of %s values, with each alias counted in full.", models.Number(MaxValues))
}

// A YAML file may start with a brace too, but then has no quotes around its first key.
var startsAsJSON = regexp.MustCompile(`^\s*(\{\s*["}/]|\[|\{\s*$|//|/\*)`)

// Parse reads JSON or YAML in any common encoding.
func Parse(data []byte) (*File, error) {
	if len(data) > models.MaxDocumentBytes {
		return nil, models.TooLarge("The file is larger than the limit of 20 MiB.")
	}
	text, warning, err := Text(data)
	if err != nil {
		return nil, err
	}
	file := &File{}
	if warning != "" {
		file.Warnings = []string{warning}
	}
	switch start := strings.ToLower(strings.TrimSpace(text[:min(len(text), 4096)])); {
	case strings.HasPrefix(start, "<") && (strings.Contains(start, "html") || strings.Contains(start, "<body") || strings.Contains(start, "<head")):
		err = fault(0, "The file is an HTML page, not JSON or YAML. Download the raw file, not the page that shows it.")
	case strings.HasPrefix(start, "<"):
		err = fault(0, "The file is XML, not JSON or YAML.")
	case startsAsJSON.MatchString(start):
		err = file.parseJSON(text)
	default:
		err = file.parseYAML(text)
	}
	if err == nil && (file.Root == nil || file.Root.Kind == Null) {
		err = fault(0, "The file is empty.")
	}
	if err != nil && warning != "" {
		// In encodings such as Shift JIS, half of a letter can be a backslash.
		return nil, fault(0, "%v The file is not UTF-8, and its encoding may be the cause. Save it as UTF-8.", err)
	}
	if err != nil {
		return nil, err
	}
	return file, nil
}

func (f *File) set(n *Node, e entry) {
	if n.set(e) && f.Repeated == nil {
		key := models.Excerpt(e.key, 80)
		f.Repeated = fault(e.line, "The key %q stands twice.", key)
		f.Warnings = append(f.Warnings, fmt.Sprintf("Line %d: the key %q stands twice; the later value is used.", e.line, key))
	}
}
