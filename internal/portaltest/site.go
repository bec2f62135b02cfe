package portaltest

import (
	"maps"
	"net/http"
	"regexp"
	"strings"
	"testing"
)

// Site is a running Portico, in this process or another, with the factories that go through its API.
type Site struct {
	T     testing.TB
	URL   string
	Admin *Client
	// OtherRelease says that answers are not held against this release's description.
	OtherRelease bool
}

func NewSite(t testing.TB, url string) *Site {
	s := &Site{T: t, URL: url}
	s.Admin = &Client{Site: s, Email: AdminEmail, Token: AdminToken}
	return s
}

// Account makes name@example.com, with the id name and a token of its own.
func (s *Site) Account(name, role string) *Client {
	s.T.Helper()
	email := name + "@example.com"
	s.Admin.Create("/developers", J{"developer_id": name, "email": email, "name": "Sample " + strings.ToUpper(name[:1]) + name[1:], "password": Password, "role": role})
	token := s.Admin.With("X-Portal-Developer-ID", name).Create("/tokens", J{"name": "tests"})
	return &Client{Site: s, ID: name, Email: email, Token: token.S("token")}
}

// Developer is Account for the usual role.
func (s *Site) Developer(name string) *Client { s.T.Helper(); return s.Account(name, "developer") }

// As is the same account on this site, after a restart or on a replica.
func (s *Site) As(c *Client) *Client {
	return &Client{Site: s, ID: c.ID, Email: c.Email, Token: c.Token}
}

// Auto is the field of a product that needs no approval.
var Auto = J{"approval_mode": "auto"}

// Product makes a published one whose id, slug and name are id, with any further fields.
func (s *Site) Product(id string, fields ...J) string {
	s.T.Helper()
	body := J{"id": id, "slug": id, "name": id, "status": "published"}
	for _, more := range fields {
		maps.Copy(body, more)
	}
	return s.Admin.Create("/api_products", body).ID()
}

// Application returns the new one's id.
func (c *Client) Application(name string) string {
	c.Site.T.Helper()
	return c.Create("/applications", J{"name": name}).ID()
}

// Request asks for a subscription, whatever the answer.
func (c *Client) Request(application, product string, details ...J) Reply {
	c.Site.T.Helper()
	body := J{"application_id": application}
	for _, more := range details {
		maps.Copy(body, more)
	}
	return c.Do("POST", "/api_products/"+product+"/subscriptions", body)
}

// Subscribe is Request, and has the admin accept it if it waits. It returns the subscription's path.
func (c *Client) Subscribe(application, product string, details ...J) string {
	c.Site.T.Helper()
	sub := c.Request(application, product, details...).Is(201)
	if sub.S("approval_id") != "" {
		c.Site.Admin.Post("/approvals/"+sub.S("approval_id")+"/accept", nil)
	}
	return "/subscriptions/" + sub.ID()
}

// Key returns a new API key and its credential's path.
func (c *Client) Key(application string) (key, path string) {
	c.Site.T.Helper()
	path = "/applications/" + application + "/credentials"
	credential := c.Create(path, J{"type": "key-auth", "name": "Key"})
	return credential.S("key-auth.key"), path + "/" + credential.ID()
}

// Subscriber is a developer whose application is subscribed to a product and has a key.
type Subscriber struct {
	*Client
	App, Sub, APIKey, Credential string
}

// Subscriber makes one. Sub and Credential are paths.
func (s *Site) Subscriber(name, product string, details ...J) Subscriber {
	s.T.Helper()
	b := Subscriber{Client: s.Developer(name)}
	b.App = b.Application(name + "-app")
	b.Sub = b.Subscribe(b.App, product, details...)
	b.APIKey, b.Credential = b.Key(b.App)
	return b
}

// Check asks the access check with any headers.
func (s *Site) Check(product string, headers ...string) Reply {
	s.T.Helper()
	return Fetch(s.T, http.MethodGet, s.URL+"/gate/"+product, nil, headers...)
}

// Gate asks the access check with an API key.
func (s *Site) Gate(product, key string) Reply { s.T.Helper(); return s.Check(product, "apikey", key) }

// IDOf is the last segment of a path.
func IDOf(path string) string { return path[strings.LastIndexByte(path, '/')+1:] }

// Find returns the first match of a pattern, or of its group, and ends the test if there is none.
func Find(t testing.TB, text, pattern string) string {
	t.Helper()
	match := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if match == nil {
		t.Fatalf("nothing matches %s in:\n%.3000s", pattern, text)
	}
	return match[len(match)-1]
}

// Call is Gate as a recipe asks, for a call such as "GET /pets/7".
func (s *Site) Call(product, key, call string) Reply {
	s.T.Helper()
	method, uri, _ := strings.Cut(call, " ")
	return s.Check(product, "apikey", key, "X-Forwarded-Method", method, "X-Forwarded-Uri", uri)
}
