package notify

import (
	"testing"
	"time"

	"portico/models"
)

func TestSchedulesLastAsLongAsTheManualSays(t *testing.T) {
	s := &Service{Config: Config{RetryUnit: time.Second}}
	for _, c := range []struct {
		channel     models.Channel
		retry       models.Retry
		least, most time.Duration
	}{
		{models.ByWebhook, models.RetryDefault, 31 * time.Second, 31 * time.Second},
		{models.ByWebhook, models.RetryLong, 72 * time.Hour, 73 * time.Hour},
		{models.ByEmail, "", 6 * time.Hour, 7 * time.Hour},
	} {
		var total time.Duration
		for delivery := (models.Delivery{Channel: c.channel, Attempts: 1}); ; delivery.Attempts++ {
			wait, again := s.retry(delivery, c.retry)
			if !again {
				break
			}
			total += wait
		}
		if total < c.least || total > c.most {
			t.Errorf("%s %s lasts %s", c.channel, c.retry, total)
		}
	}
}
