package api

import (
	"net/http"

	"portico/internal/approvals"
	"portico/internal/audit"
	"portico/internal/credentials"
	"portico/internal/provision"
	"portico/internal/subscriptions"
	"portico/internal/wire"
	"portico/models"
)

type reason struct {
	Reason string `json:"reason" doc:"Optional. Both sides see it."`
}

func (c call) subscription(sub models.Subscription) wire.Subscription {
	return wire.NewSubscription(sub, c.Now())
}

func listSubscriptions(c call, filter subscriptions.Filter) (list[wire.Subscription], error) {
	return listOf(c.subscription)(c.Subscriptions.List(c.ctx, c.actor, filter))
}

func mountSubscriptions(api routes) {
	r := api.in("Subscriptions", "/subscriptions")
	get(r, "", "List subscriptions", listSubscriptions)
	create(r, "", "Subscribe applications × products, all or none", func(c call, in subscriptions.Request) (list[wire.Subscription], error) {
		return allOf(c.subscription)(c.Subscriptions.Subscribe(c.ctx, c.actor, in))
	})
	get(r, "/:id", "Get a subscription", func(c call, _ none) (wire.Subscription, error) {
		return as(c.subscription)(c.Subscriptions.Get(c.ctx, c.actor, c.id()))
	})
	change(r, "/:id", "Edit a request, ask for a change, or set the expiry", func(c call, in subscriptions.Changes) (wire.Subscription, error) {
		return as(c.subscription)(c.Subscriptions.Update(c.ctx, c.actor, c.id(), in))
	})
	register(r, http.MethodDelete, "/:id", "Cancel a subscription", http.StatusNoContent, func(c call, in reason) (none, error) {
		_, err := c.Subscriptions.Act(c.ctx, c.actor, c.id(), models.ActCancel, in.Reason)
		return none{}, err
	})
	for _, action := range []models.Action{models.ActSuspend, models.ActResume, models.ActRevoke, models.ActRenew} {
		post(r, "/:id/"+string(action), capital(string(action))+" a subscription", func(c call, in reason) (wire.Subscription, error) {
			return as(c.subscription)(c.Subscriptions.Act(c.ctx, c.actor, c.id(), action, in.Reason))
		})
	}
	post(r, "/:id/retry", "Push a subscription to its gateway again", func(c call, _ none) (wire.Subscription, error) {
		return as(c.subscription)(c.Subscriptions.Retry(c.ctx, c.actor, c.id()))
	})

	get(r, "/:id/jwts", "List a subscription's named JWTs", func(c call, q models.ListQuery) (list[wire.Credential], error) {
		return listOf(c.credential)(c.Credentials.JWTs(c.ctx, c.actor, c.id(), q))
	})
	create(r, "/:id/jwts", "Issue a named JWT", func(c call, in credentials.JWTInput) (wire.Credential, error) {
		return as(c.revealed)(c.Credentials.CreateJWT(c.ctx, c.actor, c.id(), in))
	})
	get(r, "/:id/jwts/:name", "Get a named JWT, without the token", func(c call, _ none) (wire.Credential, error) {
		return as(c.credential)(c.Credentials.JWT(c.ctx, c.actor, c.id(), c.param("name")))
	})
	remove(r, "/:id/jwts/:name", "Revoke a named JWT", func(c call) error { return c.Credentials.RevokeJWT(c.ctx, c.actor, c.id(), c.param("name")) })
}

var decisions = []struct {
	verb   string
	result models.Result
}{{"accept", models.ResultAccepted}, {"reject", models.ResultRejected}}

func mountApprovals(api routes) {
	r := api.in("Approvals", "/approvals")
	get(r, "", "List approvals", func(c call, filter approvals.Filter) (list[wire.Approval], error) {
		return listOf(wire.NewApproval)(c.Approvals.List(c.ctx, c.actor, filter))
	})
	get(r, "/:id", "Get an approval", func(c call, _ none) (wire.Approval, error) {
		return as(wire.NewApproval)(c.Approvals.Get(c.ctx, c.actor, c.id()))
	})
	for _, decision := range decisions {
		post(r, "/:id/"+decision.verb, capital(decision.verb)+" a request", func(c call, in reason) (wire.Approval, error) {
			return as(wire.NewApproval)(c.Approvals.Decide(c.ctx, c.actor, c.id(), decision.result, in.Reason))
		})
		post(r, "/"+decision.verb, capital(decision.verb)+" many requests, each on its own", func(c call, in approvals.Bulk) (list[approvals.Decided], error) {
			return allOf(same[approvals.Decided])(c.Approvals.DecideMany(c.ctx, c.actor, in, decision.result))
		})
	}
	get(api.in("Audit", "/audit"), "", "Read the audit log", func(c call, filter audit.Filter) (list[wire.AuditEntry], error) {
		return listOf(wire.NewAuditEntry)(c.Audit.List(c.ctx, c.actor, filter))
	})
}

type received struct {
	OK bool `json:"ok"`
}

func mountCallbacks(root routes) {
	root.guard = byURL
	r := root.in("Single-use URLs", "")
	for _, decision := range decisions {
		post(r, "/decisions/:token/"+decision.verb, "An approval webhook's "+decision.verb+"_url", func(c call, in reason) (wire.Approval, error) {
			return as(wire.NewApproval)(c.Approvals.DecideByToken(c.ctx, c.param("token"), decision.result, in.Reason))
		})
	}
	post(r, "/callbacks/:token", "A pipeline's callback_url", func(c call, in provision.Report) (received, error) {
		return received{OK: true}, c.Provision.Callback(c.ctx, c.param("token"), in)
	})
}
