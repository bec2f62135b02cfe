package models

import (
	"strconv"
	"time"
)

// ImportStatus is how far an import has come.
type ImportStatus string

const (
	// ImportChecked has passed every check and made nothing.
	ImportChecked ImportStatus = "checked"
	ImportRunning ImportStatus = "running"
	ImportDone    ImportStatus = "done"
)

// ImportCounts are what an import makes.
type ImportCounts struct {
	Accounts      int `json:"accounts"`
	Applications  int `json:"applications"`
	Subscriptions int `json:"subscriptions"`
	Credentials   int `json:"credentials"`
	Grants        int `json:"grants" doc:"Of products that are for granted teams only."`
}

// Plus adds two counts.
func (c ImportCounts) Plus(more ImportCounts) ImportCounts {
	return ImportCounts{
		c.Accounts + more.Accounts, c.Applications + more.Applications, c.Subscriptions + more.Subscriptions,
		c.Credentials + more.Credentials, c.Grants + more.Grants,
	}
}

// Words puts the counts into a list.
func (c ImportCounts) Words() string {
	words := Count(c.Accounts, "account") + ", " + Count(c.Applications, "application") + ", "
	if c.Grants > 0 {
		words += Count(c.Grants, "grant") + ", "
	}
	return words + Count(c.Subscriptions, "subscription") + " and " + Count(c.Credentials, "credential")
}

// LineNote says something of one line of a file, or with line 0 of all of it.
type LineNote struct {
	Line    int    `json:"line"`
	Message string `json:"message"`
}

func (n LineNote) String() string {
	if n.Line == 0 {
		return n.Message
	}
	return "Line " + strconv.Itoa(n.Line) + ": " + n.Message
}

// Import brings existing consumers and their keys from a file.
type Import struct {
	// ID is empty on one that is not stored: a dry run, or one with nothing to make.
	ID        string
	Status    ImportStatus
	ActorID   string
	ActorName string
	// Total and Done count rows.
	Total, Done int
	Planned     ImportCounts `gorm:"serializer:json"`
	Made        ImportCounts `gorm:"serializer:json"`
	Notes       []LineNote   `gorm:"serializer:json"`
	CreatedAt   time.Time
	UpdatedAt   time.Time
}

// ImportBatch is rows that are made in one transaction.
type ImportBatch struct {
	ID       string
	ImportID string
	Position int
	Entries  Sealed
}

// ImportedSecret remembers a secret that came from elsewhere, so that no import brings it back once it is gone.
type ImportedSecret struct {
	Digest string `gorm:"primaryKey"`
}
