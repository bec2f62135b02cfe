package guides

import (
	"net/url"
	"path"
	"slices"
	"strings"

	"portico/internal/reference/markdown"
	"portico/models"
)

// fileOf is the last name of a relative link, and empty for any other link.
func fileOf(link string) (name, fragment string) {
	target, err := url.Parse(link)
	if err != nil || target.Scheme != "" || target.Host != "" || target.Path == "" || strings.HasPrefix(target.Path, "/") {
		return "", ""
	}
	return path.Base(target.Path), target.EscapedFragment()
}

// ImageAt goes by the file's name alone, so that a guide reads the same in its folder and in the Hub.
func (s Shelf) ImageAt(link string) (image models.GuideImage, found bool) {
	name, _ := fileOf(link)
	if i := slices.IndexFunc(s.Images, func(image models.GuideImage) bool { return image.Name == name }); i >= 0 {
		return s.Images[i], true
	}
	return image, false
}

// GuideAt takes a link to a guide's slug or to its file, such as 02-errors.md#codes.
func (s Shelf) GuideAt(link string) (guide models.Guide, fragment string, found bool) {
	name, fragment := fileOf(link)
	if i := slices.IndexFunc(s.Guides, func(guide models.Guide) bool {
		return name != "" && (guide.Slug == name || guide.Slug == slugOfFile(name))
	}); i >= 0 {
		return s.Guides[i], fragment, true
	}
	return guide, "", false
}

// Path is a guide's in the Hub.
func Path(guide models.Guide) string {
	path := "/guides/" + url.PathEscape(guide.Slug)
	if guide.ProductID != nil {
		return "/products/" + *guide.ProductID + path
	}
	return path
}

// Dead lists the relative links and images of a text that lead to nothing on the shelf.
func (s Shelf) Dead(text string) (dead []string) {
	note := func(link string) {
		_, _, isGuide := s.GuideAt(link)
		_, isImage := s.ImageAt(link)
		if name, _ := fileOf(link); name != "" && !isGuide && !isImage {
			dead = append(dead, models.Excerpt(link, 200))
		}
	}
	markdown.EachLink(text, note)
	return models.Unique(dead)
}
