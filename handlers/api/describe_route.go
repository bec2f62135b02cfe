package api

import (
	"encoding/json"
	"net/http"
	"path"
	"reflect"
	"strconv"
	"strings"

	"github.com/labstack/echo/v4"

	"portico/handlers/web"
	"portico/internal/catalog"
	"portico/models"
)

// failures are the errors of the API, each with a message that it could carry.
var failures = []struct {
	status         int
	cause, example string
}{
	{http.StatusBadRequest, "The input is wrong.", "name is required."},
	{http.StatusUnauthorized, "The token is missing, unknown or ended.", "The token is not valid."},
	{http.StatusForbidden, "The account may not do this.", "Only an admin may do this."},
	{http.StatusNotFound, "There is no such record, or the account may not see it.", "The product was not found."},
	{http.StatusConflict, "The record's state does not allow it, or the name is taken.", "The name is taken."},
	{http.StatusRequestEntityTooLarge, "The body is over its limit.", "The body is larger than the limit of 1 MiB."},
	{http.StatusTooManyRequests, "There were too many attempts.", "Too many attempts. Try again later."},
	{http.StatusServiceUnavailable, "The database does not answer, or takes no writes. Try again.", "The database does not answer."},
}

func failureName(status int) string { return strings.ReplaceAll(http.StatusText(status), " ", "") }

func failureResponses(known schemas) map[string]body {
	responses := map[string]body{}
	for _, f := range failures {
		message := json.RawMessage(strconv.Quote(f.example))
		responses[failureName(f.status)] = body{Description: f.cause, Content: map[string]media{echo.MIMEApplicationJSON: {
			Schema:  known.of(reflect.TypeFor[web.Failure](), answering),
			Example: map[string]json.RawMessage{"status": json.RawMessage(strconv.Itoa(f.status)), "message": message, "error_msg": message},
		}}}
	}
	return responses
}

func (r route) describe(known schemas) operation {
	return operation{
		Summary: r.summary, Tags: []string{r.tag}, Security: requirements[r.guard],
		Parameters: r.parameters(known), RequestBody: r.requestBody(known), Responses: r.responses(known),
	}
}

func (r route) parameters(known schemas) (all []parameter) {
	for _, name := range pathParameter.FindAllStringSubmatch(r.path, -1) {
		p := parameter{Name: name[1], In: "path", Required: true, Schema: typed("string")}
		if r.out == reflect.TypeFor[models.LabelValues]() {
			p.Schema = oneOf(labelled...)
		}
		all = append(all, p)
	}
	if r.inQuery {
		all = append(all, r.query(known, r.in)...)
	} else if r.in == reflect.TypeFor[table]() {
		all = append(all, r.query(known, reflect.TypeFor[importOptions]())...)
	} else if r.in == reflect.TypeFor[documentFile]() {
		all = append(all, r.query(known, reflect.TypeFor[documentOptions]())...)
	} else if r.in == reflect.TypeFor[publishOptions]() {
		all = append(all, r.query(known, r.in)...)
	}
	if strings.HasPrefix(r.path, "/api/api_products") && r.in != reflect.TypeFor[catalog.Filter]() {
		all = append(all, parameter{Name: "portal_id", In: "query", Schema: typed("string")})
	}
	if r.guard != byURL {
		all = append(all, parameter{Name: "X-Portal-Developer-ID", In: "header", Description: "With an admin's token: the account to act as.", Schema: typed("string")})
	}
	return append(all, parameter{Name: "Prefer", In: "header", Description: "With handling=strict, a field that the route does not take is an error.", Schema: typed("string")})
}

// queryNames are those of the description, so that what is documented and what is taken cannot differ.
func (r route) queryNames() (names []string) {
	for _, p := range r.parameters(schemas{}) {
		if p.In == "query" {
			names = append(names, p.Name)
		}
	}
	return names
}

func (r route) query(known schemas, t reflect.Type) (all []parameter) {
	for name, field := range models.TaggedFields(t, "query") {
		p := parameter{Name: name, In: "query", Required: field.Tag.Get("required") == "always", Schema: known.field(field, changing)}
		p.Description, p.Schema.Description = p.Schema.Description, ""
		if name == "order_by" {
			p.Schema = oneOf(ordersOf(r.out)...)
		}
		if field.Type.Kind() == reflect.Map {
			p.Style = "deepObject"
		}
		all = append(all, p)
	}
	return all
}

func (r route) requestBody(known schemas) *body {
	switch {
	case r.in == reflect.TypeFor[file](), r.in == reflect.TypeFor[documentFile]():
		return &body{Description: "The file itself, whatever the content type.", Content: map[string]media{echo.MIMEOctetStream: {}}}
	case r.in == reflect.TypeFor[table]():
		return &body{Required: true, Content: map[string]media{"text/csv": {Schema: typed("string")}}}
	case r.inQuery, r.in == reflect.TypeFor[none]():
		return nil
	}
	u := changing
	if r.status == http.StatusCreated {
		u = creating
	}
	input := known.of(r.in, u)
	named := known[path.Base(input.Ref)]
	return &body{
		Required: named != nil && (named.Required != nil || named.AnyOf != nil),
		Content:  map[string]media{echo.MIMEApplicationJSON: {Schema: input, Example: exampleOf(r.in)}},
	}
}

func (r route) responses(known schemas) map[string]body {
	success := body{Description: http.StatusText(r.status), Headers: map[string]header{
		ignoredHeader: {Description: "The fields that the route did not take, if there were any.", Schema: typed("string")},
	}}
	if r.status != http.StatusNoContent {
		success.Content = map[string]media{echo.MIMEApplicationJSON: {Schema: known.of(r.out, answering)}}
	}
	other := body{Description: "An error that names its cause.", Content: inJSON[web.Failure](known)}
	if r.guard == byTokenOrPassword {
		other.Content = success.Content
	}
	responses := map[string]body{strconv.Itoa(r.status): success, "default": other}
	for _, f := range failures {
		switch {
		case !r.canFailWith(f.status):
		case r.guard == byTokenOrPassword:
			responses[strconv.Itoa(f.status)] = body{Description: f.cause, Content: other.Content}
		default:
			responses[strconv.Itoa(f.status)] = body{Ref: "#/components/responses/" + failureName(f.status)}
		}
	}
	return responses
}

func (r route) canFailWith(status int) bool {
	switch status {
	case http.StatusUnauthorized, http.StatusForbidden:
		return r.guard != byURL
	case http.StatusConflict, http.StatusRequestEntityTooLarge, http.StatusTooManyRequests:
		return r.method != http.MethodGet
	}
	return true
}
