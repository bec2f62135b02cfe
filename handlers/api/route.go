// Package api is the JSON API. Each route is registered once, with its types,
// and /api/openapi.json is made from those registrations.
package api

import (
	"cmp"
	"context"
	"net/http"
	"reflect"
	"strings"
	"sync"

	"github.com/labstack/echo/v4"

	"portico/handlers/web"
	"portico/internal/portal"
	"portico/models"
)

// call is one request of an account.
type call struct {
	echo.Context
	*portal.Portal
	ctx   context.Context
	actor models.Actor
}

func (c call) param(name string) string { return web.Param(c.Context, name) }
func (c call) id() string               { return c.param("id") }

// none is the input of a route that takes none, and the output of one that answers 204.
type none struct{}

// file is a body that is taken as it is, whatever its content type.
type file []byte

// route is what the description knows of one.
type route struct {
	method, path, tag, summary string
	status                     int
	in, out                    reflect.Type
	inQuery                    bool
	guard                      guard
}

// guard says how a route finds out who calls.
type guard int

const (
	byToken guard = iota
	byTokenOrPassword
	// byURL routes carry their own single-use secret.
	byURL
)

// routes registers under a prefix and a tag.
type routes struct {
	*registry
	prefix, tag string
	guard       guard
}

type registry struct {
	app    *portal.Portal
	router *echo.Echo
	common echo.MiddlewareFunc
	all    []route
}

func (r routes) in(tag, prefix string) routes {
	r.tag, r.prefix = tag, r.prefix+prefix
	return r
}

// Mount registers the API and returns its description, which is built when first asked for.
func Mount(e *echo.Echo, app *portal.Portal, common echo.MiddlewareFunc) func() ([]byte, error) {
	root := routes{registry: &registry{app: app, router: e, common: common}}
	api := root.in("", "/api")
	mountProducts(api)
	mountApplications(api)
	mountSubscriptions(api)
	mountApprovals(api)
	mountAccounts(api)
	mountAccountSecurity(api)
	mountTeams(api)
	mountNotices(api)
	mountGateways(api)
	mountDCRProviders(api)
	mountImports(api)
	mountLookups(api)
	mountSnapLogic(api)
	mountCallbacks(root)
	description := sync.OnceValues(func() ([]byte, error) { return describe(app.Site, root.all) })
	e.GET("/api/openapi.json", func(c echo.Context) error {
		document, err := description()
		if err != nil {
			return err
		}
		return c.JSONBlob(http.StatusOK, document)
	}, common)
	return description
}

// Authenticate reads the token. Cookies never open the API, so it needs no defence against forged forms.
func Authenticate(app *portal.Portal, c echo.Context) (models.Actor, error) {
	header := c.Request().Header
	token := cmp.Or(web.Bearer(c.Request()), header.Get("X-Api-Key"))
	actAs, acting := header["X-Portal-Developer-Id"]
	// An empty id is most likely an unset variable, and must not mean "as the admin".
	if acting && actAs[0] == "" {
		return models.Actor{}, models.Invalid("", "X-Portal-Developer-ID is empty.")
	}
	return app.Accounts.ByToken(c.Request().Context(), token, cmp.Or(actAs...))
}

func (r routes) authenticate(c echo.Context) (models.Actor, error) {
	email, password, basic := c.Request().BasicAuth()
	switch {
	case r.guard == byURL:
		return models.Actor{}, nil
	case r.guard == byTokenOrPassword && basic:
		return r.app.Accounts.ByPassword(c.Request().Context(), email, password, web.ClientOf(c))
	}
	return Authenticate(r.app, c)
}

func register[In, Out any](r routes, method, path, summary string, status int, handle func(call, In) (Out, error)) {
	inQuery := method == http.MethodGet || (method == http.MethodDelete && r.guard == byTokenOrPassword)
	described := route{method, r.prefix + path, r.tag, summary, status, reflect.TypeFor[In](), reflect.TypeFor[Out](), inQuery, r.guard}
	r.all = append(r.all, described)
	queryNames := sync.OnceValue(described.queryNames)
	r.router.Add(method, r.prefix+path, func(e echo.Context) (err error) {
		if !web.Exact(e) {
			return echo.ErrNotFound
		}
		c := call{Context: e, Portal: r.app, ctx: e.Request().Context()}
		if c.actor, err = r.authenticate(e); err != nil {
			return err
		}
		var in In
		var ignored []string
		if inQuery {
			in, err = web.Bind[In](e.QueryParams(), "query")
		} else {
			ignored, err = readBody(c, &in)
		}
		if err != nil {
			return err
		}
		if err := reportIgnored(c, append(ignored, ignoredInQuery(e.QueryParams(), queryNames())...)); err != nil {
			return err
		}
		out, err := handle(c, in)
		switch {
		case err != nil:
			return err
		case status == http.StatusNoContent:
			return e.NoContent(status)
		}
		return e.JSON(status, out)
	}, r.common)
}

func get[In, Out any](r routes, path, summary string, handle func(call, In) (Out, error)) {
	register(r, http.MethodGet, path, summary, http.StatusOK, handle)
}

func create[In, Out any](r routes, path, summary string, handle func(call, In) (Out, error)) {
	register(r, http.MethodPost, path, summary, http.StatusCreated, handle)
}

func post[In, Out any](r routes, path, summary string, handle func(call, In) (Out, error)) {
	register(r, http.MethodPost, path, summary, http.StatusOK, handle)
}

func put[In, Out any](r routes, path, summary string, handle func(call, In) (Out, error)) {
	register(r, http.MethodPut, path, summary, http.StatusOK, handle)
}

// change is PATCH and PUT, both of which change only the fields sent.
func change[In, Out any](r routes, path, summary string, handle func(call, In) (Out, error)) {
	register(r, http.MethodPatch, path, summary, http.StatusOK, handle)
	put(r, path, summary+" (same as PATCH)", handle)
}

func remove(r routes, path, summary string, handle func(call) error) {
	register(r, http.MethodDelete, path, summary, http.StatusNoContent, func(c call, _ none) (none, error) { return none{}, handle(c) })
}

// list is how every list is answered.
type list[T any] struct {
	List  []T   `json:"list"`
	Total int64 `json:"total"`
}

func pageOf[In, Out any](page models.Page[In], form func(In) Out) list[Out] {
	return list[Out]{models.Map(page.Items, form), page.Total}
}

// listOfAll is for a list that is never paged.
func listOfAll[T any](items []T) list[T] { return list[T]{models.NonNil(items), int64(len(items))} }

// AnswerError writes the API's error, or SnapLogic's on its routes.
func AnswerError(c echo.Context, status int, message string) error {
	if status == http.StatusUnauthorized {
		c.Response().Header().Set(echo.HeaderWWWAuthenticate, `Bearer realm="Portico"`)
	}
	if strings.HasPrefix(c.Request().URL.Path, "/api"+snapLogicPrefix) {
		return c.JSON(status, snapLogicError(status, message))
	}
	return c.JSONBlob(status, web.NewFailure(status, message).JSON())
}
