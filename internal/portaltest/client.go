package portaltest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"portico/internal/platform/outbound"
)

// J is a JSON object.
type J map[string]any

func (j J) at(path string) (value any) {
	value = map[string]any(j)
	for key := range strings.SplitSeq(path, ".") {
		object, _ := value.(map[string]any)
		value = object[key]
	}
	return value
}

// S is the value at a path with dots, as text. A null is empty.
func (j J) S(path string) string {
	if value := j.at(path); value != nil {
		return fmt.Sprint(value)
	}
	return ""
}

// ID is the object's id.
func (j J) ID() string { return j.S("id") }

// Time is the RFC 3339 time at a path, or zero.
func (j J) Time(path string) time.Time {
	at, _ := time.Parse(time.RFC3339, j.S(path))
	return at
}

// List is the objects of a list's answer.
func (j J) List() (items []J) {
	list, _ := j["list"].([]any)
	for _, item := range list {
		items = append(items, item.(map[string]any))
	}
	return items
}

// Pluck is one field of each object in a list's answer.
func (j J) Pluck(path string) (values []string) {
	for _, item := range j.List() {
		values = append(values, item.S(path))
	}
	return values
}

// ParseJSON gives nil for anything but an object.
func ParseJSON(body string) (object J) {
	decoder := json.NewDecoder(strings.NewReader(body))
	decoder.UseNumber()
	_ = decoder.Decode(&object)
	return object
}

// Reply is any answer. Status is 0 if none came.
type Reply struct {
	J
	Status int
	Header http.Header
	Body   string

	t    testing.TB
	call string
}

// Is ends the test unless the reply has the status and holds every part.
func (r Reply) Is(status int, parts ...string) Reply {
	r.t.Helper()
	if r.Status != status {
		r.t.Fatalf("%s: got %d, want %d: %.1500s", r.call, r.Status, status, r.Body)
	}
	Has(r.t, r.Body+r.S("message"), parts...)
	return r
}

var transport = &http.Transport{MaxIdleConnsPerHost: 64, DialContext: outbound.WithLocalhost(&net.Dialer{})}

func noRedirects(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }

// Fetch sends one request with headers as name, value, name, value.
func Fetch(t testing.TB, method, url string, body []byte, headers ...string) Reply {
	t.Helper()
	return fetch(t, &http.Client{Transport: transport, CheckRedirect: noRedirects}, method, url, body, headers...)
}

func fetch(t testing.TB, client *http.Client, method, url string, body []byte, headers ...string) Reply {
	t.Helper()
	reply := Reply{t: t, call: method + " " + url}
	request, err := http.NewRequest(method, url, bytes.NewReader(body))
	Must(t, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
		if headers[i] == "Host" {
			request.Host = headers[i+1]
		}
	}
	response, err := client.Do(request)
	if err != nil {
		reply.Body = err.Error()
		return reply
	}
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	if err == nil {
		reply.Status, reply.Header, reply.Body, reply.J = response.StatusCode, response.Header, string(content), ParseJSON(string(content))
	}
	return reply
}

// Limits is the X-RateLimit headers: limit, remaining and reset.
func (r Reply) Limits() string {
	return strings.TrimSpace(r.Header.Get("X-RateLimit-Limit") + " " + r.Header.Get("X-RateLimit-Remaining") + " " + r.Header.Get("X-RateLimit-Reset"))
}

// Client calls the JSON API as one account. Every answer is held against /api/openapi.json.
type Client struct {
	Site             *Site
	ID, Email, Token string
	headers          []string
}

// Do sends bytes and strings as they are, and anything else as JSON.
func (c *Client) Do(method, path string, body any) Reply {
	t := c.Site.T
	t.Helper()
	var content []byte
	switch body := body.(type) {
	case nil:
	case []byte:
		content = body
	case string:
		content = []byte(body)
	default:
		var err error
		content, err = json.Marshal(body)
		Must(t, err)
	}
	reply := Fetch(t, method, c.Site.URL+"/api"+path, content, append([]string{"Authorization", "Bearer " + c.Token}, c.headers...)...)
	checkAgainstDescription(c.Site, method, "/api"+path, reply)
	return reply
}

func (c *Client) want(status int, method, path string, body any) J {
	c.Site.T.Helper()
	return c.Do(method, path, body).Is(status).J
}

// Get, Create, Post, Patch and Delete end the test unless they succeed.
func (c *Client) Get(path string) J { c.Site.T.Helper(); return c.want(200, "GET", path, nil) }
func (c *Client) Create(path string, body any) J {
	c.Site.T.Helper()
	return c.want(201, "POST", path, body)
}
func (c *Client) Post(path string, body any) J {
	c.Site.T.Helper()
	return c.want(200, "POST", path, body)
}
func (c *Client) Patch(path string, body any) J {
	c.Site.T.Helper()
	return c.want(200, "PATCH", path, body)
}
func (c *Client) Delete(path string) { c.Site.T.Helper(); c.want(204, "DELETE", path, nil) }

// With is the same client with another header.
func (c Client) With(name, value string) *Client {
	c.headers = []string{name, value}
	return &c
}
