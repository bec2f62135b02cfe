package hub

import (
	"net/url"
	"slices"
	"strings"

	"portico/handlers/web"
	"portico/internal/applications"
	"portico/internal/catalog"
	"portico/internal/subscriptions"
	"portico/models"
	view "portico/views/hub"
)

func chosenProducts(c *web.Context, ids []string) ([]catalog.Offer, error) {
	return models.Every(func(q models.ListQuery) (models.Page[catalog.Offer], error) {
		return c.App.Catalog.List(c.Ctx, c.Actor, catalog.Filter{ListQuery: q, IDs: ids})
	})
}

func subscribeForm(c *web.Context) (err error) {
	ids := models.Unique(slices.DeleteFunc(c.QueryParams()["product"], func(id string) bool { return id == "" }))
	if len(ids) == 0 || len(ids) > models.MaxBatch {
		return c.Again("/", models.Invalid("", "Tick the APIs that you want to subscribe to, at most %s.", models.Number(models.MaxBatch)))
	}
	page := view.SubscribePage{Chosen: c.QueryParams()["applications"]}
	page.Products, err = chosenProducts(c, ids)
	if err == nil && len(page.Products) < len(ids) {
		err = models.NotFound("Product")
	}
	if err != nil {
		return err
	}
	page.Applications, err = models.Every(func(q models.ListQuery) (models.Page[models.Application], error) {
		return c.App.Applications.List(c.Ctx, c.Actor, applications.Filter{ListQuery: q, Own: true})
	})
	if err != nil {
		return err
	}
	page.Applications = slices.DeleteFunc(page.Applications, func(application models.Application) bool { return !application.Active })
	if page.Teams, err = c.MyTeams(); err != nil {
		return err
	}
	if len(page.Products) == 1 {
		if page.StillToMove, err = c.App.Subscriptions.StillToMove(c.Ctx, c.Actor, page.Products[0].ID); err != nil {
			return err
		}
	}
	return c.Page(view.Subscribe(page))
}

func subscribe(c *web.Context) (err error) {
	form := c.Request().PostForm
	request := subscriptions.Request{
		ApplicationIDs: form["applications"], ProductIDs: form["product"], Plans: subscriptions.PlanChoices{},
		RequestDetails: models.RequestDetails{UseCase: c.Posted("use_case"), UsageFrequency: c.Posted("usage_frequency")},
		Consent:        postedConsent(c), AnswersTo: map[string]models.Answers{},
	}
	var offers []catalog.Offer
	if count := len(request.ProductIDs); count > 0 && count <= models.MaxBatch {
		if offers, err = chosenProducts(c, request.ProductIDs); err != nil {
			return err
		}
	}
	for _, offer := range offers {
		request.AnswersTo[offer.ID] = postedAnswers(c, offer.Product, view.AnswerPrefix(offer.ID, len(offers)))
	}
	for _, id := range request.ProductIDs {
		request.Plans[id] = c.Posted(view.PlanField(id))
	}
	var subs []models.Subscription
	switch name := c.Posted("name"); {
	case strings.TrimSpace(name) != "":
		subs, err = c.App.Applications.CreateAndSubscribe(c.Ctx, c.Actor, applications.Input{Name: models.Some(name), TeamID: models.Some(c.Posted("team_id"))}, request)
	case len(request.ApplicationIDs) == 0:
		err = models.Invalid("applications", "Tick an application, or name a new one.")
	default:
		subs, err = c.App.Subscriptions.Subscribe(c.Ctx, c.Actor, request)
	}
	if err != nil {
		return c.Again("/subscribe?"+url.Values{"product": request.ProductIDs}.Encode(), err)
	}
	next := "/subscriptions"
	if !slices.ContainsFunc(subs, func(sub models.Subscription) bool { return sub.ApplicationID != subs[0].ApplicationID }) {
		next = "/applications/" + subs[0].ApplicationID
	}
	return c.Go(next, subscribed(subs))
}

func subscribed(subs []models.Subscription) string {
	waiting := len(slices.DeleteFunc(slices.Clone(subs), func(sub models.Subscription) bool { return sub.Status != models.StatusWaiting }))
	switch {
	case len(subs) > 1:
		return models.Count(len(subs), "subscription") + " made: " + models.Number(len(subs)-waiting) + " active, " + models.Number(waiting) + " waiting for approval."
	case waiting == 1:
		return "Your request for " + subs[0].Product.Name + " is under review."
	}
	return "Subscribed to " + subs[0].Product.Name + "."
}
