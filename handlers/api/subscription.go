package api

import (
	"net/http"

	"portico/internal/approvals"
	"portico/internal/audit"
	"portico/internal/credentials"
	"portico/internal/gateway"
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
	page, err := c.Subscriptions.List(c.ctx, c.actor, filter)
	if err != nil {
		return list[wire.Subscription]{}, err
	}
	return pageOf(page, c.subscription), nil
}

func mountSubscriptions(api routes) {
	r := api.in("Subscriptions", "/subscriptions")
	get(r, "", "List subscriptions", listSubscriptions)
	create(r, "", "Subscribe applications × products, all or none", func(c call, in subscriptions.Request) (list[wire.Subscription], error) {
		all, err := c.Subscriptions.Subscribe(c.ctx, c.actor, in)
		if err != nil {
			return list[wire.Subscription]{}, err
		}
		return listOfAll(models.Map(all, c.subscription)), nil
	})
	get(r, "/:id", "Get a subscription", func(c call, _ none) (wire.Subscription, error) {
		sub, err := c.Subscriptions.Get(c.ctx, c.actor, c.id())
		if err != nil {
			return wire.Subscription{}, err
		}
		return c.subscription(sub), nil
	})
	change(r, "/:id", "Edit a request, ask for a change, or set the expiry", func(c call, in subscriptions.Changes) (wire.Subscription, error) {
		sub, err := c.Subscriptions.Update(c.ctx, c.actor, c.id(), in)
		if err != nil {
			return wire.Subscription{}, err
		}
		return c.subscription(sub), nil
	})
	register(r, http.MethodDelete, "/:id", "Cancel a subscription", http.StatusNoContent, func(c call, in reason) (none, error) {
		_, err := c.Subscriptions.Act(c.ctx, c.actor, c.id(), models.ActCancel, in.Reason)
		return none{}, err
	})
	for _, action := range []models.Action{models.ActSuspend, models.ActResume, models.ActRevoke, models.ActRenew} {
		post(r, "/:id/"+string(action), capital(string(action))+" a subscription", func(c call, in reason) (wire.Subscription, error) {
			sub, err := c.Subscriptions.Act(c.ctx, c.actor, c.id(), action, in.Reason)
			if err != nil {
				return wire.Subscription{}, err
			}
			return c.subscription(sub), nil
		})
	}
	create(r, "/:id/move", "Request the product's successor, with the same plan, answers and keys", func(c call, in subscriptions.MoveInput) (wire.Subscription, error) {
		sub, err := c.Subscriptions.MoveToSuccessor(c.ctx, c.actor, c.id(), in)
		if err != nil {
			return wire.Subscription{}, err
		}
		return c.subscription(sub), nil
	})
	post(r, "/:id/retry", "Push a subscription to its gateway again", func(c call, _ none) (wire.Subscription, error) {
		sub, err := c.Subscriptions.Retry(c.ctx, c.actor, c.id())
		if err != nil {
			return wire.Subscription{}, err
		}
		return c.subscription(sub), nil
	})

	mountRequests(r)
	mountPlans(r)
	create(r, "/:id/trial_keys", "Get a key that opens one subscription for 15 minutes", func(c call, _ none) (wire.TrialKey, error) {
		return c.Credentials.IssueTrial(c.ctx, c.actor, c.id())
	})
	get(r, "/:id/jwts", "List a subscription's named JWTs", func(c call, q models.ListQuery) (list[wire.Credential], error) {
		page, err := c.Credentials.JWTs(c.ctx, c.actor, c.id(), q)
		if err != nil {
			return list[wire.Credential]{}, err
		}
		return pageOf(page, c.credential), nil
	})
	create(r, "/:id/jwts", "Issue a named JWT", func(c call, in credentials.JWTInput) (wire.Credential, error) {
		credential, err := c.Credentials.CreateJWT(c.ctx, c.actor, c.id(), in)
		if err != nil {
			return wire.Credential{}, err
		}
		return c.revealed(credential), nil
	})
	get(r, "/:id/jwts/:name", "Get a named JWT, without the token", func(c call, _ none) (wire.Credential, error) {
		credential, err := c.Credentials.JWT(c.ctx, c.actor, c.id(), c.param("name"))
		if err != nil {
			return wire.Credential{}, err
		}
		return c.credential(credential), nil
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
		page, err := c.Approvals.List(c.ctx, c.actor, filter)
		if err != nil {
			return list[wire.Approval]{}, err
		}
		return pageOf(page, wire.NewApproval), nil
	})
	get(r, "/:id", "Get an approval", func(c call, _ none) (wire.Approval, error) {
		approval, err := c.Approvals.Get(c.ctx, c.actor, c.id())
		if err != nil {
			return wire.Approval{}, err
		}
		return wire.NewApproval(approval), nil
	})
	mountConversations(r)
	for _, decision := range decisions {
		post(r, "/:id/"+decision.verb, capital(decision.verb)+" a request", func(c call, in approvals.Decision) (wire.Approval, error) {
			approval, err := c.Approvals.DecideWith(c.ctx, c.actor, c.id(), decision.result, in)
			if err != nil {
				return wire.Approval{}, err
			}
			return wire.NewApproval(approval), nil
		})
		post(r, "/"+decision.verb, capital(decision.verb)+" many requests, each on its own", func(c call, in subscriptions.Bulk) (list[subscriptions.Decided], error) {
			all, err := c.Approvals.DecideMany(c.ctx, c.actor, in, decision.result)
			if err != nil {
				return list[subscriptions.Decided]{}, err
			}
			return listOfAll(all), nil
		})
	}
	get(api.in("Audit", "/audit"), "", "Read the audit log", func(c call, filter audit.Filter) (list[wire.AuditEntry], error) {
		page, err := c.Audit.List(c.ctx, c.actor, filter)
		if err != nil {
			return list[wire.AuditEntry]{}, err
		}
		return pageOf(page, wire.NewAuditEntry), nil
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
			approval, err := c.Approvals.DecideByToken(c.ctx, c.param("token"), decision.result, in.Reason)
			if err != nil {
				return wire.Approval{}, err
			}
			return wire.NewApproval(approval), nil
		})
	}
	post(r, "/callbacks/:token", "A pipeline's callback_url", func(c call, in gateway.Report) (received, error) {
		return received{OK: true}, c.Provision.Callback(c.ctx, c.param("token"), in)
	})
}
