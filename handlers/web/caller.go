package web

import (
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"portico/internal/accounts"
)

// Bearer is the request's bearer token, or empty.
func Bearer(request *http.Request) string {
	if scheme, token, _ := strings.Cut(request.Header.Get(echo.HeaderAuthorization), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	return ""
}

// ClientOf is who is asking, for the throttles and the list of sign-ins.
func ClientOf(c echo.Context) accounts.Client {
	return accounts.Client{Address: c.RealIP(), UserAgent: c.Request().UserAgent()}
}
