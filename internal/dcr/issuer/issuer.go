// Package issuer speaks to an outside OAuth server: discovery, its keys, and the registration of clients.
package issuer

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"portico/internal/platform/outbound"
	"portico/models"
)

const maxReply = 1 << 20

// Server is what discovery has found.
type Server struct {
	Issuer               string `json:"issuer"`
	JWKSURI              string `json:"jwks_uri"`
	TokenEndpoint        string `json:"token_endpoint"`
	RegistrationEndpoint string `json:"registration_endpoint"`

	client *outbound.Client
}

// Refusal is an answer other than the one wanted.
type Refusal struct {
	Status      int    `json:"-"`
	Code        string `json:"error"`
	Description string `json:"error_description"`
}

func (r *Refusal) Error() string {
	said := models.Excerpt(models.OneLine(strings.Trim(r.Code+": "+r.Description, ": ")), 300)
	return fmt.Sprintf("it answered %d %s", r.Status, cmp.Or(said, http.StatusText(r.Status)))
}

func call[T any](ctx context.Context, client *outbound.Client, request outbound.Request) (answer T, err error) {
	request.MaxReply = maxReply
	if request.Header == nil {
		request.Header = http.Header{}
	}
	request.Header.Set("Accept", "application/json")
	reply, err := client.Do(ctx, request)
	switch {
	case err != nil:
		return answer, err
	case !reply.OK():
		refusal := &Refusal{Status: reply.Status}
		// Any other body says nothing that is safe to pass on.
		_ = json.Unmarshal(reply.Body, refusal)
		return answer, refusal
	case len(reply.Body) > 0 && json.Unmarshal(reply.Body, &answer) != nil:
		return answer, fmt.Errorf("its answer at %s is not the JSON expected", outbound.Shown(request.URL))
	}
	return answer, nil
}

// Discover tries OpenID Connect's address and then RFC 8414's. The server must call itself by the issuer given, but for a last slash.
func Discover(ctx context.Context, client *outbound.Client, issuer string) (Server, error) {
	issuer = strings.TrimRight(issuer, "/")
	base, err := url.Parse(issuer)
	if err != nil {
		return Server{}, err
	}
	server, err := call[Server](ctx, client, outbound.Request{Method: http.MethodGet, URL: issuer + "/.well-known/openid-configuration"})
	if _, answered := errors.AsType[*Refusal](err); answered {
		other := base.Scheme + "://" + base.Host + "/.well-known/oauth-authorization-server" + base.EscapedPath()
		server, err = call[Server](ctx, client, outbound.Request{Method: http.MethodGet, URL: other})
	}
	if err != nil {
		return Server{}, fmt.Errorf("its configuration under /.well-known could not be read: %s", err.Error())
	}
	if strings.TrimRight(server.Issuer, "/") != issuer {
		return Server{}, fmt.Errorf("it calls itself %q, which is not the issuer that is set", models.Excerpt(server.Issuer, 200))
	}
	server.client = client
	return server, nil
}
