package access

import (
	"context"
	"time"

	"portico/internal/access/usage"
	"portico/models"
)

// Gate is one product as it stands when a call arrives. It serves for that one call.
type Gate struct {
	checker *Checker
	// product is nil if Portico cannot tell how it stands.
	product *product
}

// Gate finds a product's gate. One that does not exist refuses every call.
func (c *Checker) Gate(ctx context.Context, productID string) Gate {
	if !c.inContact() {
		return Gate{checker: c}
	}
	p, err := c.product(ctx, productID)
	if err != nil {
		return Gate{checker: c}
	}
	return Gate{checker: c, product: p}
}

// Auth says where in a request the product expects a credential.
func (g Gate) Auth() models.Auth {
	if g.product == nil {
		return noProduct.Auth
	}
	return g.product.Auth
}

// Check decides one call and counts it.
func (g Gate) Check(ctx context.Context, call Call) Decision {
	decision := unavailable
	if g.product != nil {
		decision = g.decide(ctx, call)
		decision.Lifecycle = g.product.lifecycleFor(decision.Outcome)
	}
	g.checker.counts[decision.Outcome].Add(1)
	return decision
}

var unavailable = Decision{Verdict: Verdict{Outcome: Unavailable}}

// decide runs the checks, and then the meter, so that a refused call uses nothing up.
func (g Gate) decide(ctx context.Context, call Call) Decision {
	if call.Credential.bearer() {
		call.Credential.provider = g.product.provider
	}
	for {
		e, err := g.checker.entry(ctx, g.product.ID, call.Credential)
		if err != nil {
			return unavailable
		}
		now := g.checker.clock()
		decision := Decision{Verdict: judge(g.product, e, now)}
		if decision.Outcome == Allowed {
			var retired bool
			if decision, retired = g.meter(e, call, now); retired {
				// The entry is loaded again, with a new meter.
				continue
			}
		}
		if decision.Outcome != Allowed {
			g.countRefusal(e, decision.Cause, now)
		}
		return decision
	}
}

// meter counts the call if the plan has room.
func (g Gate) meter(e *entry, call Call, now time.Time) (decision Decision, retired bool) {
	plan, _ := g.product.Plan(e.planID)
	counted := usage.Call{
		CredentialID:   e.credentialID,
		SubscriptionID: e.SubscriptionID,
		Operation:      g.product.routes.Match(call.Method, call.Path),
		Edition:        g.product.edition,
	}
	taken, allowance := e.meter.Take(plan, counted, now)
	switch taken {
	case usage.Counted:
		return Decision{Verdict: allowed, Identity: e.Identity, Allowance: allowance}, false
	case usage.TooFast:
		return Decision{Verdict: Verdict{RateLimited, models.CauseRateLimited}, Allowance: allowance}, false
	case usage.QuotaUsed:
		return Decision{Verdict: Verdict{QuotaUsed, models.CauseQuotaUsed}, Allowance: allowance}, false
	default:
		return unavailable, true
	}
}

// countRefusal passes over an unknown key at an unknown product, which concerns nobody.
func (g Gate) countRefusal(e *entry, cause models.Cause, now time.Time) {
	if g.product.ID == "" && e == nobody {
		return
	}
	g.checker.meters.Refuse(usage.Refusal{
		ProductID:     g.product.ID,
		Incarnation:   g.product.Incarnation,
		ApplicationID: e.ApplicationID,
		CredentialID:  e.credentialID,
		Cause:         cause,
	}, now)
}
