package models

import "time"

// MessageKind says which side wrote a message, and who reads it.
type MessageKind string

const (
	FromTeam     MessageKind = "team"
	FromApprover MessageKind = "approver"
	// ApproversNote is never shown to the application's team.
	ApproversNote MessageKind = "note"
)

// Message belongs to the subscription, so that a conversation goes on through edits and steps.
type Message struct {
	ID                   string
	SubscriptionID       string
	Kind                 MessageKind
	AuthorID, AuthorName string
	Text                 string
	// HiddenFrom are the ids of the asking team's members when a note was written, with spaces between.
	HiddenFrom string
	CreatedAt  time.Time
}
