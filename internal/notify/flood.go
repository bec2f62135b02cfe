package notify

import (
	"strings"
	"time"

	"portico/internal/platform/keyring"
	"portico/models"
)

const mailsPerPairAndHour = 20

// holdBackFloods drops the mail to others once a developer has edited or repeated one request too often. They still have the inbox and the pages.
func (o *outbox) holdBackFloods(sub models.Subscription) error {
	actor := o.tx.Actor
	if !actor.SignedIn() || actor.Provides() || actor.ViaID != "" {
		return nil
	}
	var kept []letter
	for _, delivery := range o.letters {
		if delivery.Channel == models.ByEmail && delivery.Target != actor.Email {
			key := o.service.store.Keys.Digest(keyring.ForThrottle, strings.Join([]string{"subscription mails", sub.ApplicationID, sub.ProductID, delivery.Target}, "\x00"))
			caused, err := o.tx.CountAttempt(key, time.Hour)
			if err != nil {
				return err
			}
			if caused > mailsPerPairAndHour {
				continue
			}
		}
		kept = append(kept, delivery)
	}
	o.letters = kept
	return nil
}
