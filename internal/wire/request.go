package wire

import (
	"time"

	"portico/models"
)

// StepPlace is where a request stands in its product's steps.
type StepPlace struct {
	Name   string `json:"name"`
	Number int    `json:"number" doc:"From 1."`
	Count  int    `json:"count"`
	TeamID string `json:"team_id"`
}

func stepOf(a models.Approval) *StepPlace {
	if a.StepNumber == 0 {
		return nil
	}
	return &StepPlace{Name: a.StepName, Number: a.StepNumber, Count: a.StepCount, TeamID: a.StepTeamID}
}

// Message is one in the conversation on a request.
type Message struct {
	ID         string             `json:"id"`
	Kind       models.MessageKind `json:"kind"`
	AuthorID   string             `json:"author_id"`
	AuthorName string             `json:"author_name"`
	Text       string             `json:"text"`
	CreatedAt  time.Time          `json:"created_at"`
}

func NewMessage(m models.Message) Message {
	return Message{ID: m.ID, Kind: m.Kind, AuthorID: m.AuthorID, AuthorName: m.AuthorName, Text: m.Text, CreatedAt: m.CreatedAt}
}

// Acceptance says who accepted which terms, and when.
type Acceptance struct {
	DeveloperID    string    `json:"developer_id"`
	DeveloperName  string    `json:"developer_name"`
	DeveloperEmail string    `json:"developer_email"`
	Terms          string    `json:"terms" doc:"The text as it was then."`
	AcceptedAt     time.Time `json:"accepted_at"`
}

func NewAcceptance(a models.Acceptance) Acceptance {
	return Acceptance{DeveloperID: a.AccountID, DeveloperName: a.AccountName, DeveloperEmail: a.AccountEmail, Terms: a.Terms.Text, AcceptedAt: a.CreatedAt}
}

// UsedSubscription is a subscription with how much it is used.
type UsedSubscription struct {
	Subscription
	RecentCalls int64 `json:"recent_calls" doc:"In the last 30 days."`
}

// Background is what an approver may know of the team that asks.
type Background struct {
	Subscriptions []UsedSubscription `json:"subscriptions" doc:"The team's latest 20 others, to this product and the caller's."`
	Incidents     []AuditEntry       `json:"incidents" doc:"Its latest 20 rejections, suspensions and revocations there."`
}
