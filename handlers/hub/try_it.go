package hub

import (
	"net/http"
	"slices"

	"portico/handlers/web"
	"portico/internal/credentials"
	"portico/internal/reference/openapi"
	"portico/internal/subscriptions"
	"portico/models"
	"portico/views/reference"
)

// activeSubscriptions are those of the actor's own applications that give access to the product now.
func activeSubscriptions(c *web.Context, productID string) ([]models.Subscription, error) {
	filter := subscriptions.Filter{ListQuery: web.First(models.MaxPageSize), ProductID: productID, Side: models.ByTeam, Status: []models.Status{models.StatusSubscribed}}
	page, err := c.App.Subscriptions.List(c.Ctx, c.Actor, filter)
	return slices.DeleteFunc(page.Items, func(sub models.Subscription) bool { return !sub.Application.Active }), err
}

func trials(c *web.Context, product models.Product) ([]models.Subscription, error) {
	if !c.Actor.SignedIn() || !credentials.OffersTrial(product) {
		return nil, nil
	}
	return activeSubscriptions(c, product.ID)
}

// buildRequest answers the script of "Try it" with the call that the form's values make. It calls nothing and stores nothing.
func buildRequest(c *web.Context, source reference.Source) error {
	detail, err := source.Detail(c.Param("anchor"))
	if err != nil {
		return failScript(c, err)
	}
	request, err := web.Bind[openapi.Request](c.Request().PostForm, "query")
	if err != nil {
		return failScript(c, err)
	}
	request.Server = source.Server(detail, request.Server).URL
	call, err := detail.Typed(request, c.Request().PostForm)
	if err != nil {
		return failScript(c, err)
	}
	return c.JSON(http.StatusOK, call)
}

func issueTrialKey(c *web.Context) error {
	key, err := c.App.Credentials.IssueTrial(c.Ctx, c.Actor, c.Param("id"))
	if err != nil {
		return failScript(c, err)
	}
	return c.JSON(http.StatusCreated, key)
}

// failScript gives a known error as JSON. Any other takes the usual way, which logs it.
func failScript(c *web.Context, err error) error {
	if models.KindOf(err) == models.KindInternal {
		return err
	}
	status, problem := web.Explain(c, err)
	return c.JSON(status, web.NewFailure(status, problem.Message))
}
