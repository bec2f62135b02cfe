package documents

import (
	"slices"
	"strings"

	"portico/internal/reference/compare"
	"portico/internal/reports"
	"portico/models"
)

const maxMailedChanges = 25

// mails are one for each team that is affected or unknown, with the changes that concern it.
func (r Review) mails(note string) (mails []models.TeamMail) {
	var order []string
	teams := map[string][]reports.Caller{}
	for _, caller := range slices.Concat(r.Affected, r.Unknown) {
		if teams[caller.TeamID] == nil {
			order = append(order, caller.TeamID)
		}
		teams[caller.TeamID] = append(teams[caller.TeamID], caller)
	}
	breaking := slices.DeleteFunc(slices.Clone(r.facts), func(fact models.ChangeFact) bool { return !fact.Breaking })
	for _, team := range order {
		message := teamMessage(teams[team], breaking)
		if note != "" {
			message += "\n\nThe provider writes: " + note
		}
		mails = append(mails, models.TeamMail{ID: models.NewID(), SubscriptionID: teams[team][0].SubscriptionID, Event: models.EventBreakingChange, Message: message})
	}
	return mails
}

func teamMessage(callers []reports.Caller, facts []models.ChangeFact) string {
	var lines []string
	called := map[models.OperationKey]bool{}
	inDoubt := false
	for _, caller := range callers[:min(len(callers), maxMailedChanges)] {
		if len(caller.Operations) > 0 {
			lines = append(lines, caller.ApplicationName+" has called "+models.Count(len(caller.Operations), "changed operation")+" in the last 30 days.")
		} else {
			lines = append(lines, "Portico cannot tell which of these changes concern "+caller.ApplicationName+".")
		}
	}
	for _, caller := range callers {
		inDoubt = inDoubt || caller.Doubt != ""
		for _, operation := range caller.Operations {
			called[models.RouteNamed(operation).Key()] = true
		}
	}
	if !inDoubt {
		facts = touching(facts, called)
	}
	breaking := compare.Causes(facts[:min(len(facts), maxMailedChanges)])
	lines = append(lines, "")
	for _, change := range breaking {
		lines = append(lines, "• "+change.Line())
	}
	if more := len(facts) - maxMailedChanges; more > 0 {
		lines = append(lines, "The changelog has "+models.Count(more, "more change")+".")
	}
	return strings.Join(lines, "\n")
}

// touching narrows the facts to the operations.
func touching(facts []models.ChangeFact, operations map[models.OperationKey]bool) (narrowed []models.ChangeFact) {
	for _, fact := range facts {
		if routes := slices.DeleteFunc(fact.Routes(), func(route models.Route) bool { return !operations[route.Key()] }); len(routes) > 0 {
			narrowed = append(narrowed, fact.At(routes))
		}
	}
	return narrowed
}
