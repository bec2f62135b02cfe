// Package outbound is the one HTTP client for webhooks and gateways. It has
// time-outs, caps replies, follows no redirect and checks the address dialled.
package outbound

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"syscall"
	"time"

	"portico/internal/platform/deadline"
)

const defaultMaxReply = 64 << 10

// Client is safe for concurrent use.
type Client struct {
	Guard Guard
	http  *http.Client
}

// Request is one call. MaxReply is 64 KiB when zero; a longer reply is cut.
type Request struct {
	Method   string
	URL      string
	Header   http.Header
	Body     []byte
	MaxReply int64
}

// Reply is any answer, whatever its status.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte
}

// OK reports a 2xx status.
func (r Reply) OK() bool { return r.Status >= 200 && r.Status < 300 }

// New returns a client that ignores HTTPS_PROXY and its kin, which would hide the destination from the guard.
// The timeout bounds one request, from dialling to the end of the reply.
func New(guard Guard, network Network, timeout time.Duration) *Client {
	checked := &net.Dialer{Timeout: timeout, Control: func(_, address string, _ syscall.RawConn) error {
		target, err := netip.ParseAddrPort(address)
		if err != nil {
			return err
		}
		return guard.Check(target.Addr())
	}}
	transport := guarded{
		Network: network, guard: guard, lookupWithin: timeout / 4,
		direct: network.transport(checked), proxied: network.transport(&net.Dialer{Timeout: timeout}),
	}
	transport.proxied.Proxy = http.ProxyURL(network.Proxy)
	transport.proxied.OnProxyConnectResponse = func(_ context.Context, _ *url.URL, _ *http.Request, answer *http.Response) error {
		if answer.StatusCode != http.StatusOK {
			return fmt.Errorf("the proxy answered %s", answer.Status)
		}
		return nil
	}
	return &Client{Guard: guard, http: &http.Client{
		Timeout:       timeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport:     transport,
	}}
}

// WithLocalhost dials loopback for every name under .localhost, as browsers do (RFC 6761). Go would ask the DNS.
func WithLocalhost(dialer *net.Dialer) func(ctx context.Context, network, address string) (net.Conn, error) {
	return func(ctx context.Context, network, address string) (net.Conn, error) {
		if host, port, err := net.SplitHostPort(address); err == nil && strings.HasSuffix(strings.ToLower(host), ".localhost") {
			address = net.JoinHostPort("127.0.0.1", port)
		}
		return dialer.DialContext(ctx, network, address)
	}
}

// Do sends the request. Its errors never quote the URL, which may hold a secret.
func (c *Client) Do(ctx context.Context, r Request) (Reply, error) {
	defer deadline.Pause(ctx)()
	request, err := http.NewRequestWithContext(ctx, r.Method, r.URL, bytes.NewReader(r.Body))
	if err != nil {
		return Reply{}, c.explain(err)
	}
	request.Header.Set("User-Agent", "Portico")
	for name, values := range r.Header {
		request.Header[name] = values
	}
	response, err := c.http.Do(request)
	if err != nil {
		return Reply{}, c.explain(err)
	}
	defer response.Body.Close()
	if r.MaxReply == 0 {
		r.MaxReply = defaultMaxReply
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, r.MaxReply))
	if err != nil {
		return Reply{}, c.explain(err)
	}
	return Reply{Status: response.StatusCode, Header: response.Header, Body: body}, nil
}

func (c *Client) explain(err error) error {
	if refused, ok := errors.AsType[*RefusedError](err); ok {
		return refused
	}
	if network, ok := errors.AsType[net.Error](err); ok && network.Timeout() {
		return fmt.Errorf("no answer within %s", c.http.Timeout)
	}
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		return Untrusted(wrapped.Err)
	}
	return err
}
