package compare

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"portico/internal/reference/contract"
	"portico/models"
)

// parameters also compares a response's headers. Unless both lists are complete, it tells of none that came or went.
func (c *comparer) parameters(old, present []contract.Parameter, at models.ChangePlace, s side, complete bool) {
	old = flattened(old)
	present = flattened(present)
	key := func(p contract.Parameter) string { return p.Key }
	earlier, later := models.Index(old, key), models.Index(present, key)
	placeOf := func(p contract.Parameter) models.ChangePlace {
		return models.ChangePlace{Callback: at.Callback, Status: at.Status, In: short(p.In), Name: short(p.Name)}
	}
	optional := func(p contract.Parameter) bool { return complete && !p.Implied }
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

var pathParameter = regexp.MustCompile(`\{([^{}]*)\}`)

// positions tells of the first parameter that two paths have in different places. Renaming one moves nothing.
func (c *comparer) positions(old, present string) {
	was, is := pathParameter.FindAllString(old, -1), pathParameter.FindAllString(present, -1)
	for i, name := range was {
		if at := slices.Index(is, name); len(was) == len(is) && at >= 0 && is[i] != name {
			c.tell(true, models.ChangePlace{In: "path", Name: short(braces.Replace(name))}, reordered)
			return
		}
	}
}

// flattened has a parameter for each field of an object that is spread over the query, since callers cannot tell the two apart.
func flattened(parameters []contract.Parameter) (flat []contract.Parameter) {
	for _, p := range parameters {
		spread := (p.In == "query" && p.Style.Name == "form" && p.Style.Explode) || (p.In == "querystring" && strings.HasSuffix(p.Style.Name, "urlencoded"))
		deep := p.In == "query" && p.Style.Name == "deepObject"
		var objects []*contract.Shape
		if spread || deep {
			objects = slices.DeleteFunc(slices.Clone(p.Schema.Meaning().Shapes), func(shape *contract.Shape) bool { return shape.Kind == contract.Null })
		}
		if len(objects) != 1 || len(objects[0].Fields) == 0 || len(objects[0].Rules) > 0 || (objects[0].Others != nil && !objects[0].Others.Unconstrained()) {
			flat = append(flat, p)
			continue
		}
		for _, field := range objects[0].Fields {
			name := field.Name
			if deep {
				name = p.Name + "[" + name + "]"
			}
			flat = append(flat, contract.Parameter{
				In: "query", Name: name, Key: "query " + name, Required: field.Required, Schema: field.Schema,
				Style: contract.Style{Name: "form", Delimiter: ",", Explode: true},
			})
		}
	}
	return flat
}
