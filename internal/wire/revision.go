package wire

import (
	"time"

	"portico/models"
)

// ChangelogEntry is a revision as readers see it.
type ChangelogEntry struct {
	Number    int                     `json:"number"`
	Version   string                  `json:"version" doc:"The document's own."`
	Note      string                  `json:"note" doc:"Markdown."`
	Compared  bool                    `json:"compared" doc:"If false, there may be more changes."`
	Changes   []models.DocumentChange `json:"changes" doc:"One for each operation of each cause. Up to 1,000."`
	Causes    []models.ChangeCause    `json:"causes" doc:"Each change once, with the operations that it touches."`
	CreatedAt time.Time               `json:"created_at"`
}

func NewChangelogEntry(r models.Revision) ChangelogEntry {
	return ChangelogEntry{
		Number: r.Number, Version: r.Version, Note: r.Note, Compared: r.NotCompared == "",
		Changes: models.NonNil(r.Changes), Causes: models.NonNil(r.Causes), CreatedAt: r.CreatedAt,
	}
}

// Revision is one of a product's kept documents.
type Revision struct {
	ChangelogEntry
	Author      string `json:"author"`
	NotCompared string `json:"not_compared" doc:"What was not compared and why, or empty."`
	SHA256      string `json:"sha256" doc:"Of the file."`
}

func NewRevision(r models.Revision) Revision {
	return Revision{NewChangelogEntry(r), r.Author, r.NotCompared, r.Digest}
}
