package api

import (
	"portico/internal/approvals"
	"portico/internal/subscriptions"
	"portico/internal/wire"
	"portico/models"
)

type teamMessage struct {
	Text string `json:"text" required:"always" example:"Portugal and Spain." doc:"Up to 2,000 characters."`
}

func mountRequests(r routes) {
	post(r, "/:id/request_renewal", "Ask for a new term", func(c call, in subscriptions.RenewalInput) (wire.Subscription, error) {
		sub, err := c.Subscriptions.AskToRenew(c.ctx, c.actor, c.id(), in)
		if err != nil {
			return wire.Subscription{}, err
		}
		return c.subscription(sub), nil
	})
	get(r, "/:id/acceptances", "List who accepted which terms", func(c call, _ none) (list[wire.Acceptance], error) {
		all, err := c.Subscriptions.Acceptances(c.ctx, c.actor, c.id())
		if err != nil {
			return list[wire.Acceptance]{}, err
		}
		return listOfAll(models.Map(all, wire.NewAcceptance)), nil
	})
	get(r, "/:id/messages", "Read the conversation on a subscription's requests", func(c call, _ none) (list[wire.Message], error) {
		messages, err := c.Subscriptions.Messages(c.ctx, c.actor, c.id())
		if err != nil {
			return list[wire.Message]{}, err
		}
		return listOfAll(models.Map(messages, wire.NewMessage)), nil
	})
	create(r, "/:id/messages", "Write to the approvers of the open request", func(c call, in teamMessage) (wire.Message, error) {
		message, err := c.Subscriptions.Write(c.ctx, c.actor, c.id(), in.Text)
		if err != nil {
			return wire.Message{}, err
		}
		return wire.NewMessage(message), nil
	})
	for _, action := range subscriptions.BulkActions {
		post(r, "/"+string(action), capital(string(action))+" many subscriptions, each on its own", func(c call, in subscriptions.Bulk) (list[subscriptions.Decided], error) {
			all, err := c.Subscriptions.ActOnMany(c.ctx, c.actor, in, action)
			if err != nil {
				return list[subscriptions.Decided]{}, err
			}
			return listOfAll(all), nil
		})
	}
}

func mountConversations(r routes) {
	get(r, "/:id/messages", "Read a request's conversation, with the approvers' notes", func(c call, _ none) (list[wire.Message], error) {
		messages, err := c.Approvals.Messages(c.ctx, c.actor, c.id())
		if err != nil {
			return list[wire.Message]{}, err
		}
		return listOfAll(models.Map(messages, wire.NewMessage)), nil
	})
	create(r, "/:id/messages", "Write to the team that asks, or leave a note", func(c call, in approvals.MessageInput) (wire.Message, error) {
		message, err := c.Approvals.Write(c.ctx, c.actor, c.id(), in)
		if err != nil {
			return wire.Message{}, err
		}
		return wire.NewMessage(message), nil
	})
	get(r, "/:id/context", "Get the asking team's other subscriptions and its past", func(c call, _ none) (wire.Background, error) {
		b, err := c.Approvals.Background(c.ctx, c.actor, c.id())
		if err != nil {
			return wire.Background{}, err
		}
		return wire.Background{Incidents: models.Map(b.Incidents, wire.NewAuditEntry), Subscriptions: models.Map(b.Subscriptions, func(sub models.Subscription) wire.UsedSubscription {
			return wire.UsedSubscription{Subscription: c.subscription(sub), RecentCalls: b.Calls[sub.ID]}
		})}, nil
	})
}

func subscribeDirectly(c call, in subscriptions.Grant) (wire.Subscription, error) {
	sub, err := c.Subscriptions.SubscribeDirectly(c.ctx, c.actor, c.id(), in)
	if err != nil {
		return wire.Subscription{}, err
	}
	return c.subscription(sub), nil
}
