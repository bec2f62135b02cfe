package provider

import (
	"portico/handlers/web"
	"portico/internal/approvals"
	"portico/models"
	view "portico/views/provider"
	"portico/views/ui"
)

const inbox = "/provider/approvals"

var decided = map[models.Result]string{models.ResultAccepted: "Approved", models.ResultRejected: "Rejected"}

func mountApprovals(r web.Routes) {
	r.GET(inbox, web.List(func(c *web.Context, filter approvals.Filter) (models.Page[models.Approval], error) {
		filter.Status, filter.Rough = models.ApprovalFinished, true
		if filter.Result == "" {
			filter.Status = models.ApprovalPending
		}
		return c.App.Approvals.List(c.Ctx, c.Actor, filter)
	}, view.Approvals))
	r.POST(inbox, decideTicked)
	r.GET(inbox+"/:id", func(c *web.Context) error {
		approval, err := c.App.Approvals.Get(c.Ctx, c.Actor, c.Param("id"))
		if err != nil {
			return err
		}
		return c.Page(view.Approval(approval))
	})
	r.POST(inbox+"/:id/accept", decide(models.ResultAccepted))
	r.POST(inbox+"/:id/reject", decide(models.ResultRejected))
}

func decide(result models.Result) web.Handler {
	return func(c *web.Context) error {
		approval, err := c.App.Approvals.Decide(c.Ctx, c.Actor, c.Param("id"), result, c.Posted("reason"))
		tone, message := ui.Good, decided[result]+" the request of "+approval.ApplicantName+"."
		switch {
		case !c.Partial() && models.KindOf(err) == models.KindConflict:
			return c.Again(c.Under(inbox), err)
		case !c.Partial():
			return c.Back(c.From(inbox), err, message)
		case models.KindOf(err) == models.KindConflict:
			status, problem := web.Explain(c, err)
			c.Status(status)
			tone, message = ui.Warn, problem.Message
		case err != nil:
			return err
		}
		approval, err = c.App.Approvals.Get(c.Ctx, c.Actor, c.Param("id"))
		if err != nil {
			return err
		}
		waiting, err := c.App.Approvals.Waiting(c.Ctx, c.Actor)
		if err != nil {
			return err
		}
		return c.Page(view.Decided(approval, waiting, tone, message))
	}
}

func decideTicked(c *web.Context) error {
	result := models.Result(c.Posted("result"))
	outcomes, err := c.App.Approvals.DecideMany(c.Ctx, c.Actor, approvals.Bulk{IDs: c.Request().PostForm["ids"], Reason: c.Posted("reason")}, result)
	done, refusals := 0, ""
	for _, outcome := range outcomes {
		if outcome.OK {
			done++
		} else {
			refusals += "\n" + outcome.Message
		}
	}
	message := decided[result] + " " + models.Count(done, "request") + "."
	if err == nil && refusals != "" {
		err = models.Conflict("%s %s could not be decided:%s", message, models.Number(len(outcomes)-done), refusals)
	}
	return c.Back(c.From(inbox), err, message)
}
