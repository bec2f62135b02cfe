package hub

import (
	"strconv"
	"time"

	"portico/handlers/web"
	"portico/internal/reports"
	"portico/models"
	view "portico/views/hub"
)

func mountUsage(r web.Routes) {
	r.GET("/applications/:id/usage", withApplication(func(c *web.Context, application models.Application) error {
		q, err := web.Query[reports.Query](c)
		if err != nil {
			return err
		}
		breakdown, err := c.App.Reports.Breakdown(c.Ctx, c.Actor, reports.Scope{ApplicationID: application.ID}, q)
		if err != nil {
			return err
		}
		return c.Page(view.ApplicationUsage(application, breakdown))
	}))
	r.GET("/applications/:id/usage.csv", func(c *web.Context) error { return ExportCalls(c, reports.Scope{ApplicationID: c.Param("id")}) })
	r.GET("/applications/:id/refusals", withApplication(func(c *web.Context, application models.Application) error {
		span, err := web.Query[reports.Range](c)
		if err != nil {
			return err
		}
		refusals, days, err := c.App.Reports.Refusals(c.Ctx, c.Actor, application.ID, span)
		if err != nil {
			return err
		}
		return c.Page(view.ApplicationRefusals(application, refusals, days))
	}))
}

// ExportCalls answers with a row for each day, subscription and operation.
func ExportCalls(c *web.Context, scope reports.Scope) error {
	q, err := web.Query[reports.Query](c)
	if err != nil {
		return err
	}
	rows, err := c.App.Reports.DailyCalls(c.Ctx, c.Actor, scope, q)
	if err != nil {
		return err
	}
	columns := []string{"day", "api_product_id", "api_product_name", "application_id", "application_name", "subscription_id", "operation", "calls", "last_used_at"}
	return web.CSVOf(c, "calls.csv", columns, rows, func(s reports.Sum) []string {
		return []string{
			s.Last().Format(time.DateOnly), s.ProductID, s.ProductName, s.ApplicationID, s.ApplicationName, s.SubscriptionID,
			s.Operation, strconv.FormatInt(s.Calls, 10), s.Last().Format(time.RFC3339),
		}
	})
}
