package wire

import (
	"time"

	"portico/models"
)

// Masked stands for a stored secret. Sent back, it keeps that secret.
const Masked = "********"

// ContactPoint is a webhook or a list of addresses.
type ContactPoint struct {
	ID           string         `json:"id"`
	Name         string         `json:"name"`
	Type         models.Channel `json:"type"`
	URL          string         `json:"url"`
	Addresses    []string       `json:"addresses"`
	Headers      models.Headers `json:"headers" doc:"Values are masked."`
	Format       models.Format  `json:"format"`
	BodyTemplate string         `json:"body_template"`
	Retry        models.Retry   `json:"retry"`
	Managed      bool           `json:"managed" doc:"Defined by the Axway variables."`
	Secret       string         `json:"secret,omitempty" doc:"Only on create and regenerate."`
	CreatedAt    time.Time      `json:"created_at"`
}

func masked(headers models.Headers) models.Headers {
	names := models.Headers{}
	for name := range headers {
		names[name] = Masked
	}
	return names
}

func NewContactPoint(c models.ContactPoint) ContactPoint {
	return ContactPoint{
		ID: c.ID, Name: c.Name, Type: c.Type, URL: c.Webhook.URL, Addresses: models.NonNil(c.Addresses), Headers: masked(c.Webhook.Headers),
		Format: c.Format, BodyTemplate: c.BodyTemplate, Retry: c.Retry, Managed: c.Managed, CreatedAt: c.CreatedAt,
	}
}

// Gateway is one that Portico pushes to.
type Gateway struct {
	ID           string             `json:"id"`
	Name         string             `json:"name"`
	Type         models.GatewayType `json:"type"`
	URL          string             `json:"url"`
	HasToken     bool               `json:"has_token"`
	Secret       string             `json:"secret,omitempty" doc:"A pipeline's signing secret, only on create."`
	ComparedAt   time.Time          `json:"compared_at"`
	CompareError string             `json:"compare_error"`
	Repairs      int                `json:"repairs" doc:"Applications repaired by the latest comparison."`
	CreatedAt    time.Time          `json:"created_at"`
}

func NewGateway(g models.Gateway) Gateway {
	return Gateway{ID: g.ID, Name: g.Name, Type: g.Type, URL: g.URL, HasToken: len(g.Token) > 0, ComparedAt: g.ComparedAt, CompareError: g.CompareError, Repairs: g.Repairs, CreatedAt: g.CreatedAt}
}

// Delivery is one notice to one recipient or contact point.
type Delivery struct {
	ID             string                   `json:"id" doc:"Also the webhook-id."`
	Event          models.Event             `json:"event"`
	Channel        models.Channel           `json:"channel"`
	Target         string                   `json:"target"`
	Status         models.DeliveryStatus    `json:"status"`
	Attempts       int                      `json:"attempts"`
	LastError      string                   `json:"last_error"`
	SubscriptionID *string                  `json:"subscription_id"`
	ContactPointID *string                  `json:"contact_point_id"`
	Log            []models.DeliveryAttempt `json:"log,omitempty" doc:"Left out of lists."`
	CreatedAt      time.Time                `json:"created_at"`
	UpdatedAt      time.Time                `json:"updated_at"`
}

func NewDelivery(d models.Delivery) Delivery {
	return Delivery{
		ID: d.ID, Event: d.Event, Channel: d.Channel, Target: d.Target, Status: d.Status, Attempts: d.Attempts, LastError: d.LastError,
		SubscriptionID: models.Nullable(d.SubscriptionID), ContactPointID: d.ContactPointID, Log: d.Log, CreatedAt: d.CreatedAt, UpdatedAt: d.UpdatedAt,
	}
}

// AuditEntry records one change.
type AuditEntry struct {
	ID          string          `json:"id"`
	At          time.Time       `json:"at"`
	ActorID     string          `json:"actor_id" doc:"Empty for the clock, a command or a decision URL."`
	ActorName   string          `json:"actor_name"`
	ViaID       *string         `json:"via_id" doc:"The admin who acted as the actor."`
	Action      string          `json:"action"`
	SubjectID   string          `json:"subject_id"`
	SubjectName string          `json:"subject_name"`
	Reason      string          `json:"reason"`
	Changes     []models.Change `json:"changes"`
}

func NewAuditEntry(e models.AuditEntry) AuditEntry {
	return AuditEntry{
		ID: e.ID, At: e.At, ActorID: e.ActorID, ActorName: e.ActorName, ViaID: models.Nullable(e.ViaID), Action: e.Action,
		SubjectID: e.SubjectID, SubjectName: e.SubjectName, Reason: e.Reason, Changes: models.NonNil(e.Changes),
	}
}
