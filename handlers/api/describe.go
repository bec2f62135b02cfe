package api

import (
	"encoding/json"
	"net/http"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"portico/handlers/web"
	"portico/internal/catalog"
	"portico/models"
)

const introduction = "Everything that the pages do can be scripted. Send `Authorization: Bearer TOKEN` (or `X-API-KEY`) with a token from your account page. " +
	"An admin's token with `X-Portal-Developer-ID` acts as that developer.\n\n" +
	"Lists are `{\"list\": [], \"total\": 0}`. PATCH and PUT both change only the fields sent. Times are RFC 3339."

type description struct {
	OpenAPI    string                          `json:"openapi"`
	Info       info                            `json:"info"`
	Servers    []server                        `json:"servers"`
	Tags       []tag                           `json:"tags"`
	Paths      map[string]map[string]operation `json:"paths"`
	Components struct {
		Schemas         schemas                   `json:"schemas"`
		SecuritySchemes map[string]securityScheme `json:"securitySchemes"`
	} `json:"components"`
}

type info struct {
	Title       string `json:"title"`
	Version     string `json:"version"`
	Description string `json:"description"`
}

type server struct {
	URL models.Site `json:"url"`
}

type tag struct {
	Name string `json:"name"`
}

type securityScheme struct {
	Type   string `json:"type"`
	Scheme string `json:"scheme,omitempty"`
	In     string `json:"in,omitempty"`
	Name   string `json:"name,omitempty"`
}

type requirement map[string][]string

type operation struct {
	ID          string          `json:"operationId"`
	Summary     string          `json:"summary"`
	Tags        []string        `json:"tags"`
	Security    []requirement   `json:"security"`
	Parameters  []parameter     `json:"parameters,omitempty"`
	RequestBody *body           `json:"requestBody,omitempty"`
	Responses   map[string]body `json:"responses"`
}

type parameter struct {
	Name        string  `json:"name"`
	In          string  `json:"in"`
	Required    bool    `json:"required,omitempty"`
	Description string  `json:"description,omitempty"`
	Schema      *schema `json:"schema"`
}

type body struct {
	Description string           `json:"description,omitempty"`
	Content     map[string]media `json:"content,omitempty"`
}

type media struct {
	Schema *schema `json:"schema,omitempty"`
}

var requirements = map[guard][]requirement{
	byToken:           {{"token": {}}, {"apiKey": {}}},
	byTokenOrPassword: {{"token": {}}, {"password": {}}},
	byURL:             {},
}

var (
	pathParameter = regexp.MustCompile(`:(\w+)`)
	notInName     = regexp.MustCompile(`[^a-z0-9]+`)
)

func describe(site models.Site, routes []route) ([]byte, error) {
	d := description{OpenAPI: "3.1.0", Info: info{"Portico API", "1", introduction}, Servers: []server{{site}}, Paths: map[string]map[string]operation{}}
	d.Components.Schemas = schemas{}
	d.Components.SecuritySchemes = map[string]securityScheme{
		"token": {Type: "http", Scheme: "bearer"}, "apiKey": {Type: "apiKey", In: "header", Name: "X-API-KEY"}, "password": {Type: "http", Scheme: "basic"},
	}
	for _, r := range routes {
		path := pathParameter.ReplaceAllString(r.path, "{$1}")
		if d.Paths[path] == nil {
			d.Paths[path] = map[string]operation{}
		}
		d.Paths[path][strings.ToLower(r.method)] = r.describe(d.Components.Schemas)
		d.Tags = models.Unique(append(d.Tags, tag{r.tag}))
	}
	return json.MarshalIndent(d, "", "  ")
}

func (r route) describe(known schemas) operation {
	inJSON := func(t reflect.Type, input bool) map[string]media {
		return map[string]media{"application/json": {known.of(t, input)}}
	}
	success, failure := body{Description: http.StatusText(r.status)}, reflect.TypeFor[web.Failure]()
	if r.status != http.StatusNoContent {
		success.Content = inJSON(r.out, false)
	}
	if r.guard == byTokenOrPassword {
		failure = r.out
	}
	op := operation{
		ID: notInName.ReplaceAllString(strings.ToLower(r.method+strings.TrimPrefix(r.path, "/api")), "_"), Summary: r.summary, Tags: []string{r.tag}, Security: requirements[r.guard],
		Responses: map[string]body{strconv.Itoa(r.status): success, "default": {"An error that names its cause.", inJSON(failure, false)}},
	}
	for _, name := range pathParameter.FindAllStringSubmatch(r.path, -1) {
		op.Parameters = append(op.Parameters, parameter{Name: name[1], In: "path", Required: true, Schema: typed("string")})
	}
	switch {
	case r.in == reflect.TypeFor[file]():
		op.RequestBody = &body{"The file itself, whatever the content type.", map[string]media{"application/octet-stream": {}}}
	case r.inQuery:
		for name, field := range models.TaggedFields(r.in, "query") {
			op.Parameters = append(op.Parameters, parameter{Name: name, In: "query", Description: field.Tag.Get("doc"), Schema: known.of(field.Type, true)})
		}
	case r.in != reflect.TypeFor[none]():
		op.RequestBody = &body{Content: inJSON(r.in, true)}
	}
	if strings.HasPrefix(r.path, "/api/api_products") && r.in != reflect.TypeFor[catalog.Filter]() {
		op.Parameters = append(op.Parameters, parameter{Name: "portal_id", In: "query", Schema: typed("string")})
	}
	return op
}

func capital(word string) string { return strings.ToUpper(word[:1]) + word[1:] }
