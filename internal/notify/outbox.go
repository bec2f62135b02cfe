package notify

import (
	"portico/internal/platform/keyring"
	"portico/internal/platform/outbound"
	"portico/internal/platform/store"
	"portico/models"
)

// outbox collects the deliveries of one event.
type outbox struct {
	service   *Service
	tx        *store.Tx
	productID *string
	letters   []letter
}

// letter is a delivery with what it says, which is sealed when it is saved.
type letter struct {
	models.Delivery
	notice notice
}

func (o *outbox) add(delivery models.Delivery, n notice) {
	delivery.ID, delivery.Event = models.NewID(), n.Event
	delivery.ProductID, delivery.SubscriptionID = o.productID, models.Deref(n.Subscription).ID
	o.letters = append(o.letters, letter{delivery, n})
}

// mail sends an address one copy, however many reasons there are to send it.
func (o *outbox) mail(address string, template models.TemplateID, n notice) {
	if address == "" {
		return
	}
	for _, queued := range o.letters {
		if queued.Target == address && queued.Template == template {
			return
		}
	}
	o.add(models.Delivery{Channel: models.ByEmail, Target: address, Template: template}, n)
}

func (o *outbox) contact(point models.ContactPoint, n notice) {
	if point.Type == models.ByWebhook {
		o.add(models.Delivery{Channel: models.ByWebhook, Target: outbound.Shown(point.Webhook.URL), ContactPointID: &point.ID}, n)
		return
	}
	template := approverTemplate(n.Event)
	if _, exists := o.service.defaultTemplate(template); !exists {
		template = contactTemplate
	}
	for _, address := range point.Addresses {
		o.mail(address, template, n)
	}
}

func (o *outbox) save() error {
	var deliveries []models.Delivery
	for i := range o.letters {
		l := &o.letters[i]
		sealed, err := keyring.SealJSON(o.service.store.Keys, l.notice)
		if err != nil {
			return err
		}
		l.Notice = sealed
		o.service.schedule(o.tx, &l.Delivery)
		deliveries = append(deliveries, l.Delivery)
	}
	return store.CreateAll(o.tx, deliveries)
}

const noMailServer = "No mail server is set: see PORTICO_SMTP_URL."

// schedule gives a delivery its first status and, if it can be sent, its job.
func (s *Service) schedule(tx *store.Tx, delivery *models.Delivery) {
	delivery.Status, delivery.LastError = models.DeliveryPending, ""
	switch {
	case delivery.Channel == models.ByWebhook:
		tx.Enqueue(webhookJob{DeliveryID: delivery.ID, ContactPointID: models.Deref(delivery.ContactPointID)})
	case s.MailEnabled():
		tx.Enqueue(mailJob{DeliveryID: delivery.ID})
	default:
		delivery.Status, delivery.LastError = models.DeliverySkipped, noMailServer
	}
}
