package api

import (
	"cmp"

	"portico/internal/catalog"
	"portico/internal/gateway"
	"portico/internal/gateway/probe"
	"portico/internal/reference/document"
	"portico/internal/subscriptions"
	"portico/internal/wire"
	"portico/models"
)

func mountProducts(api routes) {
	mountProductRoutes(api.in("Products", "/api_products"))
	portals := api.in("Portals", "/portals")
	get(portals, "", "List portals", func(c call, q models.ListQuery) (list[wire.Portal], error) {
		page, err := c.Catalog.Portals(c.ctx, q)
		if err != nil {
			return list[wire.Portal]{}, err
		}
		return pageOf(page, wire.NewPortal), nil
	})
	create(portals, "", "Create a portal", savePortal)
	get(portals, "/:portal_id", "Get a portal", func(c call, _ none) (wire.Portal, error) {
		portal, err := c.Catalog.Portal(c.ctx, c.param("portal_id"))
		if err != nil {
			return wire.Portal{}, err
		}
		return wire.NewPortal(portal), nil
	})
	change(portals, "/:portal_id", "Change a portal", savePortal)
	remove(portals, "/:portal_id", "Delete a portal", func(c call) error { return c.Catalog.DeletePortal(c.ctx, c.actor, c.param("portal_id")) })
	put(portals, "/:portal_id/logo", "Set a portal's logo, or remove it with an empty body", func(c call, image file) (wire.Portal, error) {
		portal, err := c.Catalog.SetLogo(c.ctx, c.actor, c.param("portal_id"), image)
		if err != nil {
			return wire.Portal{}, err
		}
		return wire.NewPortal(portal), nil
	})
	mountGuides(portals.in("Portals", "/:portal_id"), "a portal's")
	mountProductRoutes(portals.in("Products of one portal", "/:portal_id/api_products"))
}

func savePortal(c call, in catalog.PortalInput) (wire.Portal, error) {
	portal, err := c.Catalog.SavePortal(c.ctx, c.actor, c.param("portal_id"), in)
	if err != nil {
		return wire.Portal{}, err
	}
	return wire.NewPortal(portal), nil
}

func mountProductRoutes(r routes) {
	get(r, "", "List products", listProducts)
	create(r, "", "Create a product", func(c call, in catalog.Input) (wire.Product, error) {
		product, err := c.Catalog.Create(c.ctx, c.actor, c.portalID(), in)
		return c.product(product.ID, err)
	})
	get(r, "/:id", "Get a product", func(c call, _ none) (wire.Product, error) { return c.product(c.id(), nil) })
	change(r, "/:id", "Change, publish, unpublish or retire a product", ofProduct(func(c call, in catalog.Input) (wire.Product, error) {
		_, err := c.Catalog.Update(c.ctx, c.actor, c.id(), in)
		return c.product(c.id(), err)
	}))
	remove(r, "/:id", "Delete a product", inPortal(func(c call) error { return c.Catalog.Delete(c.ctx, c.actor, c.id()) }))
	mountDocument(r)
	mountRevisions(r)
	get(r, "/:id/usage", "Report who calls what in a product", ofProduct(productUsage))
	get(r, "/:id/moves", "List who has moved to a product's successor, and who still calls", ofProduct(listMoves))
	mountGuides(r.in(r.tag, "/:id"), "a product's")
	post(r, "/:id/check_gateway", "Check that a product's gateway target enforces access", ofProduct(func(c call, _ none) (gateway.Check, error) {
		return c.Provision.CheckBinding(c.ctx, c.actor, c.id())
	}))
	post(r, "/:id/probe_gateway", "Call a product's server as a stranger would", ofProduct(func(c call, in probe.Input) (probe.Probe, error) {
		return c.Probe.Run(c.ctx, c.actor, c.id(), in)
	}))
	get(r, "/:id/recipes/:gateway", "Get a product's recipe for nginx, caddy, traefik, envoy or apisix", ofProduct(recipeOf))

	get(r, "/:id/subscriptions", "List a product's subscriptions", ofProduct(func(c call, filter subscriptions.Filter) (list[wire.Subscription], error) {
		filter.ProductID = c.id()
		return listSubscriptions(c, filter)
	}))
	create(r, "/:id/subscriptions", "Subscribe an application", ofProduct(subscribeOne))
	create(r, "/:id/subscribers", "Subscribe an application directly, as an approver", ofProduct(subscribeDirectly))
	post(r, "/:id/set_plan", "Give a plan to all of a product's subscriptions that have none", ofProduct(setFirstPlan))
	get(r, "/:id/subscriptions/:sid", "Get a product's subscription", func(c call, _ none) (wire.Subscription, error) {
		sub, err := c.productSubscription()
		if err != nil {
			return wire.Subscription{}, err
		}
		return c.subscription(sub), nil
	})
	remove(r, "/:id/subscriptions/:sid", "Cancel a product's subscription", func(c call) error {
		sub, err := c.productSubscription()
		if err == nil {
			_, err = c.Subscriptions.Act(c.ctx, c.actor, sub.ID, models.ActCancel, "")
		}
		return err
	})
}

// portalID is empty if neither the path nor the query names one.
func (c call) portalID() string { return cmp.Or(c.param("portal_id"), c.QueryParam("portal_id")) }

// inPortal makes a product of another portal, or one that the caller cannot see, a 404.
func inPortal(handle func(call) error) func(call) error {
	return func(c call) error {
		if _, err := c.Catalog.Get(c.ctx, c.actor, c.portalID(), c.id()); err != nil {
			return err
		}
		return handle(c)
	}
}

// ofProduct is inPortal for a route with an answer.
func ofProduct[In, Out any](handle func(call, In) (Out, error)) func(call, In) (Out, error) {
	return func(c call, in In) (out Out, err error) {
		err = inPortal(func(c call) (err error) {
			out, err = handle(c, in)
			return err
		})(c)
		return out, err
	}
}

// ofOffer is ofProduct for a route that needs the product.
func ofOffer[In, Out any](handle func(call, catalog.Offer, In) (Out, error)) func(call, In) (Out, error) {
	return func(c call, in In) (out Out, err error) {
		offer, err := c.Catalog.Get(c.ctx, c.actor, c.portalID(), c.id())
		if err != nil {
			return out, err
		}
		return handle(c, offer, in)
	}
}

func productForm(offer catalog.Offer) wire.Product {
	product := wire.ProductForReaders(offer.Product, offer.KnownSuccessorID())
	if offer.Manages() {
		product = wire.ProductForApprovers(offer.Product)
	}
	product.SubscriptionStatus = cmp.Or(string(offer.Standing), product.SubscriptionStatus)
	return product
}

// product answers one product, with its document, unless what came before failed.
func (c call) product(id string, failed error) (wire.Product, error) {
	if failed != nil {
		return wire.Product{}, failed
	}
	offer, err := c.Catalog.Get(c.ctx, c.actor, c.portalID(), id)
	product := productForm(offer)
	product.RawOpenAPIs = []string{}
	if err != nil || offer.DocumentDigest == "" || !offer.Readable() {
		return product, err
	}
	original, err := c.Documents.Original(c.ctx, offer)
	if err != nil {
		return product, err
	}
	text, _, err := document.Text(original)
	product.RawOpenAPIs = []string{text}
	return product, err
}

func listProducts(c call, filter catalog.Filter) (list[wire.Product], error) {
	filter.PortalID = c.portalID()
	if filter.PortalID != "" {
		if _, err := c.Catalog.Portal(c.ctx, filter.PortalID); err != nil {
			return list[wire.Product]{}, err
		}
	}
	page, err := c.Catalog.List(c.ctx, c.actor, filter)
	if err != nil {
		return list[wire.Product]{}, err
	}
	return pageOf(page, productForm), nil
}

type singleRequest struct {
	ApplicationID string `json:"application_id" required:"always"`
	models.RequestDetails
	models.Consent
}

func subscribeOne(c call, in singleRequest) (wire.Subscription, error) {
	if in.ApplicationID == "" {
		return wire.Subscription{}, models.Invalid("application_id", "application_id is required.")
	}
	subs, err := c.Subscriptions.Subscribe(c.ctx, c.actor, subscriptions.Request{ApplicationIDs: []string{in.ApplicationID}, ProductIDs: []string{c.id()}, RequestDetails: in.RequestDetails, Consent: in.Consent})
	if err != nil {
		return wire.Subscription{}, err
	}
	return c.subscription(subs[0]), nil
}

func (c call) productSubscription() (models.Subscription, error) {
	sub, err := c.Subscriptions.Get(c.ctx, c.actor, c.param("sid"))
	if err == nil && (sub.ProductID != c.id() || cmp.Or(c.portalID(), sub.Product.PortalID) != sub.Product.PortalID) {
		err = models.NotFound("Subscription")
	}
	return sub, err
}
