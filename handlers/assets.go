package handlers

import (
	"net/http"
	"regexp"

	"github.com/labstack/echo/v4"

	"portico/handlers/web"
	"portico/internal/portal"
	"portico/static"
)

const (
	staticRoute  = "/static/:name"
	cacheForever = "public, max-age=31536000, immutable"
)

var hexColor = regexp.MustCompile(`^[0-9a-f]{6}$`)

func mountAssets(e *echo.Echo, app *portal.Portal, common echo.MiddlewareFunc) {
	e.GET(staticRoute, serveStatic, common, web.Compress())
	e.GET("/portals/:id/logo", func(c echo.Context) error {
		logo, err := app.Catalog.Logo(c.Request().Context(), c.Param("id"))
		if err != nil {
			return err
		}
		c.Response().Header().Set(echo.HeaderContentSecurityPolicy, web.ImagePolicy)
		return cached(c, logo.LogoType, logo.Logo)
	}, common)
}

func serveStatic(c echo.Context) error {
	// A portal's colour is a stylesheet, because the policy allows no inline style.
	if color := c.QueryParam("color"); c.Param("name") == "brand.css" && hexColor.MatchString(color) {
		return cached(c, "text/css; charset=utf-8", []byte(":root { --brand: #"+color+"; }\n"))
	}
	files := static.Files()
	for _, file := range append([]static.File{files.Styles, files.Script, files.Icon, files.HTMX}, files.Fonts...) {
		if file.Name == c.Param("name") && len(file.Content) > 0 {
			return cached(c, file.ContentType, file.Content)
		}
	}
	return echo.ErrNotFound
}

// cached is for URLs whose query changes with their content.
func cached(c echo.Context, contentType string, content []byte) error {
	if c.QueryString() != "" {
		c.Response().Header().Set(echo.HeaderCacheControl, cacheForever)
	}
	return c.Blob(http.StatusOK, contentType, content)
}
