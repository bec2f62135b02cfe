package reports

import (
	"strings"
	"testing"
	"time"

	"portico/internal/portaltest/expect"
	"portico/models"
)

func TestWhomABreakageConcerns(t *testing.T) {
	routes := models.Routes{Operations: models.Map([]string{"GET /pets", "GET /pets/{id}", "POST /#List", "POST /#Delete", "GET /pets/mine"}, models.RouteNamed)}
	// The second edition has a new base path, and the third the last operation.
	matching := models.ProductRoutes{}.Next(models.Routes{Operations: routes.Operations[:4]}).
		Next(models.Routes{Bases: []string{"/v1"}, Operations: routes.Operations[:4]}).Next(routes)
	called := func(operation string) activity {
		return activity{allowed: 5, reported: 5, matched: 5, operations: []operationSum{{Operation: operation, Calls: 5, Edition: 3}}}
	}
	also := func(operation string, edition int) activity {
		did := called("GET /pets")
		did.operations = append(did.operations, operationSum{Operation: operation, Edition: edition})
		return did
	}
	for name, c := range map[string]struct {
		broken          string
		did             activity
		pushed, partial bool
		toAll, wholeAPI bool
		want            string
	}{
		"a caller of the operation":            {broken: "GET /pets/{id}", did: called("GET /pets/{id}"), want: "affected: GET /pets/{id}"},
		"under an earlier name":                {broken: "GET /pets/{id}", did: called("GET /pets/{petId}"), want: "affected: GET /pets/{id}"},
		"counted under a twin":                 {broken: "POST /#Delete", did: called("POST /#List"), want: "affected: POST /#Delete"},
		"the twin that comes first":            {broken: "POST /#List", did: called("POST /#List"), want: "affected: POST /#List"},
		"a caller of another":                  {broken: "GET /pets/{id}", did: called("GET /pets"), want: "safe"},
		"one that does not call":               {broken: "GET /pets", want: "safe"},
		"behind a pushed gateway":              {broken: "GET /pets", pushed: true, want: "unknown: The product's gateway decides"},
		"calls without a path":                 {broken: "GET /pets", did: activity{allowed: 5, reported: 4, matched: 4}, want: "unknown: Some of its calls came without"},
		"calls that match nothing":             {broken: "GET /pets", did: activity{allowed: 5, reported: 5}, want: "unknown: None of its calls matched"},
		"an unfinished comparison":             {broken: "GET /pets/{id}", did: called("GET /pets"), partial: true, want: "unknown: It has called an operation that could not"},
		"a doubt about another":                {did: called("GET /pets/{id}"), partial: true, want: "safe"},
		"a webhook":                            {toAll: true, want: "unknown: A webhook"},
		"a stray call since it was documented": {broken: "GET /pets/mine", did: also("other", 3), want: "safe"},
		"a stray call before that":             {broken: "GET /pets/mine", did: also("other", 2), want: "unknown: It made calls"},
		"a stray call before the address":      {broken: "GET /pets/{id}", did: also("other", 1), want: "unknown: It made calls"},
		"a call under an earlier path":         {broken: "GET /pets/mine", did: also("GET /mine", 2), want: "unknown: It made calls"},
		"a call that a template took":          {broken: "GET /pets/mine", did: also("GET /pets/{id}", 2), want: "unknown: It made calls"},
		"an early call to another":             {broken: "GET /pets/mine", did: also("POST /#List", 1), want: "safe"},
		"a change to the API as a whole":       {did: called("GET /pets"), wholeAPI: true, want: "unknown: A breaking change concerns the API"},
	} {
		t.Run(name, func(t *testing.T) {
			breakage := Breakage{Routes: routes, Broken: []models.Route{models.RouteNamed(c.broken)}, ToAll: c.toAll, WholeAPI: c.wholeAPI}
			if c.partial {
				breakage.Doubtful = routes.Operations[:1]
			}
			impact := newJudge(breakage, matching).concerns([]Caller{{ApplicationID: "app"}}, map[string]activity{"app": c.did}, c.pushed)
			got := "safe"
			for _, caller := range impact.Affected {
				got = "affected: " + strings.Join(caller.Operations, ", ")
			}
			for _, caller := range impact.Unknown {
				got = "unknown: " + caller.Doubt
			}
			expect.Has(t, got, c.want)
		})
	}
}

func TestARangeOfDays(t *testing.T) {
	now := time.Date(2030, 3, 14, 9, 30, 0, 0, time.UTC)
	for name, c := range map[string]struct {
		span         Range
		want, reason string
	}{
		"by default":      {want: "2030-02-13 2030-03-14"},
		"up to a day":     {span: Range{To: "2030-01-30"}, want: "2030-01-01 2030-01-30"},
		"one day":         {span: Range{"2030-03-14", "2030-03-14"}, want: "2030-03-14 2030-03-14"},
		"the longest":     {span: Range{"2029-01-01", "2030-02-04"}, want: "2029-01-01 2030-02-04"},
		"a day longer":    {span: Range{"2029-01-01", "2030-02-05"}, reason: "limit of 400 days"},
		"from the future": {span: Range{From: "2030-03-15"}, reason: "must not be after"},
		"not a date":      {span: Range{To: "14.03.2030"}, reason: "to must be a date"},
	} {
		t.Run(name, func(t *testing.T) {
			days, err := c.span.days(now, reportDays)
			expect.Error(t, err, c.reason)
			if err == nil {
				expect.Equal(t, "days", days.First.Format(time.DateOnly)+" "+days.Last.Format(time.DateOnly), c.want)
			}
		})
	}
}
