package gate

import (
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/labstack/echo/v4"

	"portico/handlers/web"
	"portico/internal/access"
	"portico/models"
)

// refuse answers a call that is not allowed.
func refuse(c echo.Context, decision access.Decision, auth models.Auth) {
	reply := replies[decision.Outcome]
	header := c.Response().Header()
	describe(decision, header)
	header.Set(echo.HeaderContentType, echo.MIMEApplicationJSON)
	header.Set(echo.HeaderCacheControl, "no-store")
	// The body again, for nginx, which reads none.
	header.Set("X-Portico-Refusal", reply.line)
	if decision.Outcome == access.Unknown {
		header.Set(echo.HeaderWWWAuthenticate, challenge(auth))
	} else if decision.RetryAfter > 0 {
		header.Set(echo.HeaderRetryAfter, web.Seconds(decision.RetryAfter))
	}
	// If this cannot be written, the gateway is gone.
	_ = c.JSONBlob(reply.status, reply.body)
}

// describe sets the headers that tell of the plan's limits, of the product's ending and of whose an allowed call is.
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
	}
}

// reply is the same for every refusal with one outcome, and so is made once.
type reply struct {
	status int
	body   []byte
	line   string
}

func refusal(status int, message string) reply {
	body := web.NewFailure(status, message).JSON()
	return reply{status, body, strings.TrimSpace(string(body))}
}

var replies = [...]reply{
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
