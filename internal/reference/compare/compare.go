// Package compare says how two documents' contracts differ, and which differences break callers.
//
// A change breaks if the API may now refuse what a caller sent, or if a caller may now get what it did not, or miss what it got.
package compare

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"portico/internal/reference/contract"
	"portico/models"
)

// Result is all that differs. Its operations are named as in the earlier document, unless they are new.
type Result struct {
	// Facts have each cause once, the breaking ones first.
	Facts []models.ChangeFact
	// Doubtful are the operations that were not compared in full, and Why is the first reason. "other" stands for paths that could not be read.
	Doubtful []models.Route
	Why      string
	// DoubtForAll says that one of them is a webhook or a callback, which any subscriber may get.
	DoubtForAll bool
}

// doubt may list an operation again, unless it is the last.
func (r *Result) doubt(route models.Route, why string, forAll bool) {
	r.Why = cmp.Or(r.Why, why)
	r.DoubtForAll = r.DoubtForAll || forAll
	if len(r.Doubtful) == 0 || r.Doubtful[len(r.Doubtful)-1] != route {
		r.Doubtful = append(r.Doubtful, route)
	}
}

// side is which way a value goes.
type side int

const (
	// sent is by the subscriber: a request, or the answer to a webhook.
	sent side = 1 << iota
	received
)

// breaksIf is the verdict on a change that allows less, more, or both.
func (s side) breaksIf(narrower, wider bool) bool {
	return (s == sent && narrower) || (s == received && wider)
}

// comparer is the state of one comparison.
type comparer struct {
	ctx context.Context
	// own are the product's addresses.
	own    []string
	causes map[causeKey]*cause
	// mentions counts the operations of all causes.
	mentions int
	// route is the operation in hand, and concernsAll says that the part in hand is a webhook or a callback.
	route       models.Route
	concernsAll bool
	result      Result
	graph
}

type causeKey struct {
	breaking   bool
	rule, args string
	moreArgs   int
	place      models.ChangePlace
}

type cause struct {
	fact   models.ChangeFact
	routes []models.Route
	sides  side
}

const maxMentions = 500_000

// Documents compares until the context ends. It finds the operations that were added and removed even after that.
// Own are the product's addresses, which take the place of the document's servers.
func Documents(ctx context.Context, before, after contract.API, own []string) Result {
	c := &comparer{ctx: ctx, own: own, causes: map[causeKey]*cause{}, graph: newGraph()}
	before.Schemas.Stop = func() bool { return ctx.Err() != nil }
	after.Schemas.Stop = before.Schemas.Stop
	c.operations(before, after)
	for _, path := range slices.Concat(before.Unreadable, after.Unreadable) {
		c.route = models.RouteNamed(models.OtherOperation)
		c.concernsAll = false
		c.doubt(path.Why)
	}
	operations := callable(before)
	for key, cause := range c.causes {
		// What breaks one way is not told again as harmless the other way.
		if key.breaking = true; !cause.fact.Breaking && key.place.Model != "" && c.causes[key] != nil {
			continue
		}
		fact := cause.fact.At(webhooksFirst(cause.routes))
		fact.WholeAPI = fact.Place.In == inServer && len(cause.routes) == operations
		if fact.Place.Model != "" {
			fact.Side = sideNames[cause.sides]
		}
		c.result.Facts = append(c.result.Facts, fact)
	}
	Sort(c.result.Facts)
	c.result.Doubtful = models.Unique(c.result.Doubtful)
	return c.result
}

// webhooksFirst keeps them in sight where a list is cut short, since they concern everybody.
func webhooksFirst(routes []models.Route) []models.Route {
	rank := func(route models.Route) int {
		return map[bool]int{false: 1}[strings.HasPrefix(route.Path, models.WebhookPrefix)]
	}
	slices.SortStableFunc(routes, func(a, b models.Route) int { return rank(a) - rank(b) })
	return routes
}

func callable(api contract.API) int {
	return len(slices.DeleteFunc(slices.Clone(api.Operations), func(o contract.Operation) bool { return o.Webhook }))
}

var sideNames = map[side]string{sent: models.SideSent, received: models.SideReceived}

// tell notes a change to the operation in hand. The same change to another operation joins it.
func (c *comparer) tell(breaking bool, place models.ChangePlace, rule string, args ...string) *cause {
	more := max(len(args)-listedValues, 0)
	args = models.Map(args[:len(args)-more], func(arg string) string { return models.Excerpt(models.OneLine(arg), maxArgument) })
	key := causeKey{breaking, rule, strings.Join(args, "\x00"), more, place}
	known := c.causes[key]
	if known == nil {
		known = &cause{fact: models.ChangeFact{Breaking: breaking, Rule: rule, Args: args, MoreArgs: more, Place: place}}
		c.causes[key] = known
	}
	known.fact.ConcernsAll = known.fact.ConcernsAll || c.concernsAll
	if len(known.routes) == 0 || known.routes[len(known.routes)-1] != c.route {
		known.routes = append(known.routes, c.route)
		c.mentions++
	}
	return known
}

const maxArgument = 120

// doubt notes that the operation in hand was not compared in full. It reports whether there is a reason.
func (c *comparer) doubt(why string) bool {
	if why == "" {
		return false
	}
	c.result.doubt(c.route, why, c.concernsAll)
	return true
}

// unreadable is doubt for a part of which either document may have a reason.
func (c *comparer) unreadable(old, present string) bool { return c.doubt(whyUnreadable(old, present)) }

func whyUnreadable(old, present string) string {
	if present == "" && old != "" {
		return "in the earlier document, " + old
	}
	return present
}

// exhausted is why nothing more is compared, or empty.
func (c *comparer) exhausted() string {
	switch {
	case c.ctx.Err() != nil:
		return context.Cause(c.ctx).Error()
	case c.mentions > maxMentions || c.size > maxGraph:
		return "the documents differ in too many places"
	}
	return ""
}

// Sort puts breaking changes first, and then goes by path.
func Sort(facts []models.ChangeFact) {
	rank := map[bool]int{true: 0, false: 1}
	slices.SortStableFunc(facts, func(a, b models.ChangeFact) int {
		if order := cmp.Or(cmp.Compare(rank[a.Breaking], rank[b.Breaking]), cmp.Compare(a.Path, b.Path), cmp.Compare(a.Method, b.Method)); order != 0 {
			return order
		}
		return cmp.Or(cmp.Compare(sentence(a), sentence(b)), slices.Compare(a.Args, b.Args))
	})
}
