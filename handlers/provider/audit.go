package provider

import (
	"strings"

	"portico/handlers/web"
	"portico/internal/audit"
	"portico/models"
	view "portico/views/provider"
)

func showAudit(c *web.Context) error {
	filter, err := web.Query[audit.Filter](c)
	if err != nil {
		return err
	}
	filter.Rough = true
	page, err := c.App.Audit.List(c.Ctx, c.Actor, filter)
	if err != nil {
		return err
	}
	names, err := c.App.Audit.Names(c.Ctx, page.Items)
	if err != nil {
		return err
	}
	return c.Page(view.AuditLog(page, names))
}

func exportAudit(c *web.Context) error {
	filter, err := web.Query[audit.Filter](c)
	if err != nil {
		return err
	}
	columns := []string{"at", "sentence", "actor_id", "actor_name", "via_id", "action", "subject_id", "subject_name", "api_product_id", "reason", "changes"}
	return c.CSV("audit.csv", columns, func(row func(...string) error) error {
		return c.App.Audit.Each(c.Ctx, c.Actor, filter, func(e models.AuditEntry) error {
			changes := models.Map(e.Changes, func(change models.Change) string { return change.Field + ": " + change.From + " → " + change.To })
			return row(models.Stamp(&e.At), view.AuditSentence(e), e.ActorID, e.ActorName, e.ViaID, e.Action, e.SubjectID, e.SubjectName, models.Deref(e.ProductID),
				e.Reason, strings.Join(changes, "\n"))
		})
	})
}
