package handlers

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"regexp"
	"runtime/debug"
	"time"

	"github.com/labstack/echo/v4"

	"portico/handlers/web"
	"portico/internal/platform/deadline"
	"portico/internal/portal"
	"portico/models"
)

var plainRequestID = regexp.MustCompile(`^[A-Za-z0-9._-]{1,64}$`)

// observe gives a request its deadline, its id and its security headers, and logs and counts it.
// The log has the route and never the path or the query, which may hold a secret.
func observe(app *portal.Portal) echo.MiddlewareFunc {
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			defer limit(c, app.Store.Timeouts.Request)()
			started, request := time.Now(), c.Request()
			id := request.Header.Get(echo.HeaderXRequestID)
			if !plainRequestID.MatchString(id) {
				id = rand.Text()[:16]
			}
			c.Response().Header().Set(echo.HeaderXRequestID, id)
			secure(c.Response().Header(), app.Site.Secure())

			err := run(next, c)
			if err != nil {
				c.Error(err)
			}
			status, route := c.Response().Status, cmp.Or(c.Path(), "(none)")
			app.Metrics.ObserveRequest(route, status, time.Since(started))
			level, attributes := slog.LevelInfo, []slog.Attr{
				slog.String("request_id", id), slog.String("method", request.Method), slog.String("route", route),
				slog.Int("status", status), slog.Int64("ms", time.Since(started).Milliseconds()), slog.String("client", c.RealIP()),
			}
			if status >= http.StatusInternalServerError || (err != nil && status == http.StatusOK) {
				level, attributes = slog.LevelError, append(attributes, slog.Any("error", err))
			} else if route == staticRoute {
				level = slog.LevelDebug
			}
			app.Store.Log.LogAttrs(request.Context(), level, "request", attributes...)
			if err != nil && status == http.StatusOK {
				// A download that broke off must not look whole.
				panic(http.ErrAbortHandler)
			}
			return nil
		}
	}
}

// limit gives the request its deadline, against which the time that its client takes to send a body does not count.
func limit(c echo.Context, timeout time.Duration) (stop func()) {
	ctx, stopClock := deadline.Start(c.Request().Context(), timeout)
	request := c.Request().WithContext(ctx)
	request.Body = unhurried{request.Body, ctx}
	c.SetRequest(request)
	return func() {
		stopClock()
		// The server clears up only after the request that it made itself.
		if form := c.Request().MultipartForm; form != nil {
			_ = form.RemoveAll()
		}
	}
}

type unhurried struct {
	io.ReadCloser
	ctx context.Context
}

func (u unhurried) Read(into []byte) (int, error) {
	defer deadline.Pause(u.ctx)()
	return u.ReadCloser.Read(into)
}

func run(next echo.HandlerFunc, c echo.Context) (err error) {
	defer func() {
		if panicked := recover(); panicked != nil {
			err = fmt.Errorf("panic: %v\n%s", panicked, debug.Stack())
		}
	}()
	if !models.Storable(c.Request().URL.Path) {
		return models.Invalid("", "The path holds a NUL character or invalid UTF-8.")
	}
	if err := web.CheckText(c.QueryParams()); err != nil {
		return err
	}
	return next(c)
}

func secure(header http.Header, tls bool) {
	header.Set(echo.HeaderContentSecurityPolicy, web.Policy)
	header.Set(echo.HeaderXContentTypeOptions, "nosniff")
	header.Set(echo.HeaderXFrameOptions, "DENY")
	header.Set(echo.HeaderReferrerPolicy, "same-origin")
	header.Set("Cross-Origin-Opener-Policy", "same-origin")
	header.Set(echo.HeaderCacheControl, "no-store")
	if tls {
		header.Set(echo.HeaderStrictTransportSecurity, "max-age=31536000")
	}
}

// sameOrigin refuses forms that another site's page sends.
func sameOrigin(app *portal.Portal) echo.MiddlewareFunc {
	protection := http.NewCrossOriginProtection()
	// The base URL was checked at start. Trusting it serves old browsers behind a proxy that rewrites Host.
	_ = protection.AddTrustedOrigin(string(app.Site))
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			if protection.Check(c.Request()) != nil {
				return models.Forbidden("This form was sent from another site, so nothing was changed.")
			}
			return next(c)
		}
	}
}
