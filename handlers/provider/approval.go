package provider

import (
	"github.com/a-h/templ"

	"portico/handlers/web"
	"portico/internal/approvals"
	"portico/internal/subscriptions"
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
	r.GET(inbox+"/:id", showRequest)
	r.POST(inbox+"/:id/messages", writeOnRequest)
	r.POST(inbox+"/:id/accept", decide(models.ResultAccepted))
	r.POST(inbox+"/:id/reject", decide(models.ResultRejected))
}

func decide(result models.Result) web.Handler {
	return func(c *web.Context) error {
		approval, err := c.App.Approvals.Decide(c.Ctx, c.Actor, c.Param("id"), result, c.Posted("reason"))
		tone, message := ui.Good, decided[result]+" the request of "+approval.ApplicantName+"."
		nextID := approval.NextID
		if nextID != "" {
			message = "Approved the step " + approval.StepName + ". The request goes on to the next."
		}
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
		answer := view.Decided(approval, waiting, tone, message)
		if nextID == "" {
			return c.Page(answer)
		}
		// The next step takes its place in the list if it is the actor's too.
		next, err := c.App.Approvals.Get(c.Ctx, c.Actor, nextID)
		if models.KindOf(err) == models.KindNotFound {
			return c.Page(answer)
		} else if err != nil {
			return err
		}
		return c.Page(templ.Join(answer, view.ApprovalRow(next, true)))
	}
}

func ticked(c *web.Context) subscriptions.Bulk {
	return subscriptions.Bulk{IDs: c.Request().PostForm["ids"], Reason: c.Posted("reason")}
}

func decideTicked(c *web.Context) error {
	result := models.Result(c.Posted("result"))
	outcomes, err := c.App.Approvals.DecideMany(c.Ctx, c.Actor, ticked(c), result)
	if err != nil {
		return c.Again(c.From(inbox), err)
	}
	message, err := summarize(outcomes, decided[result], "request", "decided")
	return c.Back(c.From(inbox), err, message)
}

// summarize gives an error too if any of the ticked was refused.
func summarize(outcomes []subscriptions.Decided, did, noun, couldNotBe string) (string, error) {
	done, refusals := 0, ""
	for _, outcome := range outcomes {
		if outcome.OK {
			done++
		} else {
			refusals += "\n" + outcome.Message
		}
	}
	message := did + " " + models.Count(done, noun) + "."
	if refusals != "" {
		return message, models.Conflict("%s %s could not be %s:%s", message, models.Number(len(outcomes)-done), couldNotBe, refusals)
	}
	return message, nil
}
