// Package notify turns events into mail and webhooks. Use cases queue notices in
// their own transaction; each recipient and contact point is its own delivery.
package notify

import (
	"context"
	"time"

	"portico/internal/platform/jobs"
	"portico/internal/platform/outbound"
	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

// Layout puts a mail's body, which is safe HTML, into a whole page with a link.
type Layout func(ctx context.Context, subject, body, link, linkLabel string) (string, error)

// Config is how notices leave this installation.
type Config struct {
	Site   models.Site
	SMTP   *SMTP
	Axway  Axway
	Layout Layout
	// RetryUnit is the first wait of every retry schedule.
	RetryUnit time.Duration
}

// Service queues and sends notices, and manages their contact points and templates.
type Service struct {
	Config
	store  *store.Store
	client *outbound.Client
	// Observe is told the result of each attempt.
	Observe func(channel models.Channel, delivered bool)
}

// New registers the workers.
func New(db *store.Store, client *outbound.Client, config Config) *Service {
	s := &Service{Config: config, store: db, client: client, Observe: func(models.Channel, bool) {}}
	jobs.HandleLong(db.Jobs, s.workMail)
	jobs.Handle(db.Jobs, s.workWebhook)
	db.Jobs.PerDestination(jobs.Webhooks, jobs.Fixed(callsPerReceiver))
	return s
}

// MailEnabled reports whether mail can be sent at all.
func (s *Service) MailEnabled() bool { return s.SMTP != nil }

// notice is all that a delivery needs, as it was when the event happened. It is stored, sealed.
type notice struct {
	Event        models.Event         `json:"event"`
	At           time.Time            `json:"at"`
	Subscription *wire.Subscription   `json:"subscription,omitempty"`
	Approval     *wire.Approval       `json:"approval,omitempty"`
	ProductURL   string               `json:"product_url,omitempty"`
	Product      *changedProduct      `json:"product,omitempty"`
	Entry        *wire.ChangelogEntry `json:"entry,omitempty"`
	Version      string               `json:"version,omitempty"`
	Link         string               `json:"link"`
	Message      string               `json:"message,omitempty"`
	Name         string               `json:"name,omitempty"`
	Email        string               `json:"email,omitempty"`
	Team         string               `json:"team,omitempty"`
	Credential   *sentCredential      `json:"credential,omitempty"`
	AcceptURL    string               `json:"accept_url,omitempty"`
	RejectURL    string               `json:"reject_url,omitempty"`
}

type sentCredential struct {
	Kind     models.CredentialKind `json:"kind"`
	Header   string                `json:"header"`
	Username string                `json:"username"`
	Secret   string                `json:"secret"`
}

type mailJob struct {
	DeliveryID string `json:"delivery_id"`
}

func (mailJob) Kind() string      { return "mail" }
func (mailJob) Queue() jobs.Queue { return jobs.Mail }

type webhookJob struct {
	DeliveryID     string `json:"delivery_id"`
	ContactPointID string `json:"contact_point_id"`
}

func (webhookJob) Kind() string          { return "webhook" }
func (job webhookJob) Queue() jobs.Queue { return jobs.Webhooks.For(job.ContactPointID) }

// AccountMail is a mail about an account or a team.
type AccountMail struct {
	Event models.Event
	To    []string
	// Name is whom the mail is about, or who invites.
	Name, Team, Message string
	Path                string
}

// Account queues a mail that belongs to no product.
func (s *Service) Account(tx *store.Tx, mail AccountMail) error {
	out := outbox{service: s, tx: tx}
	for _, address := range mail.To {
		out.mail(address, models.TemplateID(mail.Event), notice{
			Event: mail.Event, At: tx.Now, Link: s.Site.URL(mail.Path), Name: mail.Name, Team: mail.Team, Message: mail.Message,
		})
	}
	return out.save()
}
