// Package handlers is Portico's HTTP side: the router, its middleware and how errors are answered.
package handlers

import (
	"net"
	"net/http"
	"net/netip"
	"strings"

	"github.com/labstack/echo/v4"

	"portico/handlers/account"
	"portico/handlers/api"
	"portico/handlers/gate"
	"portico/handlers/hub"
	"portico/handlers/provider"
	"portico/handlers/web"
	"portico/internal/portal"
)

// Options are the settings of the HTTP side.
type Options struct {
	TrustedProxies []netip.Prefix
	// Demo serves the sample API.
	Demo bool
}

// Router is the whole server's handler.
type Router struct{ *echo.Echo }

// New registers every route. Middleware is per route, so that the access check runs none.
func New(app *portal.Portal, options Options) Router {
	e := echo.New()
	e.IPExtractor = clientAddress(options.TrustedProxies)
	common := observe(app)
	site, pages := web.New(app, e, common, sameOrigin(app))
	e.HTTPErrorHandler = func(err error, c echo.Context) {
		if web.RequestID(c) == "" {
			// No route matched, so no middleware has run.
			_ = common(func(echo.Context) error { return err })(c)
			return
		}
		answerError(site, err, c)
	}

	gate.Mount(e, app, common)
	if options.Demo {
		gate.MountDemo(e, app, common)
	}
	description := api.Mount(e, app, common)
	account.Mount(pages)
	hub.Mount(pages, description)
	provider.Mount(pages)
	mountAssets(e, app, common)

	e.GET("/healthz", func(c echo.Context) error { return c.String(http.StatusOK, "ok\n") })
	e.GET("/readyz", func(c echo.Context) error {
		if problem := app.Store.Ready(c.Request().Context()); problem != nil {
			return c.String(http.StatusServiceUnavailable, problem.Message+"\n")
		}
		return c.String(http.StatusOK, "ok\n")
	})
	e.GET("/readyz/gate", func(c echo.Context) error {
		if !app.Access.Answers() {
			return c.String(http.StatusServiceUnavailable, "The access check has been without its database for too long.\n")
		}
		return c.String(http.StatusOK, "ok\n")
	})
	e.GET("/metrics", func(c echo.Context) error {
		actor, err := api.Authenticate(app, c)
		if err == nil {
			err = actor.NeedAdmin()
		}
		if err == nil {
			app.Metrics.Handler.ServeHTTP(c.Response(), c.Request())
		}
		return err
	}, common)
	return Router{e}
}

// ServeHTTP answers HEAD as GET. The server drops the body, since it knows the method that was sent.
func (r Router) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	if request.Method == http.MethodHead {
		request = request.WithContext(request.Context())
		request.Method = http.MethodGet
	}
	r.Echo.ServeHTTP(w, request)
}

// clientAddress believes X-Forwarded-For from the trusted proxies alone, not from Echo's default of every private address.
func clientAddress(proxies []netip.Prefix) echo.IPExtractor {
	trust := []echo.TrustOption{echo.TrustLoopback(false), echo.TrustLinkLocal(false), echo.TrustPrivateNet(false)}
	for _, proxy := range proxies {
		trust = append(trust, echo.TrustIPRange(&net.IPNet{IP: proxy.Addr().AsSlice(), Mask: net.CIDRMask(proxy.Bits(), proxy.Addr().BitLen())}))
	}
	return echo.ExtractIPFromXFFHeader(trust...)
}

var forPrograms = []string{"/api/", "/oauth/", "/decisions/", "/callbacks/", "/demo/", "/metrics/", "/.well-known/"}

func answerError(site *web.Site, err error, c echo.Context) {
	if c.Response().Committed {
		return
	}
	status, problem := web.Explain(c, err)
	for _, prefix := range forPrograms {
		if strings.HasPrefix(c.Request().URL.Path+"/", prefix) {
			// If this cannot be written, the client is gone.
			_ = api.AnswerError(c, status, problem.Message)
			return
		}
	}
	if site.ShowError(c, status, problem.Message) != nil && !c.Response().Committed {
		_ = c.String(status, problem.Message)
	}
}
