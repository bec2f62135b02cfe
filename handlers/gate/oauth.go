package gate

import (
	"net/http"
	"net/url"

	"github.com/labstack/echo/v4"

	"portico/handlers/web"
	"portico/internal/access"
	"portico/internal/portal"
	"portico/internal/wire"
	"portico/models"
)

const jwksPath = "/.well-known/jwks.json"

func mountOAuth(e *echo.Echo, app *portal.Portal, common echo.MiddlewareFunc) {
	methods := []string{"client_secret_basic", "client_secret_post"}
	described := wire.OAuthMetadata{
		Issuer: string(app.Site), TokenEndpoint: app.Site.URL("/oauth/token"), IntrospectionEndpoint: app.Site.URL("/oauth/introspect"), JWKSURI: app.Site.URL(jwksPath),
		GrantTypes: []string{"client_credentials"}, ResponseTypes: []string{}, TokenAuth: methods, IntrospectionAuth: append([]string{"Bearer"}, methods...),
		RevocationEndpoint: app.Site.URL("/oauth/revoke"), RevocationAuth: methods, SubjectTypes: []string{"public"}, SigningAlgorithms: []string{"ES256"},
	}
	for _, path := range []string{"/.well-known/oauth-authorization-server", "/.well-known/openid-configuration"} {
		e.GET(path, func(c echo.Context) error { return c.JSON(http.StatusOK, described) }, common)
	}
	e.GET(jwksPath, func(c echo.Context) error { return c.JSON(http.StatusOK, app.Signer.Keys()) }, common)
	e.POST("/oauth/token", oauthRoute(app, token), common)
	e.POST("/oauth/introspect", oauthRoute(app, introspect), common)
	e.POST("/oauth/revoke", oauthRoute(app, revoke), common)
}

var errGrantType = &models.Error{Kind: models.KindInvalid, Message: "Only the client_credentials grant is supported."}

func oauthRoute[T any](app *portal.Portal, answer func(*portal.Portal, *http.Request) (T, error)) echo.HandlerFunc {
	return func(c echo.Context) error {
		c.Response().Header().Set("Pragma", "no-cache")
		web.LimitBody(c, models.MaxBodyBytes)
		var result T
		err := web.BodyError(c.Request().ParseForm())
		if err == nil {
			result, err = answer(app, c.Request())
		}
		if err == nil {
			return c.JSON(http.StatusOK, result)
		}
		status, problem := web.Explain(c, err)
		code := "invalid_request"
		switch {
		case status >= http.StatusInternalServerError:
			return err
		case problem == errGrantType:
			code = "unsupported_grant_type"
		case problem == access.ErrScope:
			code = "invalid_scope"
		case status == http.StatusForbidden:
			status, code = http.StatusBadRequest, "unauthorized_client"
		case status == http.StatusUnauthorized:
			code = "invalid_client"
			c.Response().Header().Set(echo.HeaderWWWAuthenticate, `Basic realm="Portico"`)
		}
		return c.JSON(status, wire.OAuthError{Code: code, Description: problem.Message})
	}
}

func client(app *portal.Portal, request *http.Request) (access.Client, error) {
	id, secret, basic := request.BasicAuth()
	if !basic {
		return app.Access.AuthenticateClient(request.Context(), request.PostForm.Get("client_id"), request.PostForm.Get("client_secret"))
	}
	// RFC 6749 has both form-encoded inside Basic. What does not decode is empty, and so refused.
	id, _ = url.QueryUnescape(id)
	secret, _ = url.QueryUnescape(secret)
	return app.Access.AuthenticateClient(request.Context(), id, secret)
}

func token(app *portal.Portal, request *http.Request) (access.Token, error) {
	switch request.PostForm.Get("grant_type") {
	case "client_credentials":
	case "":
		return access.Token{}, models.Invalid("grant_type", "grant_type is required.")
	default:
		return access.Token{}, errGrantType
	}
	authenticated, err := client(app, request)
	if err != nil {
		return access.Token{}, err
	}
	return app.Access.IssueToken(request.Context(), app.Site, authenticated, request.PostForm.Get("scope"))
}

func introspect(app *portal.Portal, request *http.Request) (_ access.Introspection, err error) {
	var asker access.Asker
	if apiToken := web.Bearer(request); apiToken != "" {
		asker.Actor, err = app.Accounts.ByToken(request.Context(), apiToken, "")
	} else {
		asker.Client, err = client(app, request)
	}
	if err != nil {
		return access.Introspection{}, err
	}
	if !request.PostForm.Has("token") {
		return access.Introspection{}, models.Invalid("token", "token is required.")
	}
	return app.Access.Introspect(request.Context(), asker, request.PostForm.Get("token"))
}

func revoke(app *portal.Portal, request *http.Request) (nothing struct{}, err error) {
	authenticated, err := client(app, request)
	if err != nil {
		return nothing, err
	}
	if !request.PostForm.Has("token") {
		return nothing, models.Invalid("token", "token is required.")
	}
	return nothing, app.Access.Revoke(request.Context(), authenticated, request.PostForm.Get("token"))
}
