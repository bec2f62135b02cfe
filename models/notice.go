package models

import "time"

// Event is something that people and contact points are told.
type Event string

const (
	EventRequested         Event = "subscription_approval_created"
	EventAccepted          Event = "subscription_approval_accepted"
	EventRejected          Event = "subscription_approval_rejected"
	EventCancelled         Event = "subscription_approval_cancelled"
	EventActivated         Event = "subscription_activated"
	EventSuspended         Event = "subscription_suspended"
	EventResumed           Event = "subscription_resumed"
	EventRenewed           Event = "subscription_renewed"
	EventExpiring          Event = "subscription_expiring"
	EventExpired           Event = "subscription_expired"
	EventRevoked           Event = "subscription_revoked"
	EventRetired           Event = "subscription_retired"
	EventUnsubscribed      Event = "subscription_unsubscribed"
	EventFailed            Event = "subscription_failed"
	EventUnsubscribeFailed Event = "subscription_unsubscribe_failed"

	// These two go only to contact points that name them.
	EventPlanChanged    Event = "subscription_plan_changed"
	EventProductChanged Event = "api_product_changed"

	EventQuotaNear          Event = "quota_near"
	EventQuotaUsed          Event = "quota_used"
	EventCredentialExpiring Event = "credential_expiring"
	EventBreakingChange     Event = "breaking_change"
	EventDeprecated         Event = "api_product_deprecated"
	EventSunsetNear         Event = "api_product_sunset_near"
	EventTermsChanged       Event = "terms_changed"
	EventMessage            Event = "request_message"
	EventReminder           Event = "request_reminder"

	EventVerifyAddress  Event = "account_verification"
	EventResetPassword  Event = "account_password_reset"
	EventSignupWaiting  Event = "developer_registration_created"
	EventSignupAccepted Event = "developer_registration_accepted"
	EventSignupRejected Event = "developer_registration_rejected"
	EventTeamInvitation Event = "team_invitation"
	EventTeamJoined     Event = "team_joined"
	EventTest           Event = "test"
)

// SubscriptionEvents are those that a contact point can be attached to.
var SubscriptionEvents = []Event{
	EventRequested, EventAccepted, EventRejected, EventCancelled, EventActivated, EventSuspended, EventResumed, EventRenewed,
	EventExpiring, EventExpired, EventRevoked, EventRetired, EventUnsubscribed, EventFailed, EventUnsubscribeFailed,
}

// NamedEvents go only to the contact points that name them.
var NamedEvents = []Event{EventProductChanged, EventPlanChanged}

// MailedEvents go to no contact point.
var MailedEvents = []Event{EventQuotaNear, EventQuotaUsed, EventCredentialExpiring, EventBreakingChange, EventDeprecated, EventSunsetNear, EventTermsChanged, EventMessage, EventReminder}

// TeamMail is a mail to a subscription's team that waits for the worker, or has been sent.
type TeamMail struct {
	ID             string
	SubscriptionID string
	Event          Event
	Message        string
	Sent           bool
	CreatedAt      time.Time

	Subscription Subscription
}

// OtherEvents are about accounts and teams, or a test.
var OtherEvents = []Event{
	EventVerifyAddress, EventResetPassword, EventSignupWaiting, EventSignupAccepted, EventSignupRejected, EventTeamInvitation, EventTeamJoined, EventTest,
}

// Channel is how a notice travels.
type Channel string

const (
	ByEmail   Channel = "email"
	ByWebhook Channel = "webhook"
)

// Format is the shape of a webhook's body.
type Format string

const (
	FormatPortico     Format = "portico"
	FormatSlack       Format = "slack"
	FormatTeams       Format = "teams"
	FormatAxway       Format = "axway"
	FormatAxwayBase64 Format = "axway_base64"
)

// Formats lists every format.
var Formats = []Format{FormatPortico, FormatSlack, FormatTeams, FormatAxway, FormatAxwayBase64}

// Retry is how long a webhook is tried again.
type Retry string

const (
	// RetryDefault is five retries in half a minute.
	RetryDefault Retry = "default"
	// RetryLong goes on for three days.
	RetryLong Retry = "long"
)

// Ids of the contact points that the Axway variables define.
const (
	AxwayApprovalID      = "axway-approval"
	AxwayNotificationsID = "axway-notifications"
)

// ContactPoint is a webhook or a list of addresses that products can notify.
type ContactPoint struct {
	ID           string
	Name         string
	Type         Channel
	Addresses    []string `gorm:"serializer:json"`
	Format       Format
	BodyTemplate string
	Retry        Retry
	// Endpoint seals the URL too: for a chat webhook the URL is the secret.
	Endpoint Sealed
	// Managed contact points come from the environment and cannot be edited.
	Managed   bool
	CreatedAt time.Time

	// Webhook is the opened Endpoint.
	Webhook Webhook `gorm:"-"`
}

// Headers are HTTP headers by name.
type Headers map[string]string

// Webhook is where and how a contact point is called.
type Webhook struct {
	URL     string  `json:"url"`
	Headers Headers `json:"headers"`
	Secret  string  `json:"secret"`
}

// TemplateID names a mail template: an event, perhaps with its audience.
type TemplateID string

// MailTemplate is an admin's own wording for one mail.
type MailTemplate struct {
	ID      TemplateID `gorm:"primaryKey;column:event"`
	Subject string
	Body    string
}

// DeliveryStatus is how far a delivery has come.
type DeliveryStatus string

const (
	DeliveryPending   DeliveryStatus = "pending"
	DeliveryDelivered DeliveryStatus = "delivered"
	DeliveryFailed    DeliveryStatus = "failed"
	DeliverySkipped   DeliveryStatus = "skipped"
)

// DeliveryStatuses lists every status.
var DeliveryStatuses = []DeliveryStatus{DeliveryPending, DeliveryDelivered, DeliveryFailed, DeliverySkipped}

// Delivery is one notice to one recipient or contact point.
type Delivery struct {
	ID       string
	Event    Event
	Channel  Channel
	Target   string
	Status   DeliveryStatus
	Attempts int
	// ReplayedAfter is the number of attempts before the last replay, which starts the schedule anew.
	ReplayedAfter  int
	LastError      string
	Template       TemplateID
	ContactPointID *string
	ProductID      *string
	SubscriptionID string
	// Notice is sealed because it may carry credentials and single-use links.
	Notice    Sealed
	CreatedAt time.Time
	UpdatedAt time.Time

	Log []DeliveryAttempt
}

// DeliveryAttempt is one try. Status is the HTTP or SMTP code, or 0 if none came.
type DeliveryAttempt struct {
	DeliveryID string    `gorm:"primaryKey" json:"-"`
	Number     int       `gorm:"primaryKey;autoIncrement:false" json:"number"`
	At         time.Time `json:"at"`
	Status     int       `json:"status"`
	DurationMS int64     `gorm:"column:duration_ms" json:"duration_ms"`
	Reply      string    `json:"reply"`
	Error      string    `json:"error"`
}
