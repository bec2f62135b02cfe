package api

import (
	"net/http"
	"reflect"

	"github.com/labstack/echo/v4"

	"portico/handlers/web"
	"portico/internal/access"
	"portico/internal/gateway/pipeline"
	"portico/internal/notify"
	"portico/internal/wire"
)

// These routes are served by the package gate. A test holds them against the router.

func (d *description) addAccessCheck() {
	text := func(description string) header { return header{description, typed("string")} }
	number := func(description string) header { return header{description, typed("integer")} }
	refused := func(cause string) body {
		return body{Description: cause, Content: inJSON[web.Failure](d.Components.Schemas), Headers: map[string]header{
			"X-Portico-Refusal": text("The body, for a gateway that drops it."), echo.HeaderRetryAfter: number("Seconds, where waiting helps."),
		}}
	}
	d.add(http.MethodGet, "/gate/:product", operation{
		Summary: "Ask whether a call is allowed", Tags: []string{"Access check"}, Security: []requirement{},
		Description: "Pass on the consumer's credential as it came. Any method, and any path below this one, gets the same answer.",
		Parameters: []parameter{
			{Name: "product", In: "path", Required: true, Schema: typed("string")},
			{Name: "apikey", In: "header", Description: "An API key, unless the product names another header.", Schema: typed("string")},
			{Name: "X-Forwarded-Uri", In: "header", Description: "The consumer's address, for a key in its query.", Schema: typed("string")},
		},
		Responses: map[string]body{
			"200": {Description: "Allowed.", Headers: map[string]header{
				"X-Portico-Application-Id": text("The application that calls."), "X-Portico-Developer-Id": text("Its developer."), "X-Portico-Subscription-Id": text("The subscription that allows it."),
				"X-RateLimit-Limit": number("The plan's limit."), "X-RateLimit-Remaining": number("What is left of it."), "X-RateLimit-Reset": number("Seconds until it is renewed."),
			}},
			"401": refused("The credential is missing, unknown, deleted or expired."), "403": refused("The credential has no access to this product now."),
			"429": refused("The rate limit or the quota is used up."), "503": refused("Portico cannot tell now."),
		},
	})
}

// clientLogin may stand in the form in place of Basic auth.
type clientLogin struct {
	ID     string `json:"client_id"`
	Secret string `json:"client_secret"`
}

type tokenRequest struct {
	GrantType string `json:"grant_type" required:"always" oneof:"client_credentials" example:"client_credentials"`
	Scope     string `json:"scope" doc:"Product ids, separated by spaces, narrow the token to them."`
	clientLogin
}

type presentedToken struct {
	Token string `json:"token" required:"always"`
	clientLogin
}

type keySet struct {
	Keys []map[string]string `json:"keys"`
}

func (d *description) addOAuth() {
	known, tags := d.Components.Schemas, []string{"OAuth"}
	form := func(path, summary string, in reflect.Type, out map[string]media, also ...requirement) {
		refusal := inJSON[wire.OAuthError](known)
		d.add(http.MethodPost, path, operation{
			Summary: summary, Tags: tags, Security: append([]requirement{{"client": {}}, {}}, also...),
			RequestBody: &body{Required: true, Content: map[string]media{echo.MIMEApplicationForm: {Schema: known.of(in, changing), Example: exampleOf(in)}}},
			Responses: map[string]body{
				"200": {Description: "OK", Content: out},
				"400": {Description: "The request is wrong, or the client has no access.", Content: refusal},
				"401": {Description: "The client is unknown, or its secret is wrong.", Content: refusal},
			},
		})
	}
	document := func(path, summary string, out map[string]media) {
		d.add(http.MethodGet, path, operation{Summary: summary, Tags: tags, Security: []requirement{}, Responses: map[string]body{"200": {Description: "OK", Content: out}}})
	}
	form("/oauth/token", "Get an access token", reflect.TypeFor[tokenRequest](), inJSON[access.Token](known))
	form("/oauth/introspect", "Ask whether a token is active", reflect.TypeFor[presentedToken](), inJSON[access.Introspection](known), requirement{"token": {}})
	form("/oauth/revoke", "End an access token", reflect.TypeFor[presentedToken](), inJSON[struct{}](known))
	document("/.well-known/oauth-authorization-server", "Get the OAuth metadata", inJSON[wire.OAuthMetadata](known))
	document("/.well-known/openid-configuration", "Get the same, where OpenID clients look", inJSON[wire.OAuthMetadata](known))
	document("/.well-known/jwks.json", "Get the keys that verify tokens", inJSON[keySet](known))
}

func webhooks(known schemas) map[string]map[string]operation {
	signed := func(name, description string) parameter {
		return parameter{Name: name, In: "header", Required: true, Description: description, Schema: typed("string")}
	}
	sent := func(id, summary string, content map[string]media) map[string]operation {
		return map[string]operation{"post": {
			ID: id, Summary: summary, Tags: []string{"Webhooks"}, Security: []requirement{}, RequestBody: &body{Required: true, Content: content},
			Parameters: []parameter{
				signed("Webhook-Id", "The same on every attempt."), signed("Webhook-Timestamp", "Unix seconds."), signed("Webhook-Signature", "As Standard Webhooks defines it."),
			},
			Responses: map[string]body{"2XX": {Description: "Received. Any other answer counts as a failed attempt."}},
		}}
	}
	return map[string]map[string]operation{
		"portico":  sent("webhook_portico", "An event, in the format portico", inJSON[notify.PorticoEvent](known)),
		"axway":    sent("webhook_axway", "An event, in the format axway", inJSON[notify.AxwayEvent](known)),
		"pipeline": sent("webhook_pipeline", "A subscription's wanted state, to a pipeline gateway", inJSON[pipeline.Message](known)),
	}
}
