package gate

import (
	"github.com/labstack/echo/v4"

	"portico/internal/portal"
	"portico/internal/portal/demo"
)

// MountDemo serves the demo's sample APIs behind the same check that a gateway would ask.
func MountDemo(e *echo.Echo, app *portal.Portal, common echo.MiddlewareFunc) {
	e.Any("/demo/:product/*", func(c echo.Context) error {
		if !admit(app, c, c.Param("product")) {
			return nil
		}
		status, body, err := demo.Answer(c.Request().Context(), app, c.Param("product"), c.Request().Method, "/"+c.Param("*"))
		if err != nil {
			return err
		}
		if body == "" {
			return c.NoContent(status)
		}
		return c.JSONBlob(status, []byte(body+"\n"))
	}, common)
}
