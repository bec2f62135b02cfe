package approvals

import (
	"strings"
	"testing"

	"portico/internal/portaltest/expect"
	"portico/models"
)

func TestWhichDecisionsAreTaken(t *testing.T) {
	finished := func(result models.Result) models.Approval {
		return models.Approval{Result: result, OperatorName: "Sample Admin", Reason: "The product was retired."}
	}
	for name, c := range map[string]struct {
		approval     models.Approval
		result       models.Result
		reason, want string
	}{
		"an approval without a reason": {result: models.ResultAccepted},
		"a rejection with the longest": {result: models.ResultRejected, reason: strings.Repeat("é", 2000)},
		"a longer reason":              {result: models.ResultRejected, reason: strings.Repeat("é", 2001), want: "limit of 2000"},
		"no result":                    {want: "result must be one of accepted, rejected"},
		"a cancellation":               {result: models.ResultCancelled, want: "result must be one of"},
		"a second approval":            {approval: finished(models.ResultAccepted), result: models.ResultAccepted, want: "Already approved by Sample Admin"},
		"after a rejection":            {approval: finished(models.ResultRejected), result: models.ResultAccepted, want: "Already rejected by Sample Admin"},
		"after a cancellation":         {approval: finished(models.ResultCancelled), result: models.ResultAccepted, want: "The product was retired."},
	} {
		t.Run(name, func(t *testing.T) { expect.Error(t, checkDecision(c.approval, c.result, &c.reason), c.want) })
	}
}

func TestWhichFiltersTheInboxTakes(t *testing.T) {
	for name, c := range map[string]struct {
		filter Filter
		want   string
	}{
		"none":                  {},
		"all at once":           {filter: Filter{Event: models.ApproveRenewal, Status: models.ApprovalFinished, Result: models.ResultCancelled, Turn: "team"}},
		"a result for a status": {Filter{Status: "accepted"}, "status must be one of pending, finished"},
		"a status for a result": {Filter{Result: "pending"}, "result must be one of"},
		"an unknown event":      {Filter{Event: "subscription"}, "event must be one of"},
		"an unknown turn":       {Filter{Turn: "mine"}, "turn must be one of approver, team"},
	} {
		t.Run(name, func(t *testing.T) { expect.Error(t, c.filter.check(), c.want) })
	}
}
