package provider

import (
	"strconv"
	"time"

	"portico/handlers/hub"
	"portico/handlers/web"
	"portico/internal/reports"
	"portico/models"
	view "portico/views/provider"
)

func mountUsage(r web.Routes) {
	const path = products + "/:id/usage"
	r.GET(path, withUsageQuery(func(c *web.Context, p view.Managed, q reports.Query) error {
		breakdown, err := c.App.Reports.Breakdown(c.Ctx, c.Actor, reports.Scope{ProductID: p.ID}, q)
		if err != nil {
			return err
		}
		return c.Page(view.ProductUsage(p, breakdown))
	}))
	r.GET(path+".csv", withProduct(func(c *web.Context, p view.Managed) error { return hub.ExportCalls(c, reports.Scope{ProductID: p.ID}) }))
	r.GET(path+"/refusals.csv", withUsageQuery(exportRefusals))
	r.GET(path+"/unused.csv", withUsageQuery(exportUnused))
}

func withUsageQuery(show func(*web.Context, view.Managed, reports.Query) error) web.Handler {
	return withProduct(func(c *web.Context, p view.Managed) error {
		q, err := web.Query[reports.Query](c)
		if err != nil {
			return err
		}
		return show(c, p, q)
	})
}

func exportRefusals(c *web.Context, p view.Managed, q reports.Query) error {
	rows, err := c.App.Reports.DailyRefusals(c.Ctx, c.Actor, p.ID, q)
	if err != nil {
		return err
	}
	return web.CSVOf(c, "refusals.csv", []string{"day", "cause", "count"}, rows, func(s reports.Sum) []string {
		return []string{s.Last().Format(time.DateOnly), string(s.Cause), strconv.FormatInt(s.Calls, 10)}
	})
}

func exportUnused(c *web.Context, p view.Managed, q reports.Query) error {
	rows, err := c.App.Reports.Unused(c.Ctx, c.Actor, p.ID, q.Range)
	if err != nil {
		return err
	}
	columns := []string{"subscription_id", "application_id", "application_name", "developer_name", "developer_email", "plan_id", "subscribed_at"}
	return web.CSVOf(c, "unused.csv", columns, rows, func(s models.Subscription) []string {
		return []string{s.ID, s.ApplicationID, s.Application.Name, s.Developer.Name, s.Developer.Email, s.PlanID, models.Stamp(s.SubscribedAt)}
	})
}
