package gate

import (
	"cmp"
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/labstack/echo/v4"

	"portico/handlers/web"
	"portico/internal/access"
	"portico/models"
)

// directCall reads a request that is itself the call to the API.
func directCall(c echo.Context, auth models.Auth) access.Call {
	r := request{c.Request()}
	return access.Call{Credential: r.credential(auth), Method: r.Method, Path: r.URL.EscapedPath(), Address: address(c)}
}

// forwardedCall reads a gateway's question about a call.
func forwardedCall(c echo.Context, auth models.Auth) access.Call {
	r := request{c.Request()}
	method, path := r.forwardedTarget()
	return access.Call{Credential: r.credential(auth), Method: method, Path: path, Address: address(c)}
}

// address is the zero value if the request came from none, as through a Unix socket.
func address(c echo.Context) netip.Addr {
	parsed, _ := netip.ParseAddr(c.RealIP())
	return parsed.Unmap()
}

type request struct{ *http.Request }

// forwardedTarget reads the headers that most gateways set. Envoy sends the client's own path after the product's id.
func (r request) forwardedTarget() (method, uri string) {
	method = r.Header.Get("X-Forwarded-Method")
	if uri = r.Header.Get("X-Forwarded-Uri"); uri != "" {
		return method, uri
	}
	rest := strings.TrimPrefix(r.URL.EscapedPath(), "/gate/")
	if i := strings.IndexByte(rest, '/'); i >= 0 {
		return cmp.Or(method, r.Method), rest[i:]
	}
	return "", ""
}

// credential prefers a kind that the product accepts: the API behind it may have its own use for Authorization.
func (r request) credential(auth models.Auth) access.Presented {
	location := auth.KeyLocation()
	key := access.Presented{Kind: models.KeyAuth, Secret: r.keyHeader(location.Header)}
	if key.Secret != "" && auth.Key != nil && !strings.Contains(key.Secret, " ") {
		return key
	}
	other := r.authorization()
	if other.Secret != "" && (auth.Accepts(other.Kind) || (other.Kind == models.OAuth && auth.TakesBearer())) {
		return other
	}
	if key.Secret == "" {
		key.Secret = r.keyParameter(location.Query)
	}
	if key.Secret == "" {
		return other
	}
	// Where the key's header is Authorization, clients tend to put Bearer in front.
	key.Secret = strings.TrimPrefix(key.Secret, "Bearer ")
	return key
}

func (r request) keyHeader(name string) string {
	if name == models.DefaultKeyName {
		// Its canonical form, which Get would allocate on every call.
		name = "Apikey"
	}
	return r.Header.Get(name)
}

// keyParameter reads the check's own query only for Envoy, which sends the client's there and no X-Forwarded-Uri.
func (r request) keyParameter(name string) string {
	query := r.URL.RawQuery
	if uri := r.Header.Get("X-Forwarded-Uri"); uri != "" {
		_, query, _ = strings.Cut(uri, "?")
	}
	// What parses is enough: a flaw in another parameter is the API's business.
	values, _ := url.ParseQuery(query)
	return values.Get(name)
}

func (r request) authorization() access.Presented {
	if token := web.Bearer(r.Request); token != "" {
		return access.Presented{Kind: models.OAuth, Secret: token}
	}
	username, password, _ := r.BasicAuth()
	return access.Presented{Kind: models.BasicAuth, Username: username, Secret: password}
}
