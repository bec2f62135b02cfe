package wire

import (
	"time"

	"portico/models"
)

// GuideEntry is a guide without its text.
type GuideEntry struct {
	Slug      string    `json:"slug"`
	Title     string    `json:"title"`
	Position  int       `json:"position"`
	CreatedAt time.Time `json:"created_at"`
	UpdatedAt time.Time `json:"updated_at"`
}

func NewGuideEntry(g models.Guide) GuideEntry {
	return GuideEntry{Slug: g.Slug, Title: g.Title, Position: g.Position, CreatedAt: g.CreatedAt, UpdatedAt: g.UpdatedAt}
}

// Guide is a page of a product or a portal.
type Guide struct {
	GuideEntry
	Body string `json:"body" doc:"Markdown."`
}

func NewGuide(g models.Guide) Guide { return Guide{NewGuideEntry(g), g.Body} }

// GuideImage is a picture, which guides show by its name.
type GuideImage struct {
	Name        string `json:"name"`
	ContentType string `json:"content_type"`
	Size        int    `json:"size" doc:"In bytes."`
}

func NewGuideImage(i models.GuideImage) GuideImage {
	return GuideImage{Name: i.Name, ContentType: i.ContentType, Size: i.Size}
}
