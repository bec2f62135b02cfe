package bundle

import (
	"errors"
	"io/fs"
	"net/url"
	"path"
	"slices"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

// MaxFiles is how many files one document may be made of. Together they have the limits of a single one.
const MaxFiles = 10_000

// reader parses each file once.
type reader struct {
	files    Files
	parsed   map[string]*node
	bytes    int
	warnings []string
}

func newReader(files Files, name string, root *node, size int) *reader {
	return &reader{files: files, parsed: map[string]*node{name: root}, bytes: size}
}

func isURL(ref string) bool { return strings.Contains(ref, "://") || strings.HasPrefix(ref, "urn:") }

func isStructured(name string) bool {
	return slices.Contains([]string{".json", ".yaml", ".yml"}, strings.ToLower(path.Ext(name)))
}

// find gives a place without a node for a reference that leads nowhere.
func (r *reader) find(from, ref string) (place, error) {
	name, fragment, _ := strings.Cut(ref, "#")
	if decoded, err := url.PathUnescape(name); err == nil {
		name = decoded
	}
	// References written on Windows.
	name = strings.ReplaceAll(strings.TrimSpace(name), `\`, "/")
	target := place{file: from, pointer: fragment}
	if isURL(name) || path.IsAbs(name) {
		return place{file: name}, nil
	}
	if name != "" {
		target.file = path.Join(path.Dir(from), name)
	}
	root, err := r.root(target.file, fragment != "")
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return target, nil
	case err != nil:
		return target, inFile(target.file, err)
	case fragment == "", fragment == "/":
		target.node, target.pointer = root, ""
	case fragment[0] == '/':
		target.node = root.At(fragment)
	default:
		return anchored(place{node: root, file: target.file}, fragment), nil
	}
	return target, nil
}

func anchored(within place, anchor string) place {
	if within.Get("$anchor").Str() == anchor {
		return within
	}
	for key, n := range within.Children() {
		if n.Len() == 0 {
			continue
		}
		if found := anchored(within.child(key, n), anchor); found.node != nil {
			return found
		}
	}
	return place{file: within.file}
}

// textTypes are those of descriptions and code samples. No other file can be pulled into a published document as it is.
var textTypes = strings.Fields(".md .markdown .txt .html .xml .csv .sh .curl .http .go .py .js .mjs .ts .rb .php .java .kt .cs .rs .swift .graphql")

func (r *reader) root(name string, hasFragment bool) (*node, error) {
	if root := r.parsed[name]; root != nil {
		return root, nil
	}
	isText := slices.Contains(textTypes, strings.ToLower(path.Ext(name))) && !hasFragment
	if !fs.ValidPath(name) || (!isText && !isStructured(name)) {
		return nil, fs.ErrNotExist
	}
	content, err := r.files(name)
	if err != nil {
		return nil, err
	}
	r.bytes += len(content)
	if r.bytes > models.MaxDocumentBytes || len(r.parsed) >= MaxFiles {
		return nil, models.TooLarge("With it the document is over the limit of 20 MiB or %s files.", models.Number(MaxFiles))
	}
	if isText {
		text, _, err := document.Text(content)
		r.parsed[name] = document.Scalar(document.String, text)
		return r.parsed[name], err
	}
	file, err := document.Parse(content)
	if err != nil {
		return nil, err
	}
	for _, warning := range file.Warnings[:min(len(file.Warnings), maxWarnings-len(r.warnings))] {
		r.warnings = append(r.warnings, name+": "+warning)
	}
	r.parsed[name] = file.Root
	return file.Root, nil
}

func inFile(name string, err error) error {
	if models.KindOf(err) == models.KindTooLarge {
		return models.TooLarge("%s: %v", models.Excerpt(name, 200), err)
	}
	return models.Invalid("", "%s: %v", models.Excerpt(name, 200), err)
}
