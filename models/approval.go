package models

import (
	"cmp"
	"time"
)

// ApprovalEvent is the kind of question.
type ApprovalEvent string

const (
	ApproveSubscription ApprovalEvent = "api_product_subscription"
	ApproveChange       ApprovalEvent = "api_product_subscription_change"
	ApproveRenewal      ApprovalEvent = "api_product_subscription_renewal"
	ApproveRegistration ApprovalEvent = "developer_registration"
)

// ApprovalEvents lists every kind.
var ApprovalEvents = []ApprovalEvent{ApproveSubscription, ApproveChange, ApproveRenewal, ApproveRegistration}

// ApprovalStatus says whether the question is still open.
type ApprovalStatus string

const (
	ApprovalPending  ApprovalStatus = "pending"
	ApprovalFinished ApprovalStatus = "finished"
)

// Result is how an approval finished.
type Result string

const (
	ResultAccepted  Result = "accepted"
	ResultRejected  Result = "rejected"
	ResultCancelled Result = "cancelled"
)

// DecisionURLLifetime is how long the accept and reject URLs of a request work.
const DecisionURLLifetime = 7 * 24 * time.Hour

// Approval is one question to the approvers.
type Approval struct {
	ID              string
	Event           ApprovalEvent
	Status          ApprovalStatus
	Result          Result
	Reason          string
	SubscriptionID  *string
	ProductID       *string
	ResourceID      string
	ResourceName    string
	ApplicationID   *string
	ApplicationName string
	PortalID        string
	PortalName      string
	ApplicantID     string
	ApplicantName   string
	ApplicantEmail  string
	OperatorID      string
	OperatorName    string
	Terms
	// HoldReason tells the approver of the suspensions and revocations that stood when the request was made.
	HoldReason string
	// HoldCauses are the ids of their subscriptions, with spaces between.
	HoldCauses     string
	DecisionDigest *string
	// RoundID is the same on all steps of one request. StepNumber counts from 1, and is 0 where the product's own team decides.
	RoundID               string
	StepNumber, StepCount int
	StepName, StepTeamID  string
	// WaitsForTeam says that an approver has asked something, and has had no answer. Discussed says that either side has written.
	WaitsForTeam, Discussed bool
	RemindAt                *time.Time
	// Metadata is the JSON value that came with the decision, or empty.
	Metadata   string
	AppliedAt  time.Time
	OperatedAt *time.Time

	// NextID is set by a decision that has opened the next step.
	NextID string `gorm:"-"`

	Subscription *Subscription
}

// Finish closes the approval.
func (a *Approval) Finish(result Result, by Actor, reason string, now time.Time) {
	a.Status, a.Result, a.Reason = ApprovalFinished, result, reason
	a.OperatorID, a.OperatorName, a.OperatedAt = by.ID, by.Name, &now
	a.WaitsForTeam, a.RemindAt = false, nil
}

// DecidingTeam is the step's, or else the product's.
func (a Approval) DecidingTeam(product Product) string { return cmp.Or(a.StepTeamID, product.TeamID) }

// NeedOpen tells whoever comes second what happened.
func (a Approval) NeedOpen() error {
	switch a.Result {
	case ResultAccepted:
		return Conflict("Already approved by %s: the approval is finished and accepted.", a.OperatorName)
	case ResultRejected:
		return Conflict("Already rejected by %s: the approval is finished.", a.OperatorName)
	case ResultCancelled:
		return Conflict("Already cancelled by %s: the approval is finished. %s", a.OperatorName, a.Reason)
	}
	return nil
}
