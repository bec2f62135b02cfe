package models

import (
	"slices"
	"time"
)

// KeptRevisions is how many of a product's documents are kept, the present one among them.
const KeptRevisions = 50

// Revision is one publishing of a product's document.
type Revision struct {
	ProductID string `gorm:"primaryKey"`
	Number    int    `gorm:"primaryKey;autoIncrement:false"`
	Digest    string
	// Version is the document's own.
	Version string
	Author  string
	// Listed says that the product was published at the time, so that the changelog may show it.
	Listed bool
	// NoteListed says that the changelog may show the note of a revision that is not Listed, and nothing else of it.
	NoteListed bool
	// NotCompared is why Changes has no more than the operations that were added and removed.
	NotCompared string
	Note        string
	Changes     DocumentChanges `gorm:"serializer:json"`
	CreatedAt   time.Time
}

// KeptDocument is a product's file that is not its present one.
type KeptDocument struct {
	ProductID string `gorm:"primaryKey"`
	Digest    string `gorm:"primaryKey"`
	Content   []byte
}

// DocumentChange is one difference between two documents.
type DocumentChange struct {
	Breaking bool   `json:"breaking"`
	Method   string `json:"method" doc:"Empty, as is path, if the change concerns no single operation."`
	Path     string `json:"path"`
	Text     string `json:"text"`
}

// Route is the operation that has changed.
func (c DocumentChange) Route() Route { return Route{Method: c.Method, Path: c.Path} }

// Line is the change in one line of text.
func (c DocumentChange) Line() string {
	if c.Path == "" {
		return c.Text
	}
	return c.Route().Name() + ": " + c.Text
}

// DocumentChanges have the breaking ones first.
type DocumentChanges []DocumentChange

// Breaking returns those that can break a caller.
func (all DocumentChanges) Breaking() DocumentChanges {
	return slices.DeleteFunc(slices.Clone(all), func(c DocumentChange) bool { return !c.Breaking })
}

const maxListedChanges = 1000

// Abridged is as many as are stored and shown, with a last one that says how many more there are.
func (all DocumentChanges) Abridged() DocumentChanges {
	if len(all) <= maxListedChanges {
		return NonNil(all)
	}
	rest := all[maxListedChanges:]
	return append(slices.Clip(all[:maxListedChanges]), DocumentChange{Breaking: rest[0].Breaking, Text: "not listed: " + Count(len(rest), "more change")})
}
