package notify

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"strings"

	"portico/internal/platform/keyring"
	"portico/internal/platform/outbound"
	"portico/internal/platform/store"
	"portico/models"
)

// Axway is what an Axway agent's environment asks of notices.
type Axway struct {
	// Mails turns on Axway's four mails.
	Mails                   bool
	Approval, Notifications models.Webhook
	// Format is that of the webhook for notifications, and axway when empty.
	Format models.Format
	// Empty parts of these keep their defaults.
	Subscribe, Unsubscribe, SubscribeFailed, UnsubscribeFailed Wording
	OAuthSentence, APIKeySentence                              string
}

// axwayKind is one of Axway's actions with its mail, if it has one.
type axwayKind struct {
	action   string
	fallback Wording
	chosen   func(Axway) Wording
}

const productLink = `<a href="${catalogItemUrl}">${catalogItemName}</a>`

var (
	axwayActive = axwayKind{"ACTIVE",
		Wording{"Subscription Notification", "<p>Your subscription to " + productLink + " is active.</p>\n<p>${authtemplate}</p>"},
		func(a Axway) Wording { return a.Subscribe }}
	axwayRemoved = axwayKind{"UNSUBSCRIBED",
		Wording{"Subscription Removal Notification", "<p>Your subscription to " + productLink + " has ended.</p>\n<p>${message}</p>"},
		func(a Axway) Wording { return a.Unsubscribe }}
	axwayFailed = axwayKind{"FAILED_TO_SUBSCRIBE",
		Wording{"Subscription Failed Notification", "<p>Your subscription to " + productLink + " could not be set up.</p>\n<p>${message}</p>"},
		func(a Axway) Wording { return a.SubscribeFailed }}
	axwayRemovalFailed = axwayKind{"FAILED_TO_UNSUBSCRIBE",
		Wording{"Subscription Removal Failed Notification", "<p>Your subscription to " + productLink + " could not be removed.</p>\n<p>${message}</p>"},
		func(a Axway) Wording { return a.UnsubscribeFailed }}
)

var axwayKinds = map[models.Event]axwayKind{
	models.EventActivated:         axwayActive,
	models.EventRejected:          {action: "REJECTED"},
	models.EventCancelled:         axwayRemoved,
	models.EventUnsubscribed:      axwayRemoved,
	models.EventRevoked:           axwayRemoved,
	models.EventExpired:           axwayRemoved,
	models.EventRetired:           axwayRemoved,
	models.EventFailed:            axwayFailed,
	models.EventUnsubscribeFailed: axwayRemovalFailed,
	models.EventTest:              {action: "ACTIVE"},
}

// axwayAction is empty for what Axway has no word for. A rejected change is among
// that: its subscription goes on, and REJECTED would say otherwise.
func axwayAction(n notice) string {
	if n.Event == models.EventRejected && n.Approval != nil && n.Approval.Event != models.ApproveSubscription {
		return ""
	}
	return axwayKinds[n.Event].action
}

var axwayHeaderStart = regexp.MustCompile(`(?:^|,)\s*Header=`)

// ParseAxwayHeaders reads "Header=NAME,Value=VALUE, Header=…". A value may hold commas.
func ParseAxwayHeaders(variable, text string) (models.Headers, error) {
	headers := models.Headers{}
	for i, pair := range axwayHeaderStart.Split(strings.TrimSpace(text), -1) {
		if i == 0 && pair == "" {
			continue
		}
		name, rest, _ := strings.Cut(pair, ",")
		value, ok := strings.CutPrefix(strings.TrimSpace(rest), "Value=")
		if i == 0 || !ok {
			return nil, fmt.Errorf("%s must be written Header=NAME,Value=VALUE, Header=…", variable)
		}
		headers[name] = value
	}
	return outbound.CleanHeaders(variable, headers, nil)
}

// AdoptAxway makes the managed contact points match the environment.
func (s *Service) AdoptAxway(ctx context.Context) error {
	approval := models.ContactPoint{ID: models.AxwayApprovalID, Name: "Axway approval (from the environment)", Format: models.FormatPortico, Webhook: s.Axway.Approval}
	notifications := models.ContactPoint{ID: models.AxwayNotificationsID, Name: "Axway notifications (from the environment)", Format: cmp.Or(s.Axway.Format, models.FormatAxway), Webhook: s.Axway.Notifications}
	return s.store.Write(ctx, models.Portico, func(tx *store.Tx) error {
		if approval.Webhook.URL == "" {
			if err := endURLsOfTheEnvironment(tx); err != nil {
				return err
			}
		}
		if err := s.adopt(tx, approval); err != nil {
			return err
		}
		return s.adopt(tx, notifications)
	})
}

func (s *Service) adopt(tx *store.Tx, point models.ContactPoint) error {
	if point.Webhook.URL == "" {
		return tx.Delete(&point).Error
	}
	stored, found, err := store.Maybe[models.ContactPoint](tx.Where("id = ?", point.ID))
	if err != nil {
		return err
	}
	point.Type, point.Managed, point.Webhook.Secret, point.CreatedAt = models.ByWebhook, true, outbound.NewSigningSecret(), tx.Now
	point.Retry = models.RetryDefault
	if found {
		old, err := keyring.OpenJSON[models.Webhook](s.store.Keys, stored.Endpoint)
		if err != nil {
			return err
		}
		point.Webhook.Secret, point.CreatedAt = old.Secret, stored.CreatedAt
		if old.URL != point.Webhook.URL {
			if err := s.replaceURLsSentTo(tx, point.ID); err != nil {
				return err
			}
		}
	}
	return s.saveContactPoint(tx, &point)
}
