package web

import (
	"net/url"
	"strings"

	"github.com/labstack/echo/v4"

	"portico/models"
)

// Param is a path parameter, decoded. Echo leaves it encoded when the path has an escaped slash.
func Param(c echo.Context, name string) string {
	value := c.Param(name)
	if decoded, err := url.PathUnescape(value); err == nil && c.Request().URL.RawPath != "" {
		return decoded
	}
	return value
}

// Exact reports that the path has just the route's segments. Echo lets a last parameter
// swallow further ones, which would turn a mistyped path into another route's call.
func Exact(c echo.Context) bool {
	return strings.Count(echo.GetPath(c.Request()), "/") == strings.Count(c.Path(), "/")
}

// CheckText refuses values that one of the databases could not hold.
func CheckText(values url.Values) error {
	for name, list := range values {
		if !models.Storable(name + strings.Join(list, " ")) {
			name = models.Excerpt(name, 40)
			return models.Invalid(name, "%s holds a NUL character or invalid UTF-8.", name)
		}
	}
	return nil
}
