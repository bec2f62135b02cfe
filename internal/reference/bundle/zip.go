package bundle

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

// maxUnpacked is for all that a zip holds. It may be a whole repository, of which only the document's files are read.
const maxUnpacked = 100 << 20

// IsZip goes by the first bytes.
func IsZip(content []byte) bool {
	return bytes.HasPrefix(content, []byte("PK\x03\x04")) || bytes.HasPrefix(content, []byte("PK\x05\x06"))
}

// archive is a zip's regular files. Nothing is written to disk.
type archive map[string]*zip.File

// Unzip bundles the document in a zip. Without a root it takes the shallowest file with an openapi or swagger key.
func Unzip(content []byte, root string) (Result, error) {
	files, err := open(content)
	if err != nil {
		return Result{}, err
	}
	if root == "" {
		root, err = files.findRoot()
	} else {
		root, err = files.named(root)
	}
	if err != nil {
		return Result{}, err
	}
	source, err := files.read(root)
	if err != nil {
		return Result{}, inFile(root, err)
	}
	if _, err := document.Parse(source); err != nil {
		return Result{}, inFile(root, err)
	}
	return Bundle(root, source, files.read)
}

func cleanName(name string) string { return path.Clean(strings.ReplaceAll(name, `\`, "/")) }

func open(content []byte) (archive, error) {
	reader, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, models.Invalid("", "The zip cannot be read: %v.", err)
	}
	files, unpacked := archive{}, uint64(0)
	for _, file := range reader.File {
		name := cleanName(file.Name)
		if !file.Mode().IsRegular() || !fs.ValidPath(name) || strings.HasPrefix(name, "__MACOSX/") {
			continue
		}
		unpacked += min(file.UncompressedSize64, maxUnpacked+1)
		files[name] = file
		if unpacked > maxUnpacked || len(files) > MaxFiles {
			return nil, models.TooLarge("The zip unpacks to more than the limit of 100 MiB or %s files.", models.Number(MaxFiles))
		}
	}
	return files, nil
}

// read can trust the stated size, since the zip reader fails on a file that is longer.
func (a archive) read(name string) ([]byte, error) {
	file := a[name]
	switch {
	case file == nil:
		return nil, fs.ErrNotExist
	case file.UncompressedSize64 > models.MaxDocumentBytes:
		return nil, models.TooLarge("The file unpacks to more than the limit of 20 MiB.")
	case file.Flags&1 != 0:
		return nil, errors.New("the zip is protected by a password")
	}
	content, err := file.Open()
	if err != nil {
		return nil, err
	}
	defer content.Close()
	return io.ReadAll(content)
}

func depthOf(name string) int { return strings.Count(name, "/") }

func (a archive) shallowestFirst() []string {
	return slices.SortedFunc(maps.Keys(a), func(x, y string) int { return cmp.Or(cmp.Compare(depthOf(x), depthOf(y)), strings.Compare(x, y)) })
}

// named also takes the end of a path, since many zips put everything in one folder.
func (a archive) named(root string) (string, error) {
	root = strings.TrimPrefix(cleanName(strings.TrimSpace(root)), "/")
	for _, name := range a.shallowestFirst() {
		if name == root || strings.HasSuffix(name, "/"+root) {
			return name, nil
		}
	}
	return "", models.Invalid("root", "root names %q, which is not in the zip.", models.Excerpt(root, 200))
}

var (
	versionKey       = regexp.MustCompile(`(openapi|swagger)["']?\s*:\s*["']?\d`)
	versionKeyAtLeft = regexp.MustCompile(`(?m)^\{?\s{0,4}["']?(openapi|swagger)["']?\s*:`)
)

// isRoot is also true of a broken file that looks like one, so that its error is the one shown.
func (a archive) isRoot(name string) (bool, error) {
	content, err := a.read(name)
	if err != nil {
		return false, inFile(name, err)
	}
	if text, _, _ := document.Text(content); versionKey.MatchString(text) {
		if file, err := document.Parse(content); err == nil {
			return file.Root.Get("openapi").Str()+file.Root.Get("swagger").Str() != "", nil
		}
		return versionKeyAtLeft.MatchString(text), nil
	}
	return false, nil
}

func (a archive) findRoot() (string, error) {
	var roots []string
	for _, name := range slices.DeleteFunc(a.shallowestFirst(), func(name string) bool { return !isStructured(name) }) {
		if len(roots) > 0 && (depthOf(name) > depthOf(roots[0]) || len(roots) == maxWarnings) {
			break
		}
		isRoot, err := a.isRoot(name)
		if err != nil {
			return "", err
		}
		if isRoot {
			roots = append(roots, name)
		}
	}
	switch len(roots) {
	case 0:
		return "", models.Invalid("", `The zip holds no JSON or YAML file with an "openapi" or "swagger" key.`)
	case 1:
		return roots[0], nil
	}
	return "", models.Invalid("root", "root must say which of the zip's documents is meant: %s.", models.Excerpt(strings.Join(roots, ", "), 1000))
}
