// Package gate answers gateways and OAuth clients.
package gate

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/labstack/echo/v4"

	"portico/handlers/web"
	"portico/internal/access"
	"portico/internal/portal"
	"portico/models"
)

// Mount registers the check, without middleware, and the OAuth routes.
func Mount(e *echo.Echo, app *portal.Portal, common echo.MiddlewareFunc) {
	check := func(c echo.Context) error {
		if admit(app, c, productID(c.Request()), call{Request: c.Request()}) {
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

// admit sets the identity headers of an allowed call, and answers any other itself.
func admit(app *portal.Portal, c echo.Context, productID string, asked call) bool {
	decision := access.Check(c.Request().Context(), app.Access, productID, asked)
	describe(decision, c.Response().Header())
	if decision.Outcome == access.Allowed {
		return true
	}
	refusal := verdicts[decision.Outcome]
	// If this cannot be written, the gateway is gone.
	_ = c.JSONBlob(refusal.status, refusal.body)
	return false
}

// describe sets the headers of a decision's answer.
func describe(decision access.Decision, header http.Header) {
	// Unlike Header.Set, this keeps the names' spelling, and allocates once for all values.
	values := make([]string, 0, 6)
	set := func(name, value string) {
		values = append(values, value)
		header[name] = slices.Clip(values[len(values)-1:])
	}
	if decision.Limit > 0 {
		set("X-RateLimit-Limit", strconv.FormatInt(decision.Limit, 10))
		set("X-RateLimit-Remaining", strconv.FormatInt(decision.Remaining, 10))
		set("X-RateLimit-Reset", web.Seconds(decision.Reset))
	}
	if ending := decision.Lifecycle; ending != nil {
		if ending.Deprecation != "" {
			set("Deprecation", ending.Deprecation)
		}
		if ending.Sunset != "" {
			set("Sunset", ending.Sunset)
		}
		set("Link", ending.Link)
		// Again for APISIX, which reaches the client only by way of the request's headers, where Link may be the client's own.
		set("X-Portico-Link", ending.Link)
	}
	if decision.Outcome == access.Allowed {
		set("X-Portico-Application-Id", decision.ApplicationID)
		set("X-Portico-Developer-Id", decision.DeveloperID)
		set("X-Portico-Subscription-Id", decision.SubscriptionID)
		return
	}
	header.Set(echo.HeaderContentType, echo.MIMEApplicationJSON)
	header.Set(echo.HeaderCacheControl, "no-store")
	// The body again, for nginx, which reads none.
	header.Set("X-Portico-Refusal", verdicts[decision.Outcome].line)
	if decision.Outcome == access.Unknown {
		header.Set(echo.HeaderWWWAuthenticate, challenge(decision.Auth))
	} else if decision.RetryAfter > 0 {
		header.Set(echo.HeaderRetryAfter, web.Seconds(decision.RetryAfter))
	}
}

type verdict struct {
	status int
	body   []byte
	line   string
}

func refusal(status int, message string) verdict {
	body := web.NewFailure(status, message).JSON()
	return verdict{status, body, strings.TrimSpace(string(body))}
}

var verdicts = [...]verdict{
	access.Allowed:     {status: http.StatusOK},
	access.Unknown:     refusal(http.StatusUnauthorized, "The call has no credential, or one that is unknown, deleted or expired."),
	access.Forbidden:   refusal(http.StatusForbidden, "The credential has no access to this product now."),
	access.RateLimited: refusal(http.StatusTooManyRequests, "The call is over the plan's rate limit."),
	access.QuotaUsed:   refusal(http.StatusTooManyRequests, "The plan's quota is used up."),
	access.Unavailable: refusal(http.StatusServiceUnavailable, "Portico cannot tell now whether this call is allowed."),
}

// challenge is one header, because older nginx passes on only the first.
func challenge(auth models.Auth) string {
	var challenges []string
	if auth.Key != nil {
		challenges = append(challenges, `ApiKey realm="Portico", header="`+auth.Key.Header+`"`)
	}
	if auth.TakesBearer() {
		challenges = append(challenges, `Bearer realm="Portico"`)
	}
	if auth.Basic != nil {
		challenges = append(challenges, `Basic realm="Portico", charset="UTF-8"`)
	}
	return strings.Join(challenges, ", ")
}

type call struct {
	*http.Request
	// direct is a call to the API itself, not a gateway's question about one.
	direct bool
}

// Target reads the headers that most gateways set. Envoy sends the client's own path after the product's id.
func (c call) Target() (method, uri string) {
	if c.direct {
		return c.Method, c.URL.EscapedPath()
	}
	method = c.Header.Get("X-Forwarded-Method")
	if uri = c.Header.Get("X-Forwarded-Uri"); uri != "" {
		return method, uri
	}
	rest := strings.TrimPrefix(c.URL.EscapedPath(), "/gate/")
	if i := strings.IndexByte(rest, '/'); i >= 0 {
		return cmp.Or(method, c.Method), rest[i:]
	}
	return "", ""
}

// Credential prefers a kind that the product accepts: the API behind it may have its own use for Authorization.
func (c call) Credential(auth models.Auth) access.Presented {
	location := auth.KeyLocation()
	key := access.Presented{Kind: models.KeyAuth, Secret: c.keyHeader(location.Header)}
	if key.Secret != "" && auth.Key != nil && !strings.Contains(key.Secret, " ") {
		return key
	}
	other := c.authorization()
	if other.Secret != "" && (auth.Accepts(other.Kind) || (other.Kind == models.OAuth && auth.TakesBearer())) {
		return other
	}
	if key.Secret == "" {
		key.Secret = c.keyParameter(location.Query)
	}
	if key.Secret == "" {
		return other
	}
	// Where the key's header is Authorization, clients tend to put Bearer in front.
	key.Secret = strings.TrimPrefix(key.Secret, "Bearer ")
	return key
}

func (c call) keyHeader(name string) string {
	if name == models.DefaultKeyName {
		// Its canonical form, which Get would allocate on every call.
		name = "Apikey"
	}
	return c.Header.Get(name)
}

// keyParameter reads the check's own query only for Envoy, which sends the client's there and no X-Forwarded-Uri.
func (c call) keyParameter(name string) string {
	query := c.URL.RawQuery
	if uri := c.Header.Get("X-Forwarded-Uri"); uri != "" {
		_, query, _ = strings.Cut(uri, "?")
	}
	// What parses is enough: a flaw in another parameter is the API's business.
	values, _ := url.ParseQuery(query)
	return values.Get(name)
}

func (c call) authorization() access.Presented {
	if token := web.Bearer(c.Request); token != "" {
		return access.Presented{Kind: models.OAuth, Secret: token}
	}
	username, password, _ := c.BasicAuth()
	return access.Presented{Kind: models.BasicAuth, Username: username, Secret: password}
}
