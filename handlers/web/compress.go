package web

import (
	"path"
	"slices"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"
)

var packedAlready = []string{".woff2", ".png", ".jpg", ".jpeg", ".gif", ".webp"}

// Compress is only for answers that hold no secret: beside text that an attacker chooses, their length would give it away.
func Compress() echo.MiddlewareFunc {
	skip := func(c echo.Context) bool { return slices.Contains(packedAlready, path.Ext(c.Request().URL.Path)) }
	return middleware.GzipWithConfig(middleware.GzipConfig{Skipper: skip, MinLength: 512})
}

// WithoutSecrets compresses the routes' answers.
func (r Routes) WithoutSecrets() Routes {
	r.middleware = append(slices.Clone(r.middleware), Compress())
	return r
}
