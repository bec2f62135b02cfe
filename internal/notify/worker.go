package notify

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"portico/internal/platform/jobs"
	"portico/internal/platform/keyring"
	"portico/internal/platform/outbound"
	"portico/internal/platform/store"
	"portico/models"
)

const (
	callsPerReceiver = 16
	maxLoggedReply   = 1000
)

// outcome is how one attempt went. A failure that is not final may be tried again.
type outcome struct {
	status int
	reply  string
	err    error
	final  bool
	// skipped says that nothing was sent, and that nothing is wrong.
	skipped bool
	// retry is the contact point's choice.
	retry models.Retry
}

func (s *Service) workMail(ctx context.Context, job mailJob) error {
	return s.attempt(ctx, job.DeliveryID, s.sendMail)
}

func (s *Service) workWebhook(ctx context.Context, job webhookJob) error {
	return s.attempt(ctx, job.DeliveryID, s.sendWebhook)
}

// attempt sends once and records it. An error from send is Portico's own and costs the delivery no attempt.
func (s *Service) attempt(ctx context.Context, id string, send func(context.Context, models.Delivery, notice) (outcome, error)) error {
	delivery, found, err := store.Maybe[models.Delivery](s.store.Read(ctx).Where("id = ?", id))
	if err != nil || !found || delivery.Status != models.DeliveryPending {
		return err
	}
	if err := s.awaitTurn(ctx, delivery); err != nil {
		return err
	}
	n, err := keyring.OpenJSON[notice](s.store.Keys, delivery.Notice)
	if err != nil {
		return err
	}
	started := time.Now()
	result, err := send(ctx, delivery, n)
	if err != nil {
		return err
	}
	if result.err != nil && ctx.Err() == context.Canceled {
		return ctx.Err()
	}
	if result.skipped {
		return s.store.Record(ctx, func(tx *store.Tx) error {
			return tx.Model(&delivery).Updates(models.Delivery{Status: models.DeliverySkipped, LastError: noLongerEntitled}).Error
		})
	}
	s.Observe(delivery.Channel, result.err == nil)

	delivery.Attempts++
	entry := models.DeliveryAttempt{DeliveryID: id, Number: delivery.Attempts, At: s.store.Now(), Status: result.status,
		DurationMS: time.Since(started).Milliseconds(), Reply: models.Excerpt(result.reply, maxLoggedReply)}
	wait, again := s.retry(delivery, result.retry)
	switch {
	case result.err == nil:
		delivery.Status = models.DeliveryDelivered
	case result.final || !again:
		delivery.Status = models.DeliveryFailed
	}
	if result.err != nil {
		entry.Error = models.Excerpt(result.err.Error(), maxLoggedReply)
	}
	delivery.LastError = entry.Error
	err = s.store.Record(ctx, func(tx *store.Tx) error {
		// A job can run twice after a crash; only the first to finish records its attempt.
		update := tx.Model(&delivery).Where("attempts = ?", delivery.Attempts-1).Select("status", "attempts", "last_error", "updated_at").Updates(&delivery)
		if update.Error != nil || update.RowsAffected == 0 {
			return update.Error
		}
		return tx.Create(&entry).Error
	})
	switch {
	case err != nil:
		return err
	case delivery.Status == models.DeliveryPending:
		return jobs.Again(wait)
	case delivery.Status == models.DeliveryFailed:
		s.store.Log.Warn("a delivery has failed and is not tried again", "delivery", id, "event", delivery.Event, "channel", delivery.Channel,
			"contact_point", models.Deref(delivery.ContactPointID), "attempts", delivery.Attempts, "error", entry.Error)
	}
	return nil
}

// awaitTurn puts a job back until all that was said earlier of its subscription, to the same destination, has had a first attempt.
// A replay counts anew.
func (s *Service) awaitTurn(ctx context.Context, delivery models.Delivery) error {
	if delivery.Attempts > delivery.ReplayedAfter || delivery.SubscriptionID == "" || delivery.Event == models.EventTest {
		return nil
	}
	earlier := s.store.Read(ctx).Table("deliveries").Where("subscription_id = ? AND status = 'pending' AND attempts = replayed_after AND id < ?", delivery.SubscriptionID, delivery.ID).
		Where("target = ? AND COALESCE(contact_point_id, '') = ?", delivery.Target, models.Deref(delivery.ContactPointID))
	return store.Refuse(earlier, jobs.Again(min(max(s.store.Now().Sub(delivery.UpdatedAt)/4, 20*time.Millisecond), 10*s.RetryUnit)))
}

func (s *Service) sendMail(ctx context.Context, delivery models.Delivery, n notice) (outcome, error) {
	if !s.MailEnabled() {
		return outcome{err: fmt.Errorf("%s", noMailServer), final: true}, nil
	}
	if still, err := entitled(s.store.Read(ctx), delivery, n); err != nil || !still {
		return outcome{skipped: true}, err
	}
	template, err := s.template(s.store.Read(ctx), delivery.Template)
	if models.KindOf(err) == models.KindNotFound {
		return outcome{err: err, final: true}, nil
	} else if err != nil {
		return outcome{}, err
	}
	content, unrendered := s.renderMail(template, n)
	if unrendered == nil {
		content.HTML, unrendered = s.Layout(ctx, content.Subject, content.HTML, n.Link, template.linkLabel)
	}
	result := outcome{err: unrendered, final: true}
	if unrendered == nil {
		result = s.SMTP.send(ctx, delivery.ID, delivery.Target, content, s.store.Timeouts.Outbound, delivery.Event == models.EventTest)
	}
	return result, nil
}

func (s *Service) sendWebhook(ctx context.Context, delivery models.Delivery, n notice) (outcome, error) {
	point, err := s.contactPoint(s.store.Read(ctx), models.Deref(delivery.ContactPointID))
	if models.KindOf(err) == models.KindNotFound {
		return outcome{err: err, final: true}, nil
	} else if err != nil {
		return outcome{}, err
	}
	result := s.post(ctx, point, delivery.ID, n)
	result.retry = point.Retry
	return result, nil
}

func (s *Service) post(ctx context.Context, point models.ContactPoint, id string, n notice) outcome {
	body, contentType, err := s.webhookBody(point, n)
	if err != nil {
		return outcome{err: err, final: true}
	}
	header := http.Header{"Content-Type": {contentType}}
	for name, value := range point.Webhook.Headers {
		header.Set(name, value)
	}
	if err := outbound.Sign(header, point.Webhook.Secret, id, body); err != nil {
		return outcome{err: err, final: true}
	}
	reply, err := s.client.Do(ctx, outbound.Request{Method: http.MethodPost, URL: point.Webhook.URL, Header: header, Body: body})
	if err == nil && !reply.OK() {
		err = fmt.Errorf("the receiver answered %d %s", reply.Status, http.StatusText(reply.Status))
	}
	return outcome{status: reply.Status, reply: loggable(string(reply.Body), point.Webhook, n), err: err}
}

// loggable keeps secrets out of the log even when a receiver echoes the request.
func loggable(reply string, webhook models.Webhook, n notice) string {
	if reply != "" && (n.Credential != nil || n.AcceptURL != "") {
		return "(not kept, because the request carried a secret)"
	}
	return outbound.Redact(reply, append([]string{webhook.URL}, outbound.SecretsIn(webhook.Headers)...)...)
}
