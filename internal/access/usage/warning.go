package usage

import (
	"fmt"
	"time"

	"portico/models"
)

// quotaUse is what a meter's latest call says of its quota.
type quotaUse struct {
	subscriptionID string
	quota          int64
	period         models.QuotaPeriod
	// at is the call's time in Unix seconds.
	at int64
	// refused is needed because replicas that share a quota may refuse calls a little before the total has reached it.
	refused bool
}

// warnings are the mails that a pair's total calls for. Their ids keep each to once for a period and a quota, whichever process counts.
func (u quotaUse) warnings(p pair, total models.QuotaCount) (mails []models.TeamMail) {
	if u.quota == 0 {
		return nil
	}
	at := time.Unix(u.at, 0)
	start, end := u.period.Bounds(at)
	warn := func(event models.Event) {
		mails = append(mails, models.TeamMail{
			ID: fmt.Sprint(event, " ", p.applicationID, " ", p.productID, " ", u.period, " ", start, " ", u.quota), SubscriptionID: u.subscriptionID, Event: event,
			Message: fmt.Sprintf("The quota is %s a %s. It starts anew on %s.", models.Count(u.quota, "call"), u.period, models.LongMoment(time.Unix(end, 0))),
		})
	}
	used := total.Used(u.period, at)
	if used >= u.quota-u.quota/5 {
		warn(models.EventQuotaNear)
	}
	if used >= u.quota || u.refused {
		warn(models.EventQuotaUsed)
	}
	return mails
}
