package gate

import (
	"github.com/labstack/echo/v4"

	"portico/internal/portal"
	"portico/internal/portal/demo"
)

// MountDemo serves the demo's sample APIs behind the same check that a gateway would ask.
func MountDemo(e *echo.Echo, app *portal.Portal, common echo.MiddlewareFunc) {
	e.Any("/demo/:product/*", func(c echo.Context) error {
		if !admit(app, c, c.Param("product"), directCall) {
			return nil
		}
		status, content, err := demo.Answer(c.Request().Context(), app, c.Param("product"), c.Request().Method, "/"+c.Param("*"), c.Request().Header.Get(echo.HeaderAccept))
		if err != nil {
			return err
		}
		body := content.Example(0).Text
		if body == "" {
			return c.NoContent(status)
		}
		return c.Blob(status, content.MediaType, []byte(body+"\n"))
	}, common)
}
