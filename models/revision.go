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
	// Facts are the changes that readers may learn of, and InternalFacts those that have since come to name something internal.
	Facts         []ChangeFact `gorm:"column:changes;serializer:json"`
	InternalFacts []ChangeFact `gorm:"column:internal_changes;serializer:json"`
	// Changes are the facts in words, as far as whoever has asked may read them.
	Changes   DocumentChanges `gorm:"-"`
	CreatedAt time.Time
}

// KeptDocument is a product's file that is not its present one.
type KeptDocument struct {
	ProductID string `gorm:"primaryKey"`
	Digest    string `gorm:"primaryKey"`
	Content   []byte
}

// ChangeFact is one difference between two documents as it is stored: a rule, its arguments, and the operation that it concerns.
type ChangeFact struct {
	Breaking bool   `json:"breaking"`
	Method   string `json:"method"`
	Path     string `json:"path"`
	Rule     string `json:"rule,omitempty"`
	// Args are the names and values that the rule speaks of.
	Args []string `json:"args,omitempty"`
	// Remark is what oasdiff adds in brackets, such as the media type.
	Remark string `json:"remark,omitempty"`
	// Text stands in the place of the rule in what schema 12 has stored. Its arguments are between backticks.
	Text string `json:"text,omitempty"`
}

// Route is the operation that has changed.
func (f ChangeFact) Route() Route { return Route{Method: f.Method, Path: f.Path} }

// DocumentChange is a ChangeFact in words.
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

// MaxListedChanges is how many of one comparison are stored and shown.
const MaxListedChanges = 1000

// Abridged is as many as are shown, with a last one that says how many more there are.
func (all DocumentChanges) Abridged() DocumentChanges {
	if len(all) <= MaxListedChanges {
		return NonNil(all)
	}
	rest := all[MaxListedChanges:]
	return append(slices.Clip(all[:MaxListedChanges]), DocumentChange{Breaking: rest[0].Breaking, Text: "not listed: " + Count(len(rest), "more change")})
}
