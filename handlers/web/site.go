// Package web is what the page handlers share: who is signed in, forms, and rendering a page or a fragment.
package web

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/url"
	"strings"

	"github.com/gorilla/sessions"
	"github.com/labstack/echo/v4"

	"portico/internal/accounts"
	"portico/internal/portal"
	"portico/models"
	"portico/views/ui"
)

// Context is one request for a page.
type Context struct {
	echo.Context
	App   *portal.Portal
	Ctx   context.Context
	Actor models.Actor
	// Current is the browser's sign-in.
	Current accounts.Current
	// Portal is the Hub that the request's host names.
	Portal models.Portal

	site          *Site
	session       *sessions.Session
	cookieChanged bool
	status        int
	answer        ui.Answer
}

// Handler parses, calls a use case and renders.
type Handler func(*Context) error

// Site serves pages.
type Site struct {
	app     *portal.Portal
	cookies *sessions.CookieStore
	// pages finds the page that a form is shown on, so that it can be shown again.
	pages *echo.Echo
}

// Routes registers pages that share a guard.
type Routes struct {
	site       *Site
	router     *echo.Echo
	middleware []echo.MiddlewareFunc
	guard      Handler
	// beforeEnrolment routes are open to an account that must first set up a second factor.
	beforeEnrolment bool
}

// New returns the site and its routes that anybody may use.
func New(app *portal.Portal, router *echo.Echo, middleware ...echo.MiddlewareFunc) (*Site, Routes) {
	cookies := sessions.NewCookieStore(app.Store.Keys.CookieKeys()...)
	cookies.Options = &sessions.Options{Path: "/", HttpOnly: true, Secure: app.Site.Secure(), SameSite: http.SameSiteLaxMode}
	cookies.MaxAge(int(models.SignInLifetime.Seconds()))
	site := &Site{app: app, cookies: cookies, pages: echo.New()}
	return site, Routes{site: site, router: router, middleware: middleware, guard: func(*Context) error { return nil }}
}

// SignedIn sends visitors to the sign-in page.
func (r Routes) SignedIn() Routes { return r.Need(func(models.Actor) error { return nil }) }

// BeforeEnrolment opens routes to an account that must set up a second factor before it may do anything else.
func (r Routes) BeforeEnrolment() Routes {
	r.beforeEnrolment = true
	return r
}

// SecurityPath is the page on which an account sets up its second factor.
const SecurityPath = "/account/security"

// Need is SignedIn with a role. Use cases check again; this keeps their empty forms from others too.
func (r Routes) Need(role func(models.Actor) error) Routes {
	r.guard = func(c *Context) error {
		if !c.Actor.SignedIn() {
			return errSignIn
		}
		return role(c.Actor)
	}
	return r
}

var errSignIn = models.Unauthorized("Sign in first.")

const contextKey = "page"

// GET registers a page or a fragment.
func (r Routes) GET(path string, handler Handler) {
	r.add(http.MethodGet, path, handler)
	r.site.pages.GET(path, func(c echo.Context) error { return r.guarded(c.Get(contextKey).(*Context), handler) })
}

// POST registers a form's action.
func (r Routes) POST(path string, handler Handler) {
	r.add(http.MethodPost, path, func(c *Context) error {
		LimitBody(c, models.MaxBodyBytes)
		request := c.Request()
		err := request.ParseForm()
		if err == nil && strings.HasPrefix(request.Header.Get(echo.HeaderContentType), echo.MIMEMultipartForm) {
			err = request.ParseMultipartForm(models.MaxBodyBytes)
		}
		if err != nil {
			return BodyError(err)
		}
		if err := CheckText(request.PostForm); err != nil {
			return err
		}
		return handler(c)
	})
}

// Upload registers the action of a form with a file, which its handler reads under a limit of its own.
func (r Routes) Upload(path string, handler Handler) { r.add(http.MethodPost, path, handler) }

func (r Routes) add(method, path string, handler Handler) {
	r.router.Add(method, path, func(e echo.Context) error {
		if !Exact(e) {
			return echo.ErrNotFound
		}
		c, err := r.site.context(e)
		if err != nil {
			return err
		}
		if c.Current.MustEnrol && !r.beforeEnrolment {
			return c.leaveFor(SecurityPath, http.StatusForbidden)
		}
		if err = r.guarded(c, handler); errors.Is(err, errSignIn) {
			return c.toSignIn()
		}
		return err
	}, r.middleware...)
}

func (r Routes) guarded(c *Context, handler Handler) error {
	if err := r.guard(c); err != nil {
		return err
	}
	return handler(c)
}

// context returns a usable Context even with an error, so that the error can be shown.
func (s *Site) context(e echo.Context) (c *Context, err error) {
	c = &Context{Context: e, App: s.app, Ctx: e.Request().Context(), site: s, status: http.StatusOK}
	name := "portico"
	if s.app.Site.Secure() {
		name = "__Host-portico"
	}
	// A cookie that does not decode gives an empty session.
	c.session, _ = s.cookies.New(e.Request(), name)
	host := e.Request().Host
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	if c.Portal, err = s.app.Catalog.PortalAt(c.Ctx, host); err == nil && c.Recall(signInToken) != "" {
		c.Current, err = s.app.Accounts.BySignIn(c.Ctx, c.Recall(signInToken))
		c.Actor = c.Current.Actor
	}
	if c.Current.IDToken != "" {
		c.allowSignOut()
	}
	return c, err
}

func (c *Context) toSignIn() error {
	next := c.Request().URL.RequestURI()
	if c.Partial() || c.Request().Method != http.MethodGet {
		from, _ := url.Parse(c.Request().Referer())
		next = models.Deref(from).Path
	}
	return c.leaveFor("/login?next="+url.QueryEscape(SafeNext(next)), http.StatusUnauthorized)
}

// leaveFor takes the whole window there, never just the part that htmx asked for, which gets the status.
func (c *Context) leaveFor(target string, status int) error {
	if c.Partial() {
		c.Response().Header().Set("HX-Redirect", target)
		return c.NoContent(status)
	}
	return c.Redirect(http.StatusSeeOther, target)
}

// SafeNext keeps a destination on this site.
func SafeNext(next string) string {
	if _, err := url.Parse(next); err != nil || !strings.HasPrefix(next, "/") || strings.HasPrefix(next, "//") || strings.Contains(next, `\`) {
		return "/"
	}
	return next
}
