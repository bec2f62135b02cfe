package models

import "time"

// Status is where a subscription stands.
type Status string

const (
	StatusNone       Status = "none"
	StatusWaiting    Status = "wait_for_approval"
	StatusSubscribed Status = "subscribed"
	StatusSuspended  Status = "suspended"
	StatusRevoked    Status = "revoked"
	StatusExpired    Status = "expired"
	StatusRetired    Status = "retired"
	StatusRejected   Status = "rejected"
	StatusCancelled  Status = "cancelled"
)

// Statuses lists every status that a subscription can have.
var Statuses = []Status{StatusWaiting, StatusSubscribed, StatusSuspended, StatusRevoked, StatusExpired, StatusRetired, StatusRejected, StatusCancelled}

// Ended subscriptions are history: they are in no default list, and their pair is free.
func (s Status) Ended() bool { return s == StatusRejected || s == StatusCancelled }

// Running subscriptions have a term that can run out.
func (s Status) Running() bool { return s == StatusSubscribed || s == StatusSuspended }

// Sync says whether the gateway has caught up with a subscription.
type Sync string

const (
	SyncDone    Sync = "done"
	SyncPending Sync = "pending"
	SyncFailed  Sync = "failed"
)

// Step is what a subscribed subscription last went through. It picks the label shown while syncing.
type Step string

const (
	StepAccepted Step = "accepted"
	StepUpdated  Step = "updated"
	StepResumed  Step = "resumed"
)

// State is the label that people see.
type State string

// States are all that StateAt gives.
var States = []State{
	"new", "rejected", "suspending", "suspension_error", "suspended", "active", "change_pending", "renewal_pending", "updating", "update_error",
	"reactivating", "reactivation_error", "activating", "activation_error", "unsubscribing", "unsubscribe_error", "revoked", "expired", "retired", "cancelled",
}

// Terms is the name under which Subscription and Approval embed their RequestDetails. Other modules rely on it.
// Everywhere else, "terms" are a product's terms of use.
type Terms = RequestDetails

// RequestDetails are what a developer asks for and an approver agrees to.
type RequestDetails struct {
	PlanID         string  `json:"plan_id" doc:"The product's first plan by default."`
	UseCase        string  `json:"use_case"`
	UsageFrequency string  `json:"usage_frequency"`
	Answers        Answers `json:"answers" doc:"By the ids of the product's request_fields."`
}

// Announcement is an activation, or a removal in Axway's words, that is told only once the gateway has it.
type Announcement struct {
	CredentialID string `json:"credential_id"`
	// Approved says that an "approved" mail went out already.
	Approved bool `json:"approved"`
	// Removal is the event that ended access, with its Message. It is empty for an activation.
	Removal Event  `json:"removal,omitempty"`
	Message string `json:"message,omitempty"`
}

// Fits reports that there is an announcement, and that it is still true of a subscription with that status.
func (a *Announcement) Fits(status Status) bool {
	return a != nil && status.Running() == (a.Removal == "")
}

// ReminderLead is how long before its expiry a subscription's reminder goes out.
const ReminderLead = 7 * 24 * time.Hour

// Subscription is one application's standing with one product.
type Subscription struct {
	ID            string
	ApplicationID string
	ProductID     string
	DeveloperID   *string
	// Status is as stored. StatusAt also knows the clock.
	Status    Status
	Step      Step
	Sync      Sync
	SyncError string
	Terms
	Reason       string
	SubscribedAt *time.Time
	ExpiresAt    *time.Time
	RemindAt     *time.Time
	Announcement *Announcement `gorm:"serializer:json"`
	// AcceptedDigest names the terms of use that the team last accepted.
	AcceptedDigest string
	// MovedFromID is the subscription to an older version that this one follows.
	MovedFromID *string
	// KeyLine is the same on subscriptions that share the keys confined to any of them.
	KeyLine   *string
	CreatedAt time.Time
	UpdatedAt time.Time

	Application  Application
	Product      Product
	Developer    Account
	OpenApproval *Approval
}

// StatusAt is expired from the moment the term ends, whether or not a job has stored that.
func (s Subscription) StatusAt(now time.Time) Status {
	if s.Status.Running() && Passed(s.ExpiresAt, now) {
		return StatusExpired
	}
	return s.Status
}

// ApprovalAt is the approval that can still be decided, or nil.
func (s Subscription) ApprovalAt(now time.Time) *Approval {
	if s.StatusAt(now) != s.Status {
		return nil
	}
	return s.OpenApproval
}

// StateAt derives the label from the status, the open approval and the sync.
func (s Subscription) StateAt(now time.Time) State {
	bySync := func(syncing, failed, done State) State {
		switch s.Sync {
		case SyncPending:
			return syncing
		case SyncFailed:
			return failed
		}
		return done
	}
	switch status := s.StatusAt(now); status {
	case StatusWaiting:
		return "new"
	case StatusRejected:
		return "rejected"
	case StatusSuspended:
		return bySync("suspending", "suspension_error", "suspended")
	case StatusSubscribed:
		done := State("active")
		if s.OpenApproval != nil {
			done = "change_pending"
			if s.OpenApproval.Event == ApproveRenewal {
				done = "renewal_pending"
			}
		}
		switch s.Step {
		case StepUpdated:
			return bySync("updating", "update_error", done)
		case StepResumed:
			return bySync("reactivating", "reactivation_error", done)
		}
		return bySync("activating", "activation_error", done)
	default:
		return bySync("unsubscribing", "unsubscribe_error", State(status))
	}
}

// SetExpiry moves the end of the term and arms the reminder for it.
func (s *Subscription) SetExpiry(at *time.Time) {
	s.ExpiresAt, s.RemindAt = at, nil
	if at != nil {
		s.RemindAt = new(at.Add(-ReminderLead))
	}
}

// TermsPending reports that the product has terms of use which the team has not accepted.
func (s Subscription) TermsPending() bool {
	return s.Product.TermsDigest != "" && s.Product.TermsDigest != s.AcceptedDigest
}

// OpenedBy reports whether a credential of the application is one for this subscription, whatever its kind. Its own subscription must be loaded.
func (s Subscription) OpenedBy(c Credential) bool {
	if c.SubscriptionID == nil || *c.SubscriptionID == s.ID {
		return true
	}
	return c.Kind != JWT && s.KeyLine != nil && *s.KeyLine == Deref(Deref(c.Subscription).KeyLine)
}

// Title names the pair.
func (s Subscription) Title() string { return s.Application.Name + " → " + s.Product.Title() }

// HolderKind says whether a hold is on a team or on an account.
type HolderKind string

const (
	HolderTeam    HolderKind = "team"
	HolderAccount HolderKind = "account"
	// HolderExempt frees an account, whose request was accepted, from the hold on a team that it is in.
	HolderExempt HolderKind = "exempt"
)

// Hold makes its holder's next request to a product wait for a decision, whatever the approval mode.
type Hold struct {
	SubscriptionID string
	ProductID      string
	HolderKind     HolderKind
	HolderID       string
}
