package models

import "time"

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
	// NotCompared is why there may be more changes.
	NotCompared string
	Note        string
	// Facts are the changes that readers may learn of, and InternalFacts those that have since come to name something internal.
	Facts         []ChangeFact `gorm:"column:changes;serializer:json"`
	InternalFacts []ChangeFact `gorm:"column:internal_changes;serializer:json"`
	// Causes are the facts in words, as far as whoever has asked may read them. Changes are the same, by operation.
	Causes    ChangeCauses    `gorm:"-"`
	Changes   DocumentChanges `gorm:"-"`
	CreatedAt time.Time
}

// KeptDocument is a product's file that is not its present one.
type KeptDocument struct {
	ProductID string `gorm:"primaryKey"`
	Digest    string `gorm:"primaryKey"`
	Content   []byte
}
