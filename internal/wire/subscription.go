// Package wire holds the JSON forms of Portico's records, as the API answers
// them and as webhooks carry them. A field here is a promise: add, never rename.
package wire

import (
	"cmp"
	"encoding/json"
	"time"

	"portico/models"
)

// Subscription is one application's standing with one product.
type Subscription struct {
	ID              string         `json:"id"`
	Status          models.Status  `json:"status"`
	State           models.State   `json:"state" doc:"The label that people see, from status, open approval and sync."`
	Sync            models.Sync    `json:"sync"`
	SyncError       string         `json:"sync_error"`
	SubscribedAt    *time.Time     `json:"subscribed_at"`
	ExpiresAt       *time.Time     `json:"expires_at"`
	PlanID          *string        `json:"plan_id"`
	UseCase         string         `json:"use_case"`
	UsageFrequency  string         `json:"usage_frequency"`
	Reason          string         `json:"reason"`
	ApprovalID      *string        `json:"approval_id" doc:"The open approval."`
	ApprovalStep    *StepPlace     `json:"approval_step,omitempty" doc:"Where the open approval stands, if the product has steps."`
	Answers         models.Answers `json:"answers,omitempty" doc:"By the ids of the product's request_fields."`
	TermsPending    bool           `json:"terms_pending,omitempty" doc:"The product has terms that the team has yet to accept."`
	DeveloperID     string         `json:"developer_id"`
	DeveloperName   string         `json:"developer_name"`
	ApplicationID   string         `json:"application_id"`
	ApplicationName string         `json:"application_name"`
	ProductID       string         `json:"api_product_id"`
	ProductName     string         `json:"api_product_name"`
	MovedFromID     *string        `json:"moved_from_id,omitempty" doc:"The subscription to an older version that this one follows."`
	CreatedAt       time.Time      `json:"created_at"`
	UpdatedAt       time.Time      `json:"updated_at"`
}

// NewSubscription needs the subscription's parties loaded.
func NewSubscription(s models.Subscription, now time.Time) Subscription {
	return Subscription{
		ID: s.ID, Status: s.StatusAt(now), State: s.StateAt(now), Sync: s.Sync, SyncError: s.SyncError,
		SubscribedAt: s.SubscribedAt, ExpiresAt: s.ExpiresAt,
		PlanID: models.Nullable(s.PlanID), UseCase: s.UseCase, UsageFrequency: s.UsageFrequency, Reason: s.Reason,
		ApprovalID:   models.Nullable(models.Deref(s.ApprovalAt(now)).ID),
		ApprovalStep: stepOf(models.Deref(s.ApprovalAt(now))), Answers: s.Answers, TermsPending: s.TermsPending(),
		DeveloperID: s.Developer.ID, DeveloperName: s.Developer.Name,
		ApplicationID: s.ApplicationID, ApplicationName: s.Application.Name,
		ProductID: s.ProductID, ProductName: s.Product.Name, MovedFromID: s.MovedFromID,
		CreatedAt: s.CreatedAt, UpdatedAt: s.UpdatedAt,
	}
}

// Requested are the terms that an approval asks for.
type Requested struct {
	PlanID         *string        `json:"plan_id"`
	UseCase        string         `json:"use_case"`
	UsageFrequency string         `json:"usage_frequency"`
	Answers        models.Answers `json:"answers,omitempty"`
}

// Approval is one question to the approvers.
type Approval struct {
	ID              string                `json:"id"`
	Event           models.ApprovalEvent  `json:"event"`
	Status          models.ApprovalStatus `json:"status"`
	Result          *models.Result        `json:"result"`
	Reason          string                `json:"reason"`
	SubscriptionID  *string               `json:"subscription_id"`
	Requested       Requested             `json:"requested"`
	Step            *StepPlace            `json:"step,omitempty" doc:"Only if the product has steps."`
	WaitsForTeam    bool                  `json:"waits_for_team,omitempty" doc:"An approver has asked something, and has had no answer."`
	HoldReason      string                `json:"hold_reason" doc:"The suspensions and revocations that make this request wait in any mode. Accepting a new subscription lifts them for the applicant."`
	ResourceType    string                `json:"resource_type" doc:"api_product, or developer for a sign-up."`
	ResourceID      string                `json:"resource_id"`
	ResourceName    string                `json:"resource_name"`
	ApplicationID   *string               `json:"application_id"`
	ApplicationName string                `json:"application_name"`
	ApplicantID     string                `json:"applicant_id"`
	ApplicantName   string                `json:"applicant_name"`
	OperatorID      *string               `json:"operator_id"`
	OperatorName    *string               `json:"operator_name"`
	PortalID        string                `json:"portal_id"`
	PortalName      string                `json:"portal_name"`
	Metadata        json.RawMessage       `json:"metadata" doc:"What came with the decision, as it was sent."`
	AppliedAt       time.Time             `json:"applied_at"`
	OperatedAt      *time.Time            `json:"operated_at"`
}

func NewApproval(a models.Approval) Approval {
	resourceType := "api_product"
	if a.Event == models.ApproveRegistration {
		resourceType = "developer"
	}
	return Approval{
		Metadata: json.RawMessage(cmp.Or(a.Metadata, "null")),
		ID:       a.ID, Event: a.Event, Status: a.Status, Result: models.Nullable(a.Result), Reason: a.Reason, SubscriptionID: a.SubscriptionID,
		Requested: Requested{PlanID: models.Nullable(a.PlanID), UseCase: a.UseCase, UsageFrequency: a.UsageFrequency, Answers: a.Answers},
		Step:      stepOf(a), WaitsForTeam: a.WaitsForTeam,
		HoldReason: a.HoldReason, ResourceType: resourceType, ResourceID: a.ResourceID, ResourceName: a.ResourceName,
		ApplicationID: a.ApplicationID, ApplicationName: a.ApplicationName,
		ApplicantID: a.ApplicantID, ApplicantName: a.ApplicantName,
		OperatorID: models.Nullable(a.OperatorID), OperatorName: models.Nullable(a.OperatorName),
		PortalID: a.PortalID, PortalName: a.PortalName, AppliedAt: a.AppliedAt, OperatedAt: a.OperatedAt,
	}
}

// TrialKey is a header that opens one subscription for 15 minutes.
type TrialKey struct {
	Header    string    `json:"header"`
	Value     string    `json:"value" doc:"Shown this once."`
	ExpiresAt time.Time `json:"expires_at"`
}
