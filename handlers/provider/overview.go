// Package provider serves the Provider Portal.
package provider

import (
	"portico/handlers/hub"
	"portico/handlers/web"
	"portico/internal/approvals"
	"portico/internal/notify"
	"portico/internal/reports"
	"portico/internal/subscriptions"
	"portico/models"
	view "portico/views/provider"
)

// Mount registers the pages.
func Mount(public web.Routes) {
	r, admin := public.Need(models.Actor.NeedProvider), public.Need(models.Actor.NeedAdmin)
	r.GET("/provider", overview)
	mountApprovals(r)
	r.GET("/provider/subscriptions", listSubscriptions)
	r.POST("/provider/subscriptions", actOnTicked)
	r.GET("/provider/subscriptions.csv", exportSubscriptions)
	hub.MountSubscription(r, models.ByApprover)
	mountProducts(r)
	mountProductAccess(r, admin)
	mountProductRequests(r)
	mountLeakedKey(r, admin)
	mountDeliveries(r, admin)
	r.GET("/provider/audit", showAudit)
	r.GET("/provider/audit.csv", exportAudit)

	mountDevelopers(admin)
	mountImports(admin)
	mountContactPoints(admin)
	mountMail(admin)
	mountGateways(r, admin)
	mountOAuthServers(admin)
	mountPortals(admin)
}

func overview(c *web.Context) (err error) {
	var page view.OverviewPage
	first := web.First(5)
	soonest := first
	soonest.Direction = "asc"
	if page.Waiting, err = c.App.Approvals.List(c.Ctx, c.Actor, approvals.Filter{ListQuery: soonest, Status: models.ApprovalPending}); err != nil {
		return err
	}
	if page.Failed, err = c.App.Subscriptions.List(c.Ctx, c.Actor, subscriptions.Filter{ListQuery: first, Sync: models.SyncFailed, Side: models.ByApprover}); err != nil {
		return err
	}
	soonest.OrderBy = "expires_at"
	if page.Expiring, err = c.App.Subscriptions.List(c.Ctx, c.Actor, subscriptions.Filter{ListQuery: soonest, Expiring: true, Side: models.ByApprover}); err != nil {
		return err
	}
	if page.Calls, err = c.App.Reports.ProductChart(c.Ctx, c.Actor, "", reports.Span(c.QueryParam("span"))); err != nil {
		return err
	}
	undelivered, err := c.App.Notify.Deliveries(c.Ctx, c.Actor, notify.DeliveryFilter{ListQuery: web.First(1), Status: models.DeliveryFailed})
	if err != nil {
		return err
	}
	if page.Progress, err = c.App.Catalog.Progress(c.Ctx, c.Actor); err != nil {
		return err
	}
	page.Undelivered, page.HasProducts = undelivered.Paging, page.Progress.Arrived || page.Progress.ProductID != ""
	return c.Page(view.Overview(page))
}
