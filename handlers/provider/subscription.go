package provider

import (
	"encoding/csv"
	"strings"
	"unicode"

	"github.com/labstack/echo/v4"

	"portico/handlers/web"
	"portico/internal/subscriptions"
	"portico/models"
	view "portico/views/provider"
)

func subscriptionFilter(c *web.Context) (subscriptions.Filter, error) {
	filter, err := web.Query[subscriptions.Filter](c)
	filter.Side, filter.Rough = models.ByApprover, true
	return filter, err
}

func listSubscriptions(c *web.Context) error {
	filter, err := subscriptionFilter(c)
	if err != nil {
		return err
	}
	page, err := c.App.Subscriptions.List(c.Ctx, c.Actor, filter)
	if err != nil {
		return err
	}
	products, err := c.App.Catalog.Choices(c.Ctx, c.Actor)
	if err != nil {
		return err
	}
	return c.Page(view.Subscriptions(page, products))
}

// The byte-order mark is how Excel knows that the file is UTF-8.
var csvHeader = []string{"\uFEFFid", "api_product_id", "api_product_name", "version", "application_id", "application_name", "developer_name", "developer_email",
	"status", "state", "plan_id", "use_case", "usage_frequency", "reason", "created_at", "subscribed_at", "expires_at"}

func exportSubscriptions(c *web.Context) error {
	filter, err := subscriptionFilter(c)
	if err != nil {
		return err
	}
	header := c.Response().Header()
	header.Set(echo.HeaderContentType, "text/csv; charset=utf-8")
	header.Set(echo.HeaderContentDisposition, `attachment; filename="subscriptions.csv"`)
	out, now := csv.NewWriter(c.Response()), c.App.Now()
	out.UseCRLF = true
	// The writer buffers, so a filter that is refused still gets its error page.
	if err := out.Write(csvHeader); err != nil {
		return err
	}
	err = c.App.Subscriptions.Each(c.Ctx, c.Actor, filter, func(s models.Subscription) error {
		return out.Write(models.Map([]string{
			s.ID, s.ProductID, s.Product.Name, s.Product.Version, s.ApplicationID, s.Application.Name, s.Developer.Name, s.Developer.Email,
			string(s.StatusAt(now)), string(s.StateAt(now)), s.PlanID, s.UseCase, s.UsageFrequency, s.Reason,
			models.Stamp(&s.CreatedAt), models.Stamp(s.SubscribedAt), models.Stamp(s.ExpiresAt),
		}, plainCell))
	})
	if err != nil {
		header.Del(echo.HeaderContentType)
		header.Del(echo.HeaderContentDisposition)
		return err
	}
	out.Flush()
	return out.Error()
}

// plainCell keeps a spreadsheet from reading text as a formula. Where the list
// separator is a semicolon, a cell also starts after one, or after a line break.
func plainCell(text string) string {
	var out strings.Builder
	atStart := true
	for _, r := range text {
		if atStart && strings.ContainsRune("=+-@＝＋－＠", r) {
			out.WriteByte('\'')
		}
		out.WriteRune(r)
		atStart = strings.ContainsRune(";\t\r\n", r) || (atStart && (unicode.IsSpace(r) || r == '"'))
	}
	return out.String()
}
