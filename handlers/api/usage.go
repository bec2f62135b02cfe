package api

import (
	"time"

	"portico/internal/catalog"
	"portico/internal/reports"
	"portico/internal/subscriptions"
	"portico/internal/wire"
	"portico/models"
)

func usageForm(b reports.Breakdown) wire.Usage {
	return wire.Usage{
		From: b.First.Format(time.DateOnly), To: b.Last.Format(time.DateOnly),
		Days: models.Map(b.Calls, func(day models.Bucket) wire.DayUsage {
			return wire.DayUsage{Day: day.Start.Format(time.DateOnly), Calls: day.Calls}
		}),
		Operations: models.Map(b.Operations, func(s reports.Sum) wire.OperationUsage {
			return wire.OperationUsage{ProductID: s.ProductID, Operation: s.Operation, Calls: s.Calls, LastUsedAt: s.Last()}
		}),
	}
}

func causeCount(s reports.Sum) wire.CauseCount {
	return wire.CauseCount{Cause: s.Cause, Count: s.Calls, LastAt: s.Last()}
}

func (c call) managed() (catalog.Offer, error) { return c.Catalog.Managed(c.ctx, c.actor, c.id()) }

func productUsage(c call, q reports.Query) (wire.ProductUsage, error) {
	if _, err := c.managed(); err != nil {
		return wire.ProductUsage{}, err
	}
	b, err := c.Reports.Breakdown(c.ctx, c.actor, reports.Scope{ProductID: c.id()}, q)
	if err != nil {
		return wire.ProductUsage{}, err
	}
	return wire.ProductUsage{
		Usage: usageForm(b), Refusals: models.Map(b.Refusals, causeCount), Unused: models.Map(b.Unused.Items, c.subscription), UnusedTotal: b.Unused.Total,
		Applications: models.Map(b.Applications, func(s reports.Sum) wire.ApplicationUsage {
			return wire.ApplicationUsage{ApplicationID: s.ApplicationID, ApplicationName: s.ApplicationName, SubscriptionID: s.SubscriptionID, Calls: s.Calls, LastUsedAt: s.Last()}
		}),
	}, nil
}

func applicationUsage(c call, span reports.Range) (wire.Usage, error) {
	b, err := c.Reports.Breakdown(c.ctx, c.actor, reports.Scope{ApplicationID: c.id()}, reports.Query{Range: span})
	if err != nil {
		return wire.Usage{}, err
	}
	return usageForm(b), nil
}

func listRefusals(c call, span reports.Range) (list[wire.Refusal], error) {
	sums, _, err := c.Reports.Refusals(c.ctx, c.actor, c.id(), span)
	if err != nil {
		return list[wire.Refusal]{}, err
	}
	return listOfAll(models.Map(sums, func(s reports.Sum) wire.Refusal {
		return wire.Refusal{
			CauseCount: causeCount(s), Advice: s.Cause.Explain().Advice,
			ProductID: s.ProductID, ProductName: s.ProductName, CredentialID: s.CredentialID, CredentialName: s.CredentialName,
		}
	})), nil
}

func listMoves(c call, q models.ListQuery) (list[wire.Move], error) {
	offer, err := c.managed()
	if err != nil {
		return list[wire.Move]{}, err
	}
	page, err := c.Subscriptions.Moves(c.ctx, c.actor, offer.Product, q)
	if err != nil {
		return list[wire.Move]{}, err
	}
	return pageOf(page, func(m subscriptions.Move) wire.Move {
		return wire.Move{
			SubscriptionID: m.ID, Status: m.Status, ApplicationID: m.ApplicationID, ApplicationName: m.ApplicationName,
			SuccessorSubscriptionID: models.Nullable(m.SuccessorID), SuccessorStatus: models.Nullable(m.SuccessorStatus), RecentCalls: m.RecentCalls, LastUsedAt: m.LastUse(),
		}
	}), nil
}
