package wire

import (
	"time"

	"portico/models"
)

// Usage is who called what in a range of days.
type Usage struct {
	From       string           `json:"from"`
	To         string           `json:"to"`
	Days       []DayUsage       `json:"days"`
	Operations []OperationUsage `json:"operations" doc:"The 100 with the most calls."`
}

// ProductUsage is what a product's approvers see.
type ProductUsage struct {
	Usage
	Applications []ApplicationUsage `json:"applications" doc:"The 100 with the most calls."`
	Refusals     []CauseCount       `json:"refusals"`
	Unused       []Subscription     `json:"unused" doc:"The 100 oldest active subscriptions without a call. Empty on a pushed gateway, whose calls Portico does not see."`
	UnusedTotal  int64              `json:"unused_total"`
}

// DayUsage is the allowed calls of a day in UTC.
type DayUsage struct {
	Day   string `json:"day"`
	Calls int64  `json:"calls"`
}

// OperationUsage is the allowed calls to one operation.
type OperationUsage struct {
	ProductID  string    `json:"api_product_id"`
	Operation  string    `json:"operation" doc:"Such as GET /pets/{id}. It is other for what the document does not describe, and unknown where the gateway sent no method and path."`
	Calls      int64     `json:"calls"`
	LastUsedAt time.Time `json:"last_used_at"`
}

// ApplicationUsage is one application's allowed calls.
type ApplicationUsage struct {
	ApplicationID   string    `json:"application_id"`
	ApplicationName string    `json:"application_name"`
	SubscriptionID  string    `json:"subscription_id"`
	Calls           int64     `json:"calls"`
	LastUsedAt      time.Time `json:"last_used_at"`
}

// CauseCount is the calls that were refused for one cause.
type CauseCount struct {
	Cause  models.Cause `json:"cause"`
	Count  int64        `json:"count"`
	LastAt time.Time    `json:"last_at"`
}

// Refusal is one credential's refused calls to one product, for one cause.
type Refusal struct {
	CauseCount
	Advice         string `json:"advice" doc:"What to do about it."`
	ProductID      string `json:"api_product_id" doc:"Empty if the product does not exist or is not the caller's to see."`
	ProductName    string `json:"api_product_name" doc:"With its version."`
	CredentialID   string `json:"credential_id"`
	CredentialName string `json:"credential_name" doc:"Empty if it has been deleted."`
}

// Move is how far a subscriber has come towards a product's successor.
type Move struct {
	SubscriptionID          string         `json:"subscription_id"`
	Status                  models.Status  `json:"status"`
	ApplicationID           string         `json:"application_id"`
	ApplicationName         string         `json:"application_name"`
	SuccessorSubscriptionID *string        `json:"successor_subscription_id"`
	SuccessorStatus         *models.Status `json:"successor_status"`
	RecentCalls             int64          `json:"recent_calls" doc:"To the old version, in the last 7 days."`
	LastUsedAt              *time.Time     `json:"last_used_at" doc:"The last call to the old version."`
}
