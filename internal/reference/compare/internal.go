package compare

import (
	"cmp"
	"slices"
	"strings"

	"portico/models"
)

// What is marked internal is cut out of a document, so two public documents differ also where a part has only been marked.
// Comparing with the new document as a whole tells the two apart, whatever kind of part it is.

// Confirmed keeps those of the public documents' differences that the earlier one also has from the whole new one.
// Where that comparison was not made in full, a difference that it lacks leaves the operation in doubt.
func Confirmed(public, whole Result) Result {
	type witness struct {
		route models.Route
		place models.ChangePlace
	}
	witnesses := map[witness][]models.ChangeFact{}
	for _, fact := range whole.Facts {
		for _, route := range fact.Routes() {
			witnesses[witness{route, fact.Place}] = append(witnesses[witness{route, fact.Place}], fact)
		}
	}
	confirmed := public
	confirmed.Facts = nil
	unsure := models.Index(whole.Doubtful, models.Route.Name)
	for _, fact := range public.Facts {
		var witnessed models.ChangeFact
		routes := slices.DeleteFunc(fact.Routes(), func(route models.Route) bool {
			i := slices.IndexFunc(witnesses[witness{route, fact.Place}], func(other models.ChangeFact) bool { return confirms(other, fact) })
			if i >= 0 {
				witnessed = witnesses[witness{route, fact.Place}][i]
			} else if _, found := unsure[route.Name()]; found {
				confirmed.doubt(route, whole.Why, fact.ConcernsAll)
			}
			return i < 0
		})
		if fact.Rule == valuesRemoved {
			fact.Args = witnessed.Args
			fact.MoreArgs = witnessed.MoreArgs
		}
		if len(routes) > 0 {
			confirmed.Facts = append(confirmed.Facts, fact.At(routes))
		}
	}
	confirmed.Doubtful = models.Unique(confirmed.Doubtful)
	return confirmed
}

// confirms needs the very same fact for what marking a part can cause. Any other may read a little differently with the internal parts.
func confirms(whole, public models.ChangeFact) bool {
	switch public.Rule {
	case removed, operationRemoved, webhookRemoved, mediaRemoved, variantRemoved, wayRemoved, wayAdded, ruleRemoved, optional, opened:
		return whole.Rule == public.Rule && slices.Equal(whole.Args, public.Args)
	case valuesRemoved:
		return whole.Rule == public.Rule
	}
	return true
}

// Needs are the operations that now require something which the public differences do not tell of.
func Needs(public, whole Result) (routes []models.Route) {
	told := map[models.ChangePlace]bool{}
	for _, fact := range public.Facts {
		told[fact.Place] = told[fact.Place] || fact.Breaking
	}
	for _, fact := range whole.Facts {
		if fact.Breaking && !told[fact.Place] && (fact.Rule == addedRequired || fact.Rule == required) {
			routes = append(routes, fact.Routes()...)
		}
	}
	return routes
}

// Hidden is what a document marks as internal: all that the whole has more than its public part.
type Hidden struct {
	byOwner map[owner][]models.ChangeFact
	names   map[string]bool
}

// owner is a model, or else an operation.
type owner struct {
	model     string
	operation models.OperationKey
}

func ownerOf(fact models.ChangeFact, route models.Route) owner {
	if fact.Place.Model != "" {
		return owner{model: fact.Place.Model}
	}
	return owner{operation: route.Key()}
}

// HiddenBy takes the comparison of a document's public part with its whole.
func HiddenBy(more Result) Hidden {
	h := Hidden{map[owner][]models.ChangeFact{}, map[string]bool{}}
	for _, fact := range more.Facts {
		for _, route := range fact.Routes() {
			h.byOwner[ownerOf(fact, route)] = append(h.byOwner[ownerOf(fact, route)], fact)
			if fact.Place.Model != "" {
				break
			}
		}
		if fact.Rule == added || fact.Rule == addedRequired {
			field := fact.Place.Field[strings.LastIndexByte(fact.Place.Field, '.')+1:]
			h.names[strings.ToLower(cmp.Or(field, fact.Place.Name))] = true
		}
	}
	delete(h.names, "")
	return h
}

// Covers reports that an earlier change to the operation is about a part that is hidden now, or about something within one.
func (h Hidden) Covers(fact models.ChangeFact, route models.Route) bool {
	return slices.ContainsFunc(h.byOwner[ownerOf(fact, route)], func(part models.ChangeFact) bool {
		switch part.Rule {
		case operationAdded, webhookAdded:
			return true
		case added, addedRequired:
			return inside(fact.Place, part.Place)
		}
		return fact.Place == part.Place && slices.ContainsFunc(fact.Args, func(arg string) bool { return slices.Contains(part.Args, arg) })
	})
}

// Has reports that a hidden field or parameter has the name, wherever it is.
func (h Hidden) Has(name string) bool { return h.names[strings.ToLower(name)] }

func inside(place, part models.ChangePlace) bool {
	switch {
	case place.Callback != part.Callback:
		return false
	case part.Model == "" && part.In == "":
		return true
	case place.Status != part.Status:
		return false
	case part.Status != "" && part.In == inBody && part.Field == "":
		return true
	case place.In != part.In || !strings.EqualFold(place.Name, part.Name):
		return false
	}
	rest, below := strings.CutPrefix(place.Field, part.Field)
	return below && (part.Field == "" || rest == "" || rest[0] == '.' || rest[0] == '[')
}
