package notify

import (
	"time"

	"portico/internal/platform/keyring"
	"portico/models"
)

const mailsPerDeveloperAndHour = 50

// holdBackFloods drops the mail beyond what one developer may cause to somebody else, who still has the inbox and the pages.
func (o *outbox) holdBackFloods() error {
	actor := o.tx.Actor
	if !actor.SignedIn() || actor.Provides() || actor.ViaID != "" {
		return nil
	}
	var kept []letter
	for _, delivery := range o.letters {
		if delivery.Channel == models.ByEmail && delivery.Target != actor.Email {
			key := o.service.store.Keys.Digest(keyring.ForThrottle, "subscription mails\x00"+actor.ID+"\x00"+delivery.Target)
			caused, err := o.tx.CountAttempt(key, time.Hour)
			if err != nil {
				return err
			}
			if caused > mailsPerDeveloperAndHour {
				continue
			}
		}
		kept = append(kept, delivery)
	}
	o.letters = kept
	return nil
}
