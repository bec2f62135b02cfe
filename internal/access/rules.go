package access

import (
	"time"

	"portico/models"
)

// checks are the rule of access, all but the plan's limits. The first that refuses gives the answer.
var checks = [...]func(attempt) Verdict{
	credentialIsLive,
	subscriptionIsActive,
	productIsOpenToTeam,
	kindIsAccepted,
}

// attempt is one credential at one product, at one moment in Unix microseconds.
type attempt struct {
	product *product
	entry   *entry
	now     int64
}

var allowed = Verdict{Outcome: Allowed}

func judge(p *product, e *entry, now time.Time) Verdict {
	a := attempt{product: p, entry: e, now: now.UnixMicro()}
	for _, check := range checks {
		if verdict := check(a); verdict.Outcome != Allowed {
			return verdict
		}
	}
	return allowed
}

func credentialIsLive(a attempt) Verdict {
	if a.now >= a.entry.liveUntil {
		return Verdict{Unknown, a.entry.whyDead}
	}
	return allowed
}

// subscriptionIsActive includes the application and its team, which the query in lookup.go reads with it.
func subscriptionIsActive(a attempt) Verdict {
	if a.now >= a.entry.subscribedUntil {
		return Verdict{Forbidden, a.entry.whyClosed}
	}
	return allowed
}

// productIsOpenToTeam closes a product at once, while its subscriptions are still being ended.
func productIsOpenToTeam(a attempt) Verdict {
	if !a.product.openTo(a.entry.teamID) {
		return Verdict{Forbidden, models.CauseNotSubscribed}
	}
	return allowed
}

func kindIsAccepted(a attempt) Verdict {
	if !a.product.Auth.Accepts(a.entry.kind) {
		return Verdict{Forbidden, models.CauseKindNotAccepted}
	}
	return allowed
}
