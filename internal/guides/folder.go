package guides

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"portico/internal/catalog"
	"portico/internal/platform/store"
	"portico/internal/reference/document"
	"portico/internal/reference/markdown"
	"portico/models"
)

// Folder is guides and images that have been read and can be applied.
type Folder struct {
	guides   []Input
	images   []models.GuideImage
	Warnings []string
}

var (
	orderPrefix = regexp.MustCompile(`^\d{1,3}[-_. ]+`)
	frontMatter = regexp.MustCompile(`(?s)\A\s*---[ \t]*\n(.*?)\n---[ \t]*(\n|\z)`)
	topHeading  = regexp.MustCompile(`\A\s*(?:#[ \t]+(.+)|(.+)\n={3,}[ \t]*)(\n|\z)`)
)

func nameOfFile(file string) string {
	name := strings.TrimSuffix(path.Base(file), path.Ext(file))
	return cmp.Or(orderPrefix.ReplaceAllString(name, ""), name)
}

func slugOfFile(file string) string { return catalog.Slugify(nameOfFile(file)) }

// ReadFolder takes the Markdown files in the natural order of their paths, and the images, from any depth.
func ReadFolder(files fs.FS) (folder Folder, err error) {
	pages, images, err := list(files)
	if err != nil {
		return folder, err
	}
	for _, name := range pages {
		if err := folder.addGuide(files, name); err != nil {
			return folder, fmt.Errorf("%s: %w", name, err)
		}
	}
	for _, name := range images {
		if err := folder.addImage(files, name); err != nil {
			return folder, err
		}
	}
	shelf := Shelf{Images: folder.images, Guides: models.Map(folder.guides, func(in Input) models.Guide { return models.Guide{Slug: in.Slug.Value} })}
	for i, in := range folder.guides {
		for _, link := range shelf.Dead(in.Body.Value) {
			folder.Warnings = append(folder.Warnings, fmt.Sprintf("%s: %q is neither a guide nor an image of the folder.", pages[i], link))
		}
	}
	return folder, nil
}

func list(files fs.FS) (pages, images []string, err error) {
	err = fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		hidden := name != "." && strings.HasPrefix(path.Base(name), ".")
		switch extension := strings.ToLower(path.Ext(name)); {
		case err != nil:
			return err
		case hidden && entry.IsDir():
			return fs.SkipDir
		case hidden, entry.IsDir():
		case extension == ".md", extension == ".markdown":
			pages = append(pages, name)
		case slices.Contains([]string{".png", ".jpg", ".jpeg", ".gif", ".webp", ".svg"}, extension):
			images = append(images, name)
		}
		if len(pages) > MaxGuides || len(images) > MaxImages {
			return fmt.Errorf("the folder has more than the limit of %d guides or %d images", MaxGuides, MaxImages)
		}
		return nil
	})
	if err == nil && len(pages) == 0 {
		err = errors.New("the folder holds no .md file")
	}
	slices.SortStableFunc(pages, func(a, b string) int { return strings.Compare(catalog.SortKey(a), catalog.SortKey(b)) })
	return pages, images, err
}

func read(files fs.FS, name string) ([]byte, error) {
	file, err := files.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, MaxImageBytes+1))
}

func (f *Folder) addGuide(files fs.FS, name string) error {
	content, err := read(files, name)
	if err != nil {
		return err
	}
	text, warning, err := document.Text(content)
	if err != nil {
		return err
	}
	if strings.TrimSpace(text) == "" {
		return errors.New("the file is empty")
	}
	if warning != "" {
		f.Warnings = append(f.Warnings, name+": "+warning)
	}
	title, body := titleOf(text)
	title = cmp.Or(title, strings.NewReplacer("-", " ", "_", " ").Replace(nameOfFile(name)))
	in := Input{Title: models.Some(title), Slug: models.Some(slugOfFile(name)), Body: models.Some(body), Position: models.Some(len(f.guides) + 1)}
	if slices.ContainsFunc(f.guides, func(other Input) bool { return other.Slug == in.Slug }) {
		return fmt.Errorf("another file gives the slug %s too; rename one", in.Slug.Value)
	}
	f.guides = append(f.guides, in)
	return in.applyTo(&models.Guide{}, MaxGuides)
}

// titleOf takes the title of the front matter, or else the heading that the text starts with. Neither stays in the body.
func titleOf(text string) (title, body string) {
	if match := frontMatter.FindStringSubmatch(text); match != nil {
		if file, err := document.Parse([]byte(match[1])); err == nil && file.Root.Is(document.Map) {
			title, text = file.Root.Get("title").Str(), text[len(match[0]):]
		}
	}
	if match := topHeading.FindStringSubmatch(text); match != nil {
		if heading := markdown.Summary(strings.TrimRight(match[1]+match[2], " #"), 1000); title == "" || title == heading {
			return heading, text[len(match[0]):]
		}
	}
	return title, text
}

func (f *Folder) addImage(files fs.FS, name string) error {
	content, err := read(files, name)
	if err != nil {
		return err
	}
	image, err := NewImage(path.Base(name), content)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(f.images, func(other models.GuideImage) bool { return other.Name == image.Name }) {
		return fmt.Errorf("two images are named %s; rename one", image.Name)
	}
	f.images = append(f.images, image)
	return nil
}

// Apply is ApplyIn by itself.
func (s *Service) Apply(ctx context.Context, actor models.Actor, owner Owner, folder Folder) error {
	return s.store.Write(ctx, actor, func(tx *store.Tx) error { return ApplyIn(tx, owner, folder) })
}

// ApplyIn makes the owner's guides and images those of the folder, and touches only what differs.
func ApplyIn(tx *store.Tx, owner Owner, folder Folder) error {
	e, err := editorOf(tx, owner)
	if err != nil {
		return err
	}
	kept, err := e.deleteAllBut(folder)
	if err != nil {
		return err
	}
	for _, in := range folder.guides {
		if _, err := e.save(kept[in.Slug.Value], in); err != nil {
			return err
		}
	}
	for _, image := range folder.images {
		if err := e.putImage(image); err != nil {
			return err
		}
	}
	return nil
}

// deleteAllBut returns the slugs that stay, each under itself.
func (e editor) deleteAllBut(folder Folder) (kept map[string]string, err error) {
	stored, err := shelfOf(e.tx.DB, e.Owner)
	if err != nil {
		return nil, err
	}
	kept = map[string]string{}
	for _, guide := range stored.Guides {
		if slices.ContainsFunc(folder.guides, func(in Input) bool { return in.Slug.Value == guide.Slug }) {
			kept[guide.Slug] = guide.Slug
		} else if err := e.delete(guide.Slug); err != nil {
			return nil, err
		}
	}
	for _, image := range stored.Images {
		if slices.ContainsFunc(folder.images, func(other models.GuideImage) bool { return other.Name == image.Name }) {
			continue
		}
		if err := e.deleteImage(image.Name); err != nil {
			return nil, err
		}
	}
	return kept, nil
}
