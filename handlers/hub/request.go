package hub

import (
	"strings"

	"portico/handlers/web"
	"portico/internal/subscriptions"
	"portico/models"
	"portico/views/shared"
)

// postedAnswers has one for each of the product's questions, and a null for each that was left empty.
func postedAnswers(c *web.Context, product models.Product, prefix string) models.Answers {
	values := models.AnswerValues{}
	for _, field := range product.RequestFields {
		values[field.ID] = field.FromText(strings.TrimSpace(c.Posted(prefix + models.AnswerField(field.ID))))
	}
	return values.Answers()
}

func postedConsent(c *web.Context) models.Consent {
	return models.Consent{AcceptTerms: c.Ticked("accept_terms").Value, ShownTerms: models.NonNil(c.Request().PostForm["terms_shown"])}
}

func (p subscriptionPages) acceptTerms(c *web.Context) error {
	consent := postedConsent(c)
	if !consent.AcceptTerms {
		return c.Again(p.path(c), models.Invalid("accept_terms", "Tick the box to accept the terms."))
	}
	_, err := c.App.Subscriptions.Update(c.Ctx, c.Actor, c.Param("id"), subscriptions.Changes{Consent: consent})
	return c.Back(p.path(c), err, "The terms are accepted.")
}

func (p subscriptionPages) askToRenew(c *web.Context) error {
	sub, err := c.App.Subscriptions.AskToRenew(c.Ctx, c.Actor, c.Param("id"), subscriptions.RenewalInput{Reason: c.Posted("reason"), Consent: postedConsent(c)})
	if sub.OpenApproval != nil {
		return c.Back(p.path(c), err, "Your request is under review.")
	}
	return c.Back(p.path(c), err, "The subscription is renewed.")
}

func (p subscriptionPages) write(c *web.Context) error {
	_, err := c.App.Subscriptions.Write(c.Ctx, c.Actor, c.Param("id"), c.Posted("text"))
	if !c.Partial() {
		return c.Back(p.path(c), err, "Your message is sent.")
	}
	if err != nil {
		return err
	}
	sub, err := c.App.Subscriptions.Get(c.Ctx, c.Actor, c.Param("id"))
	if err != nil {
		return err
	}
	conversation, err := p.conversation(c, sub)
	if err != nil {
		return err
	}
	return c.Page(shared.Answered(conversation, models.Deref(sub.OpenApproval)))
}

// conversation can be written in by the team. Approvers write on the approval's page.
func (p subscriptionPages) conversation(c *web.Context, sub models.Subscription) (conversation shared.Conversation, err error) {
	conversation.Side = p.side
	if p.side == models.ByTeam && sub.ApprovalAt(c.App.Now()) != nil {
		conversation.Action = p.path(c) + "/messages"
	}
	conversation.Messages, err = c.App.Subscriptions.Messages(c.Ctx, c.Actor, sub.ID)
	return conversation, err
}

// loadRequest adds what the page shows of the subscription's requests and terms.
func (p subscriptionPages) loadRequest(c *web.Context, page *shared.SubscriptionPage) (err error) {
	if page.Conversation, err = p.conversation(c, page.Subscription); err != nil {
		return err
	}
	if page.AcceptedDigest != "" {
		if page.Acceptances, err = c.App.Subscriptions.Acceptances(c.Ctx, c.Actor, page.ID); err != nil {
			return err
		}
	}
	if p.side == models.ByApprover && page.OpenApproval != nil {
		_, err := c.App.Approvals.Get(c.Ctx, c.Actor, page.OpenApproval.ID)
		page.OthersDecide = models.KindOf(err) == models.KindNotFound
		if err != nil && !page.OthersDecide {
			return err
		}
	}
	return nil
}
