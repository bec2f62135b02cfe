package hub

import (
	"time"

	"portico/handlers/web"
	"portico/internal/credentials"
	"portico/internal/subscriptions"
	"portico/models"
	"portico/views/shared"
)

// subscriptionPages serves a subscription to one side, in the Hub or in the Provider Portal.
type subscriptionPages struct{ side models.Party }

// MountSubscription registers one side's page and the actions that the transition table gives that side.
func MountSubscription(r web.Routes, side models.Party) {
	p, path := subscriptionPages{side}, shared.SubscriptionsPath(side)+"/:id"
	r.GET(path, p.show)
	r.GET(path+"/sync", p.showSync)
	r.POST(path+"/retry", func(c *web.Context) error {
		_, err := c.App.Subscriptions.Retry(c.Ctx, c.Actor, c.Param("id"))
		return c.Back(p.path(c), err, "Portico is trying the gateway again.")
	})
	r.POST(path+"/revoke", p.act(models.ActRevoke, "The subscription is revoked."))
	r.POST(path+"/cancel", p.act(models.ActCancel, "The subscription is cancelled."))
	if side == models.ByTeam {
		r.POST(path, p.change)
		r.POST(path+"/jwts", p.createJWT)
		r.POST(path+"/move", p.move)
		r.POST(path+"/terms", p.acceptTerms)
		r.POST(path+"/renewal", p.askToRenew)
		r.POST(path+"/messages", p.write)
		return
	}
	r.POST(path+"/suspend", p.act(models.ActSuspend, "The subscription is suspended."))
	r.POST(path+"/resume", p.act(models.ActResume, "The subscription is active again."))
	r.POST(path+"/renew", p.act(models.ActRenew, "The subscription is renewed."))
	r.POST(path+"/expiry", p.setExpiry)
	r.POST(path+"/set_plan", func(c *web.Context) error {
		_, err := c.App.Subscriptions.SetPlan(c.Ctx, c.Actor, c.Param("id"), subscriptions.PlanSetting{PlanID: c.Posted("plan_id"), Reason: c.Posted("reason")})
		return c.Back(p.path(c), err, "The plan is set.")
	})
	r.POST(path+"/jwts/delete", func(c *web.Context) error {
		return c.Back(p.path(c), c.App.Credentials.RevokeJWT(c.Ctx, c.Actor, c.Param("id"), c.Posted("name")), "The JWT is revoked.")
	})
}

func (p subscriptionPages) path(c *web.Context) string {
	return c.Under(shared.SubscriptionsPath(p.side))
}

func (p subscriptionPages) load(c *web.Context) (subscriptions.Detail, error) {
	detail, err := c.App.Subscriptions.Detail(c.Ctx, c.Actor, c.Param("id"))
	if err == nil && detail.Party&p.side == 0 {
		err = models.NotFound("Subscription")
	}
	return detail, err
}

func (p subscriptionPages) show(c *web.Context) (err error) {
	page := shared.SubscriptionPage{Side: p.side}
	if page.Detail, err = p.load(c); err != nil {
		return err
	}
	var own models.Page[models.Credential]
	switch all := web.First(models.MaxPageSize); {
	case page.Status.Ended() || page.Application.Deleted:
	case p.side == models.ByApprover:
		own, err = c.App.Credentials.JWTs(c.Ctx, c.Actor, page.ID, all)
	default:
		own, err = c.App.Credentials.List(c.Ctx, c.Actor, credentials.Filter{ListQuery: all, ApplicationIDs: []string{page.ApplicationID}, SubscriptionID: page.ID})
	}
	if err != nil {
		return err
	}
	page.Credentials = own.Items
	if err := p.loadRequest(c, &page); err != nil {
		return err
	}
	if err := loadMove(c, &page); err != nil {
		return err
	}
	return c.Page(shared.Subscription(page))
}

func (p subscriptionPages) showSync(c *web.Context) error {
	detail, err := p.load(c)
	if err != nil {
		return err
	}
	return c.Page(shared.SyncNotice(detail.Subscription, p.side))
}

func showState(c *web.Context) error {
	detail, err := c.App.Subscriptions.Detail(c.Ctx, c.Actor, c.Param("id"))
	if err != nil {
		return err
	}
	return c.Page(shared.State(detail.Subscription))
}

func (p subscriptionPages) act(action models.Action, message string) web.Handler {
	return func(c *web.Context) error {
		_, err := c.App.Subscriptions.Act(c.Ctx, c.Actor, c.Param("id"), action, c.Posted("reason"))
		return c.Back(p.path(c), err, message)
	}
}

func (p subscriptionPages) change(c *web.Context) error {
	detail, err := p.load(c)
	if err != nil {
		return err
	}
	changes := subscriptions.Changes{PlanID: c.Sent("plan_id"), UseCase: c.Sent("use_case"), UsageFrequency: c.Sent("usage_frequency")}
	if len(detail.Product.RequestFields) > 0 {
		changes.Answers = models.Some(postedAnswers(c, detail.Product, ""))
	}
	sub, err := c.App.Subscriptions.Update(c.Ctx, c.Actor, c.Param("id"), changes)
	if sub.OpenApproval != nil {
		return c.Back(p.path(c), err, "Your request is under review.")
	}
	return c.Back(p.path(c), err, "These details are in force.")
}

func (p subscriptionPages) move(c *web.Context) error {
	detail, err := p.load(c)
	if err != nil {
		return err
	}
	successor, err := c.App.Catalog.Successor(c.Ctx, c.Actor, detail.Product)
	if err != nil {
		return err
	}
	in := subscriptions.MoveInput{PlanID: c.Posted("plan_id"), Answers: postedAnswers(c, successor, ""), Consent: postedConsent(c)}
	sub, err := c.App.Subscriptions.MoveToSuccessor(c.Ctx, c.Actor, c.Param("id"), in)
	message := "The application is subscribed to the new version."
	if sub.Status == models.StatusWaiting {
		message = "Your request for the new version is under review."
	}
	return c.Onward(p.path(c), err, "/subscriptions/"+sub.ID, message)
}

type expiryForm struct {
	ExpiresAt *time.Time `form:"expires_at"`
}

func (p subscriptionPages) setExpiry(c *web.Context) error {
	form, err := web.Form[expiryForm](c)
	if err == nil {
		_, err = c.App.Subscriptions.Update(c.Ctx, c.Actor, c.Param("id"), subscriptions.Changes{ExpiresAt: models.Some(form.ExpiresAt)})
	}
	return c.Back(p.path(c), err, "The expiry is set.")
}

func (p subscriptionPages) createJWT(c *web.Context) error {
	revealed, err := c.App.Credentials.CreateJWT(c.Ctx, c.Actor, c.Param("id"), credentials.JWTInput{Name: c.Posted("name")})
	return showSecret(c, p.path(c), revealed, err)
}
