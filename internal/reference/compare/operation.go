package compare

import (
	"slices"
	"strings"

	"portico/internal/access/route"
	"portico/internal/reference/contract"
	"portico/models"
)

func (c *comparer) operations(before, after contract.API) {
	earlier, later := newDirectory(before), newDirectory(after)
	unreadable := models.Index(after.Unreadable, func(p contract.UnreadablePath) string { return p.Path })
	catchAlls := slices.DeleteFunc(slices.Clone(before.Operations), func(o contract.Operation) bool { return !catchesAll(o) })
	kept := map[*contract.Operation]bool{}
	for _, old := range before.Operations {
		c.route = routeOf(old)
		c.concernsAll = old.Webhook
		present := later.counterpart(old, earlier)
		if why := unreadable[old.Route.Path].Why; present == nil && c.doubt(why) {
			continue
		}
		if present == nil {
			// This breaks also after a sunset: somebody may still call.
			c.tell(true, models.ChangePlace{}, wholeRule(old, removed))
			continue
		}
		kept[present] = true
		if !c.doubt(c.exhausted()) {
			c.addresses(old, *present, later)
			c.positions(old.Route.Path, present.Route.Path)
			c.operation(old, *present, models.ChangePlace{})
			c.callbacks(old, *present)
		}
	}
	for i, present := range after.Operations {
		if !kept[&after.Operations[i]] {
			c.route = routeOf(present)
			c.concernsAll = present.Webhook
			c.tell(false, models.ChangePlace{}, wholeRule(present, added))
			c.takesCalls(present, catchAlls)
		}
	}
}

func catchesAll(o contract.Operation) bool {
	return !o.Webhook && (o.Route.Method == models.AnyMethod || strings.Contains(string(o.Route.Key()), models.Spanning))
}

// takesCalls doubts each old operation from which a new one may take calls, if the new one needs anything.
func (c *comparer) takesCalls(fresh contract.Operation, catchAlls []contract.Operation) {
	needs := fresh.Body.Required || slices.ContainsFunc(fresh.Parameters, func(p contract.Parameter) bool { return p.Required && !p.Implied })
	for i := 0; needs && !fresh.Webhook && i < len(catchAlls); i++ {
		c.route = catchAlls[i].Route
		stopped := c.exhausted() != ""
		if stopped || route.Overlap(c.route, fresh.Route) {
			c.doubt("the new operation " + fresh.Route.Name() + " may take some of its calls, and needs more")
		}
		if stopped {
			return
		}
	}
}

// wholeRule is the rule for an operation or a webhook that comes or goes.
func wholeRule(o contract.Operation, rule string) string {
	if o.Webhook {
		return "webhook-" + rule
	}
	return "operation-" + rule
}

func (c *comparer) operation(old, present contract.Operation, at models.ChangePlace) {
	request, response := sent, received
	if old.Webhook {
		request, response = received, sent
	}
	if present.Deprecated && !old.Deprecated {
		c.tell(false, at, deprecated)
	}
	c.security(old.Security, present.Security, at, request)
	c.unreadable(old.Unreadable, present.Unreadable)
	c.parameters(old.Parameters, present.Parameters, at, request, old.Unreadable+present.Unreadable == "")
	at.In = inBody
	c.body(old.Body, present.Body, at, request)
	c.responses(old.Responses, present.Responses, at, response)
}

// callbacks go by the expression that gives their URL, since the caller knows nothing of their names.
func (c *comparer) callbacks(old, present contract.Operation) {
	c.concernsAll = true
	later := models.Index(present.Callbacks, expressionOf)
	earlier := models.Index(old.Callbacks, expressionOf)
	placeOf := func(b contract.Callback) models.ChangePlace { return models.ChangePlace{Callback: short(b.Name)} }
	for _, was := range old.Callbacks {
		if now, found := later[expressionOf(was)]; found {
			c.operation(was.Operation, now.Operation, placeOf(now))
		} else if !c.doubt(present.Unreadable) {
			c.tell(true, placeOf(was), removed)
		}
	}
	for _, now := range present.Callbacks {
		if _, found := earlier[expressionOf(now)]; !found && old.Unreadable == "" {
			c.tell(false, placeOf(now), added)
		}
	}
}

var braces = strings.NewReplacer("{", "", "}", "")

func expressionOf(b contract.Callback) string { return braces.Replace(b.Route.Name()) }

func short(name string) string { return models.Excerpt(models.OneLine(name), 60) }
