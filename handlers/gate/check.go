// Package gate answers gateways and OAuth clients.
package gate

import (
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"portico/internal/access"
	"portico/internal/portal"
	"portico/models"
)

// Mount registers the check, without middleware, and the OAuth routes.
func Mount(e *echo.Echo, app *portal.Portal, common echo.MiddlewareFunc) {
	check := func(c echo.Context) error {
		if admit(app, c, productID(c.Request()), forwardedCall) {
			c.Response().WriteHeader(http.StatusOK)
		}
		return nil
	}
	for _, path := range []string{"/gate/:product", "/gate/:product/*"} {
		e.Any(path, check)
		// Any knows only the usual methods; Envoy passes on whichever the client used.
		e.RouteNotFound(path, check)
	}
	mountOAuth(e, app, common)
}

// productID is read from the path, because Echo fills in no parameters for a method that it does not know.
func productID(request *http.Request) (id string) {
	if rest, isCheck := strings.CutPrefix(request.URL.Path, "/gate/"); isCheck {
		id, _, _ = strings.Cut(rest, "/")
	}
	return id
}

// admit reads a call and has it decided. It sets the headers of an allowed one, and answers any other itself.
func admit(app *portal.Portal, c echo.Context, productID string, read func(echo.Context, models.Auth) access.Call) bool {
	ctx := c.Request().Context()
	gate := app.Access.Gate(ctx, productID)
	decision := gate.Check(ctx, read(c, gate.Auth()))
	if decision.Outcome != access.Allowed {
		refuse(c, decision, gate.Auth())
		return false
	}
	describe(decision, c.Response().Header())
	return true
}
