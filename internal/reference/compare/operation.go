package compare

import (
	"cmp"
	"slices"
	"strings"

	"portico/internal/reference/contract"
	"portico/models"
)

func (c *comparer) operations(before, after contract.API) {
	earlier, later := newDirectory(before), newDirectory(after)
	kept := map[*contract.Operation]bool{}
	for _, old := range before.Operations {
		c.route = routeOf(old)
		c.pushed = old.Webhook
		present := later.counterpart(old, earlier)
		if present == nil {
			// This breaks also after a sunset: somebody may still call.
			c.tell(true, models.ChangePlace{}, wholeRule(old, removed))
			continue
		}
		kept[present] = true
		if !c.doubt(c.exhausted()) {
			c.addresses(old, *present, later)
			c.operation(old, *present, models.ChangePlace{})
			c.callbacks(old, *present)
		}
	}
	for i, present := range after.Operations {
		if !kept[&after.Operations[i]] {
			c.route = routeOf(present)
			c.pushed = present.Webhook
			c.tell(false, models.ChangePlace{}, wholeRule(present, added))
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
	c.pushed = true
	later := models.Index(present.Callbacks, func(b contract.Callback) string { return b.Route.Name() })
	earlier := models.Index(old.Callbacks, func(b contract.Callback) string { return b.Route.Name() })
	placeOf := func(b contract.Callback) models.ChangePlace { return models.ChangePlace{Callback: short(b.Name)} }
	for _, was := range old.Callbacks {
		if now, found := later[was.Route.Name()]; found {
			c.operation(was.Operation, now.Operation, placeOf(now))
		} else if !c.doubt(present.Unreadable) {
			c.tell(true, placeOf(was), removed)
		}
	}
	for _, now := range present.Callbacks {
		if _, found := earlier[now.Route.Name()]; !found && old.Unreadable == "" {
			c.tell(false, placeOf(now), added)
		}
	}
}

func short(name string) string { return models.Excerpt(models.OneLine(name), 60) }

// parameters also compares a response's headers. Unless both lists are complete, it tells of none that came or went.
func (c *comparer) parameters(old, present []contract.Parameter, at models.ChangePlace, s side, complete bool) {
	key := func(p contract.Parameter) string { return p.Key }
	earlier, later := models.Index(old, key), models.Index(present, key)
	placeOf := func(p contract.Parameter) models.ChangePlace {
		return models.ChangePlace{Callback: at.Callback, Status: at.Status, In: short(p.In), Name: short(p.Name)}
	}
	// A parameter in the path is there whether it is declared or not.
	optional := func(p contract.Parameter) bool { return complete && p.In != "path" }
	for _, was := range old {
		now, found := later[was.Key]
		if found && !c.unreadable(was.Unreadable, now.Unreadable) {
			c.parameter(was, now, placeOf(now), s)
		} else if !found && optional(was) {
			c.tell(true, placeOf(was), removed)
		}
	}
	for _, now := range present {
		if _, found := earlier[now.Key]; !found && optional(now) {
			f := arrival(now.Required, s)
			c.tell(f.breaking, placeOf(now), f.rule)
		}
	}
}

func (c *comparer) parameter(old, present contract.Parameter, at models.ChangePlace, s side) {
	if f, differs := requirement(old.Required, present.Required, s); differs {
		c.tell(f.breaking, at, f.rule)
	}
	if present.Deprecated && !old.Deprecated {
		c.tell(false, at, deprecated)
	}
	c.style(old.Style, present.Style, old.Schema, at, s)
	c.schemas(old.Schema, present.Schema, mode{side: s, text: !strings.Contains(present.Style.Name, "json"), parameter: true}, at)
}

// style tells only of what shows on the wire for a value of that schema.
func (c *comparer) style(old, present contract.Style, schema *contract.Schema, at models.ChangePlace, s side) {
	for _, shape := range schema.Meaning().Shapes {
		if was, now := written(old, shape.Kind), written(present, shape.Kind); was != now && shape.Kind != contract.Null {
			name := cmp.Or(at.Field, at.Name)
			named := strings.NewReplacer("x=", name+"=", "x[", name+"[")
			c.tell(true, at, styleChanged, named.Replace(was), named.Replace(now))
		}
	}
	if old.AllowReserved != present.AllowReserved {
		c.flag(present.AllowReserved, "allowReserved", at, s)
	}
	if old.AllowEmpty != present.AllowEmpty {
		c.flag(present.AllowEmpty, "allowEmptyValue", at, s)
	}
}

// flag tells of one that allows more.
func (c *comparer) flag(set bool, name string, at models.ChangePlace, s side) {
	c.tell(s.breaksIf(!set, set), at, map[bool]string{true: ruleAdded, false: ruleRemoved}[set], "`"+name+"`")
}

// written is an example of the style, which is the same for two that cannot be told apart.
func written(s contract.Style, kind contract.Kind) string {
	if strings.Contains(s.Name, "/") {
		if kind.Scalar() && s.Name == "text/plain" {
			return "a"
		}
		return s.Name
	}
	start := map[string]string{"label": ".", "matrix": ";x="}[s.Name]
	separator := cmp.Or(map[string]string{"form": "&", "cookie": "; ", "label": ".", "matrix": ";"}[s.Name], ",")
	named := s.Name == "form" || s.Name == "cookie"
	switch {
	case kind != contract.Array && kind != contract.Object:
		return start + "a"
	case s.Name == "deepObject":
		return "x[a]=1&x[b]=2"
	case s.Explode && kind == contract.Object:
		return strings.TrimSuffix(start, "x=") + "a=1" + separator + "b=2"
	case s.Explode && named:
		return "x=a" + separator + "x=b"
	case s.Explode:
		return start + "a" + cmp.Or(start, ",") + "b"
	case named:
		start = "x="
	}
	return start + "a" + strings.NewReplacer(" ", "%20", "\t", "%09").Replace(s.Delimiter) + "b"
}

// responses compares each status with the one that now describes it.
func (c *comparer) responses(old, present []contract.Response, at models.ChangePlace, s side) {
	status := func(r contract.Response) string { return r.Status }
	earlier, later := models.Index(old, status), models.Index(present, status)
	told := map[string]bool{}
	for _, was := range old {
		at.Status = was.Status
		heirs := heirsOfStatus(was.Status, earlier, later)
		if len(heirs) == 0 {
			c.tell(successful(was.Status) || (was.Status == "default" && len(old) == 1 && len(was.Contents) > 0), at, removed)
		}
		for _, now := range heirs {
			told[now.Status] = true
			if !c.unreadable(was.Unreadable, now.Unreadable) {
				c.parameters(was.Headers, now.Headers, at, s, true)
				c.contents(was.Contents, now.Contents, at, s)
			}
		}
	}
	for _, now := range present {
		if at.Status = now.Status; !told[now.Status] {
			c.tell(false, at, added)
		}
	}
}

func successful(status string) bool { return status != "" && status[0] >= '1' && status[0] <= '3' }

// heirsOfStatus knows that a range or a default stands for the statuses that are not listed.
func heirsOfStatus(status string, earlier, later map[string]contract.Response) (heirs []contract.Response) {
	if now, found := later[status]; found {
		return []contract.Response{now}
	}
	covers := func(general, status string, listed map[string]contract.Response) bool {
		if general == "default" {
			return len(listed) == 1 && successful(status)
		}
		return len(general) == 3 && general[1:] == "XX" && strings.HasPrefix(status, general[:1])
	}
	for name, now := range later {
		if _, known := earlier[name]; covers(name, status, later) || (!known && covers(status, name, earlier)) {
			heirs = append(heirs, now)
		}
	}
	slices.SortFunc(heirs, func(a, b contract.Response) int { return cmp.Compare(a.Status, b.Status) })
	return heirs
}
