package api

import (
	"encoding/json"
	"reflect"
	"regexp"
	"strings"

	"github.com/labstack/echo/v4"

	"portico/models"
)

const introduction = "Everything that the pages do can be scripted. Send `Authorization: Bearer TOKEN` (or `X-API-KEY`) with a token from your account page. " +
	"An admin's token with `X-Portal-Developer-ID` acts as that developer.\n\n" +
	"Lists are `{\"list\": [], \"total\": 0}`. PATCH and PUT both change only the fields sent. Times are RFC 3339. A later release may add fields, and values to a list of choices."

type description struct {
	OpenAPI    string                          `json:"openapi"`
	Info       info                            `json:"info"`
	Servers    []server                        `json:"servers"`
	Tags       []tag                           `json:"tags"`
	Paths      map[string]map[string]operation `json:"paths"`
	Webhooks   map[string]map[string]operation `json:"webhooks"`
	Components struct {
		Responses       map[string]body           `json:"responses"`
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
	Description string          `json:"description,omitempty"`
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
	Style       string  `json:"style,omitempty"`
	Schema      *schema `json:"schema"`
}

type body struct {
	Ref         string            `json:"$ref,omitempty"`
	Required    bool              `json:"required,omitempty"`
	Headers     map[string]header `json:"headers,omitempty"`
	Description string            `json:"description,omitempty"`
	Content     map[string]media  `json:"content,omitempty"`
}

type header struct {
	Description string  `json:"description"`
	Schema      *schema `json:"schema"`
}

type media struct {
	Schema  *schema                    `json:"schema,omitempty"`
	Example map[string]json.RawMessage `json:"example,omitempty"`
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
		"client": {Type: "http", Scheme: "basic"},
	}
	d.Components.Responses, d.Webhooks = failureResponses(d.Components.Schemas), webhooks(d.Components.Schemas)
	for _, r := range routes {
		d.add(r.method, r.path, r.describe(d.Components.Schemas))
	}
	d.addAccessCheck()
	d.addOAuth()
	return json.MarshalIndent(d, "", "  ")
}

func (d *description) add(method, route string, op operation) {
	path := pathParameter.ReplaceAllString(route, "{$1}")
	if d.Paths[path] == nil {
		d.Paths[path] = map[string]operation{}
	}
	op.ID = notInName.ReplaceAllString(strings.ToLower(method+strings.TrimPrefix(route, "/api")), "_")
	d.Paths[path][strings.ToLower(method)] = op
	d.Tags = models.Unique(append(d.Tags, tag{op.Tags[0]}))
}

func inJSON[T any](known schemas) map[string]media {
	return map[string]media{echo.MIMEApplicationJSON: {Schema: known.of(reflect.TypeFor[T](), answering)}}
}

func capital(word string) string { return strings.ToUpper(word[:1]) + word[1:] }
