package reports

import (
	"slices"
	"time"

	"portico/internal/access/route"
	"portico/models"
)

// judge holds a breakage against counted calls.
type judge struct {
	Breakage
	matching models.ProductRoutes
	// broken names the operations as the earlier document did.
	broken          map[route.Group][]string
	doubtful, known map[route.Group]bool
	// concerned are the broken and the doubtful operations.
	concerned []models.Route
	// safeFrom remembers trustedFrom.
	safeFrom map[string]int
}

func newJudge(b Breakage, matching models.ProductRoutes) judge {
	j := judge{
		Breakage: b, matching: matching,
		broken: map[route.Group][]string{}, doubtful: map[route.Group]bool{}, known: map[route.Group]bool{}, safeFrom: map[string]int{},
	}
	broken, doubtful := models.Index(b.Broken, models.Route.Name), models.Index(b.Doubtful, models.Route.Name)
	for _, operation := range b.Routes.Operations {
		group := route.GroupOf(operation)
		_, isBroken := broken[operation.Name()]
		_, isDoubtful := doubtful[operation.Name()]
		j.known[group] = true
		j.doubtful[group] = j.doubtful[group] || isDoubtful
		if isBroken {
			j.broken[group] = append(j.broken[group], operation.Name())
		}
		if isBroken || isDoubtful {
			j.concerned = append(j.concerned, operation)
		}
	}
	_, j.doubtful[route.GroupOf(models.RouteNamed(models.OtherOperation))] = doubtful[models.OtherOperation]
	return j
}

// concerns sorts the callers by what each application has done.
func (j judge) concerns(callers []Caller, activities map[string]activity, pushed bool) (impact Impact) {
	for _, caller := range callers {
		did := activities[caller.ApplicationID]
		caller.note(did, j.broken)
		switch {
		case pushed:
			caller.Doubt = "The product's gateway decides by itself, so Portico does not see the calls."
		case slices.ContainsFunc(did.operations, j.inDoubt):
			caller.Doubt = "It has called an operation that could not be compared in full."
		case j.ToAll:
			caller.Doubt = "A webhook or a callback is concerned, and Portico does not see who gets those."
		case len(activities) == 0:
			caller.Doubt = "No call to this product has reached Portico in the last 30 days."
		case did.allowed > did.reported:
			caller.Doubt = "Some of its calls came without their method and path."
		case did.allowed > 0 && did.matched == 0:
			caller.Doubt = "None of its calls matched the document."
		case slices.ContainsFunc(did.operations, j.mayBeMiscounted):
			caller.Doubt = "It made calls that the document did not describe, before a broken operation came into it or the API had its present address."
		case j.WholeAPI && len(caller.Operations) == 0:
			caller.Doubt = "A breaking change concerns the API as a whole."
		}
		if len(caller.Operations) > 0 {
			impact.Affected = append(impact.Affected, caller)
		} else if caller.Doubt != "" {
			impact.Unknown = append(impact.Unknown, caller)
		}
	}
	return impact
}

func (j judge) inDoubt(sum operationSum) bool {
	return j.doubtful[route.GroupOf(models.RouteNamed(sum.Operation))]
}

func (j judge) mayBeMiscounted(sum operationSum) bool {
	if _, found := j.safeFrom[sum.Operation]; !found {
		j.safeFrom[sum.Operation] = j.trustedFrom(models.RouteNamed(sum.Operation))
	}
	return sum.Edition < j.safeFrom[sum.Operation]
}

// trustedFrom is the first edition in which a call that was counted under this name cannot have been for a concerned operation.
// Before that operation was known, such a call counted as "other", under an earlier path, or under a template that took it too.
func (j judge) trustedFrom(counted models.Route) (edition int) {
	group := route.GroupOf(counted)
	for _, operation := range j.concerned {
		switch {
		case !j.known[group]:
			edition = max(edition, j.matching.KnownSince(operation), j.matching.BasesSince)
		case group != route.GroupOf(operation) && route.Overlap(counted, operation):
			edition = max(edition, j.matching.KnownSince(operation))
		}
	}
	return edition
}

func (c *Caller) note(did activity, broken map[route.Group][]string) {
	c.Operations = []string{}
	for _, sum := range did.operations {
		names := broken[route.GroupOf(models.RouteNamed(sum.Operation))]
		if len(names) == 0 {
			continue
		}
		c.Operations = append(c.Operations, names...)
		c.Calls += sum.Calls
		if last := time.Unix(sum.LastAt, 0).UTC(); last.After(models.Deref(c.LastUsedAt)) {
			c.LastUsedAt = &last
		}
	}
	slices.Sort(c.Operations)
	c.Operations = slices.Compact(c.Operations)
}
